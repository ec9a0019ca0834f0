"""Reconstructs with the spectral method."""

from _job import job
from _store import store

from replication.mesh_pair import MeshPair
from vectomo.io.read.rays import read_rays
from vectomo.spectral.method import reconstruct

points = MeshPair.load(job.input.mesh).partial.centroids if job.input.mesh else None
store(reconstruct(read_rays(job.input.rays), points, **job.params.options))
