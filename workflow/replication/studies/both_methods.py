"""Scores both methods on one set of rays, one row each."""

from typing import Any

from replication.configured_bukhgeim import configured_bukhgeim
from replication.mesh_pair import MeshPair
from replication.studies.inputs import PaperExperiment, StudyInputs
from vectomo.fans.grid import recognise
from vectomo.measurement.rays import Rays
from vectomo.spectral.method import reconstruct


def both_methods(
    inputs: StudyInputs, experiment: PaperExperiment, rays: Rays, meshes: MeshPair, **labels: float
) -> list[dict[str, Any]]:
    """Return the rows, each with the `labels` as further columns."""
    results = (
        configured_bukhgeim(recognise(rays), meshes, inputs.settings["bukhgeim"]),
        reconstruct(rays, meshes.partial.centroids, **inputs.settings["spectral"]),
    )
    return [
        {"experiment": experiment.number, **labels, "method": result.method}
        | inputs.score(result, experiment, meshes)
        for result in results
    ]
