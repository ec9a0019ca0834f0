"""Computes an experiment's noiseless rays."""

from _job import job

from replication.simulation import Simulation
from vectomo.io.writers import write

simulation = Simulation.of(job.params.simulation, job.input)
write(simulation.rays(job.params.measurement, job.params.sampling), job.output[0])
