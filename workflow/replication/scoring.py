"""Errors on the mesh of the hull, as the paper measures them."""

import numpy as np

from replication.mesh_pair import MeshPair
from vectomo._types import Complexes, Mask, Reals
from vectomo.fields.measures import coverage, relative_error, rms
from vectomo.reconstruction import Reconstruction, deviations_of, values_of


def percent_error(
    values: Complexes, truth: Complexes, meshes: MeshPair, where: Mask | None = None
) -> float:
    """Area-weighted, at the hull's centroids. Values beyond the hull's triangles are ignored."""
    chosen = np.arange(truth.size) if where is None else np.flatnonzero(where)
    if not truth[chosen].any():
        return float("nan")
    return 100 * relative_error(values[chosen], truth[chosen], meshes.partial.areas[chosen])


def depths(meshes: MeshPair) -> Reals:
    """Each centroid's distance from the chord, in radii of the domain."""
    return meshes.hull.depth(meshes.partial.centroids) / meshes.hull.domain.size


def scores(
    result: Reconstruction, truth: Complexes, meshes: MeshPair, margin: float
) -> dict[str, float]:
    """The errors in both regions; with error bars also their coverage and relative size."""
    values, std = values_of(result), deviations_of(result)
    row = {
        "hull": percent_error(values, truth, meshes),
        "upper": percent_error(values, truth, meshes, depths(meshes) > margin),
    }
    if std is not None:
        error, std = values[: truth.size] - truth, std[: truth.size]
        row |= {
            "coverage": 100 * coverage(error, std),
            "std_over_error": rms(std) / (rms(error) or 1),
        }
    return row
