"""Reads a user's rays, in any format, into the workflow's own."""

from _job import job
from _store import store

from vectomo.io.read.rays import read_rays

store(read_rays(job.input[0], job.params.domain, **job.params.reading))
