"""Meshes an experiment's hull, and the rest of its domain."""

from _job import job

from replication.meshing import mesh_both
from replication.scene import Scene

meshes = mesh_both(Scene.of(job.params.scene, job.input).hull, **job.params.mesh)
meshes.save(job.output[0])
