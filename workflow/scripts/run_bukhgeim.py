"""Reconstructs with the paper's method."""

from _job import job

from replication.meshes import Meshes
from replication.meshing import mesh_both
from replication.paper_method import paper_method
from vectomo.bukhgeim.grid import recognise
from vectomo.errors import warn
from vectomo.io.rays import read_rays
from vectomo.io.writers import write

grid = recognise(read_rays(job.input.rays))
# Measured rays come without a mesh: their hull is known only now.
meshes = Meshes.load(job.input.mesh) if job.input.mesh else mesh_both(grid.hull, **job.params.mesh)
result = paper_method(grid, meshes, job.params.options)
print(result.details)
for message in result.warnings:
    warn(message)
write(result, job.output[0])
