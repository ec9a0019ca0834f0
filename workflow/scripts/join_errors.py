"""Gathers the methods' errors on the paper's cases."""

from _job import job

from replication.tables import read_errors, write_csv

write_csv(read_errors(job.input), job.output[0])
