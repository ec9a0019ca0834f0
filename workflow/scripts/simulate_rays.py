"""Computes an experiment's noiseless rays."""

from _job import job
from _store import store

from replication.simulation import Simulation

simulation = Simulation.of(job.params.simulation, job.input)
store(simulation.rays(job.params.measurement, job.params.sampling))
