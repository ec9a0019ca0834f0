"""Samples an experiment's exact field at the centroids of its hull."""

from _job import job
from _store import store

from replication.mesh_pair import MeshPair
from replication.simulation import Simulation
from vectomo.fields.sampling import sample
from vectomo.reconstruction import from_samples, sample_columns

meshes = MeshPair.load(job.input.mesh)
field = Simulation.of(job.params.simulation, job.input.files).field
columns = sample_columns(meshes.partial.centroids, sample(field, meshes.partial.centroids))
store(from_samples(meshes.hull, meshes.partial, **columns, method="exact"))
