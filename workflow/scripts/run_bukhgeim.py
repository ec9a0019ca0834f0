"""Reconstructs with the paper's method."""

from _job import job

from replication.meshes import Meshes
from replication.paper_method import paper_method
from vectomo.bukhgeim.grid import recognise
from vectomo.io.rays import read_rays
from vectomo.io.writers import write

grid = recognise(read_rays(job.input.rays))
if job.input.mesh:
    meshes = Meshes.load(job.input.mesh)
else:  # measured rays: their hull is known only now
    meshes = Meshes.of(grid.hull, **job.params.mesh)
result = paper_method(grid, meshes, job.params.options)
print(result.details)
write(result, job.output[0])
