"""Reconstructs with the paper's method."""

from _job import job
from _store import store

from replication.configured_bukhgeim import configured_bukhgeim
from replication.mesh_pair import MeshPair
from vectomo.fans.grid import recognise
from vectomo.io.read.rays import read_rays

grid = recognise(read_rays(job.input.rays))
if job.input.mesh:
    meshes = MeshPair.load(job.input.mesh)
else:  # the hull of measured rays is known only now, and they have no full data beside them
    meshes = MeshPair.of_hull_alone(grid.hull, **job.params.mesh)
store(configured_bukhgeim(grid, meshes, job.params.options))
