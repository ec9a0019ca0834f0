"""Adds noise to rays."""

from _job import job
from _store import store

from vectomo.io.read.rays import read_rays
from vectomo.measurement.noise import add_noise

store(add_noise(read_rays(job.input[0]), job.params.levels, job.params.seed))
