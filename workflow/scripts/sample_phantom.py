"""Samples an experiment's exact field at the centroids of its hull."""

from _job import job

from replication.mesh_pair import MeshPair
from replication.simulation import Simulation
from vectomo.fields.sampling import sample
from vectomo.io.writers import write
from vectomo.reconstruction import Reconstruction, sample_columns

meshes = MeshPair.load(job.input.mesh)
points = meshes.partial.centroids
columns = sample_columns(
    points, sample(Simulation.of(job.params.simulation, job.input.files).field, points)
)
write(
    Reconstruction(**columns, method="exact", _hull=meshes.hull, _mesh=meshes.partial),
    job.output[0],
)
