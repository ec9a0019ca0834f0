"""Scores the methods on one set of rays, one row each."""

from typing import Any

from replication.configured_bukhgeim import configured_bukhgeim
from replication.mesh_pair import MeshPair
from replication.studies.inputs import PaperExperiment, StudyInputs
from vectomo.fans.grid import recognise
from vectomo.hilbert import method as hilbert
from vectomo.limits import MIN_FAN
from vectomo.measurement.rays import Rays
from vectomo.spectral import method as spectral


def fits_hilbert(rays: Rays) -> bool:
    """Whether simulated rays are fine enough for hilbert. The config allows coarser ones."""
    return bool(min(rays.provenance["sensors"], rays.provenance["directions"] // 2) >= MIN_FAN)


def all_methods(
    inputs: StudyInputs, experiment: PaperExperiment, rays: Rays, meshes: MeshPair, **labels: float
) -> list[dict[str, Any]]:
    """Return the rows, each with the `labels` as further columns."""
    points = meshes.partial.centroids
    results = [
        configured_bukhgeim(recognise(rays), meshes, inputs.settings["bukhgeim"]),
        *([hilbert.reconstruct(rays, points)] if fits_hilbert(rays) else []),
        spectral.reconstruct(rays, points, **inputs.settings["spectral"]),
    ]
    return [
        {"experiment": experiment.number, **labels, "method": result.method}
        | inputs.score(result, experiment, meshes)
        for result in results
    ]
