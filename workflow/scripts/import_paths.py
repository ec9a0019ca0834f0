"""Reads a user's paths, in any format, into the workflow's own."""

from _job import job
from _store import store

from vectomo.io.read.paths import read_paths

store(read_paths(list(job.input), **job.params.reading))
