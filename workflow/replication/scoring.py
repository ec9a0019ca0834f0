"""Errors on the mesh of the hull, as the paper measures them.

A vector field's values are complex. A tensor's are real, with f11, f12 and f22 along a first axis.
"""

from collections.abc import Sequence

import numpy as np

from replication.mesh_pair import MeshPair
from vectomo._types import Complexes, Field, Mask, Reals
from vectomo.components import GROUPS
from vectomo.fields.measures import BAND, relative_error, rms, tensor_error
from vectomo.fields.sampling import components
from vectomo.reconstruction import Reconstruction, samples_of


def exact_values(field: Field, points: Complexes) -> Complexes:
    """Return a vector or tensor field's values."""
    return _joined(components(field, points.real, points.imag))


def values_in(result: Reconstruction, ending: str = "") -> Complexes:
    """Return a result's values, or with the ending "_std" their standard deviations."""
    names = GROUPS["tensor" if result.f1 is None else "vector"]
    return _joined([samples_of(result)[name + ending] for name in names])


def _joined(parts: Sequence[Reals]) -> Complexes:
    return parts[0] + 1j * parts[1] if len(parts) == 2 else np.array(parts)


def _apart(values: Complexes) -> Reals:
    return np.array([values.real, values.imag]) if values.ndim == 1 else values


def percent_error(
    values: Complexes, truth: Complexes, meshes: MeshPair, where: Mask | None = None
) -> float:
    """Area-weighted, at the hull's centroids. Values beyond the hull's triangles are ignored."""
    chosen = np.arange(truth.shape[-1]) if where is None else np.flatnonzero(where)
    if not truth[..., chosen].any():
        return float("nan")
    error = relative_error if truth.ndim == 1 else tensor_error
    return 100 * error(values[..., chosen], truth[..., chosen], meshes.partial.areas[chosen])


def depths(meshes: MeshPair) -> Reals:
    """Each centroid's distance from the chord, in radii of the domain."""
    return meshes.hull.depth(meshes.partial.centroids) / meshes.hull.domain.size


def scores(
    result: Reconstruction, truth: Complexes, meshes: MeshPair, margin: float
) -> dict[str, float]:
    """The errors in both regions; with error bars also their coverage and relative size."""
    values = values_in(result)[..., : truth.shape[-1]]
    row = {
        "hull": percent_error(values, truth, meshes),
        "upper": percent_error(values, truth, meshes, depths(meshes) > margin),
    }
    if any(name.endswith("_std") for name in samples_of(result)):
        error, std = _apart(values - truth), _apart(values_in(result, "_std"))
        row |= {
            "coverage": 100 * float(np.mean(np.abs(error) <= BAND * std)),
            "std_over_error": rms(std) / (rms(error) or 1),
        }
    return row
