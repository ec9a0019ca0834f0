"""Samples an experiment's exact field at the centroids of its hull."""

from _job import job
from _store import store

from replication.mesh_pair import MeshPair
from replication.simulation import Simulation
from vectomo.components import GROUPS
from vectomo.fields.sampling import components
from vectomo.reconstruction import from_samples

meshes = MeshPair.load(job.input.mesh)
field = Simulation.of(job.params.simulation, job.input.files).field
points = meshes.partial.centroids
parts = components(field, points.real, points.imag)
names = GROUPS["vector" if len(parts) == 2 else "tensor"]
columns = {"x": points.real, "y": points.imag, **dict(zip(names, parts, strict=True))}
store(from_samples(meshes.hull, meshes.partial, **columns, method="exact"))
