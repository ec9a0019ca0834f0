"""Meshes an experiment's hull, and the rest of its domain."""

from _job import job

from replication.mesh_pair import MeshPair
from replication.simulation import Simulation

meshes = MeshPair.of(Simulation.of(job.params.simulation, job.input).hull, **job.params.mesh)
meshes.save(job.output[0])
