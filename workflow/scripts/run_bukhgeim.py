"""Reconstructs with the paper's method."""

from _job import job

from replication.configured_bukhgeim import configured_bukhgeim
from replication.mesh_pair import MeshPair
from vectomo.bukhgeim.grid import recognise
from vectomo.errors import warn
from vectomo.io.rays import read_rays
from vectomo.io.writers import write

grid = recognise(read_rays(job.input.rays))
# Measured rays come without a mesh: their hull is known only now.
meshes = (
    MeshPair.load(job.input.mesh) if job.input.mesh else MeshPair.of(grid.hull, **job.params.mesh)
)
result = configured_bukhgeim(grid, meshes, job.params.options)
print(result.details)
for message in result.warnings:
    warn(message)
write(result, job.output[0])
