"""Reads a user's rays, in any format, into the workflow's own."""

from _job import job

from vectomo.io.rays import read_rays
from vectomo.io.writers import write

write(read_rays(job.input[0], job.params.domain), job.output[0])
