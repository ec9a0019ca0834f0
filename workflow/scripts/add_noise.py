"""Adds noise to rays."""

from _job import job

from vectomo.io.rays import read_rays
from vectomo.io.writers import write
from vectomo.measurement.noise import add_noise

write(add_noise(read_rays(job.input[0]), job.params.levels, job.params.seed), job.output[0])
