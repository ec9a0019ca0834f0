"""Calls a method as `vectomo.reconstruct` does. A script imports its method, for the digest."""

from collections.abc import Callable
from typing import Any

from replication.mesh_pair import MeshPair
from vectomo.measurement.paths import Paths
from vectomo.measurement.rays import Rays
from vectomo.placing import grid_points, placed
from vectomo.reconstruction import Reconstruction


def solve(
    method: Callable[..., Reconstruction],
    data: Rays | Paths,
    mesh: str | None,
    *,
    grid: float | None = None,
    **options: Any,
) -> Reconstruction:
    """Reconstruct at the centroids of a mesh's file, or on a grid, or at the default points."""
    if mesh:
        return method(data, MeshPair.load(mesh).partial.centroids, **options)
    points = None if grid is None else grid_points(data, grid)
    return placed(method(data, points, **options), data, grid)
