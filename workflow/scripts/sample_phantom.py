"""Samples an experiment's exact field at the centroids of its hull."""

from _job import job

from replication.meshes import Meshes
from replication.scene import Scene
from vectomo.fields.sampling import sample
from vectomo.io.writers import write
from vectomo.reconstruction import Reconstruction, sample_columns

meshes = Meshes.load(job.input.mesh)
points = meshes.partial.centroids
columns = sample_columns(points, sample(Scene.of(job.params.scene, job.input.files).field, points))
write(
    Reconstruction(**columns, method="exact", _hull=meshes.hull, _mesh=meshes.partial),
    job.output[0],
)
