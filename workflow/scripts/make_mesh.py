"""Meshes an experiment's hull, and the rest of its domain."""

from _job import job

from replication.meshes import Meshes
from replication.scene import Scene

meshes = Meshes.of(Scene.of(job.params.scene, job.input).hull, **job.params.mesh)
meshes.save(job.output[0])
