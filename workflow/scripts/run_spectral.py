"""Reconstructs with the spectral method."""

from _job import job

from replication.mesh_pair import MeshPair
from vectomo.errors import warn
from vectomo.io.rays import read_rays
from vectomo.io.writers import write
from vectomo.spectral.method import reconstruct

points = MeshPair.load(job.input.mesh).partial.centroids if job.input.mesh else None
result = reconstruct(read_rays(job.input.rays), points, **job.params.options)
print(result.details)
for message in result.warnings:
    warn(message)
write(result, job.output[0])
