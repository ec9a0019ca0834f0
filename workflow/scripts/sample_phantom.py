"""Samples an experiment's exact field at the centroids of its hull."""

from _job import job
from _store import store

from replication.mesh_pair import MeshPair
from replication.simulation import Simulation
from vectomo.fields.sampling import sample
from vectomo.reconstruction import as_vector, from_samples

meshes = MeshPair.load(job.input.mesh)
field = Simulation.of(job.params.simulation, job.input.files).field
points = meshes.partial.centroids
columns = {"x": points.real, "y": points.imag, **as_vector(sample(field, points))}
store(from_samples(meshes.hull, meshes.partial, **columns, method="exact"))
