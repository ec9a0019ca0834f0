"""Which points of a result the paths or radials have seen."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import ConvexHull, KDTree, QhullError

from vectomo._types import Complexes, Mask, Reals

# The gap between radials is the distance to the fourth nearest, where they are sparse.
_NEIGHBOUR, _SPARSE = 4, 0.9
_REACH = 0.7  # of that gap; it closes the lattice, and adds about half a cell around it
_LEAST_REACH = 0.015  # of the radials' extent, for places that wobble about the same spots
_SECTORS = 12  # in a half turn; radials cross if a whole sector lies between their directions
_FAIR_SHARE = 0.2
_DENSE = 200  # points
_LINK = 1.5  # times the usual distance to a neighbour; nearer points are in one patch
_SPECK = 0.05  # of the largest patch


def among_radials(points: Complexes, start: Complexes, end: Complexes) -> tuple[Mask, str]:
    """Mark the points that point measurements have seen, and say what the others are.

    Radials in one direction give one component. So where a fair share of the points has radials
    that cross, as in a network of radars, only those count.
    """
    places, direction = (start + end) / 2, np.angle(end - start) / np.pi * _SECTORS
    if (distinct := np.unique(places)).size <= _NEIGHBOUR:
        return np.ones(points.size, bool), ""
    tree, rows = KDTree(_rows(distinct)), _rows(points)
    gap = np.quantile(tree.query(tree.data, [_NEIGHBOUR + 1])[0], _SPARSE)
    reach = max(_REACH * gap, _LEAST_REACH * np.ptp(tree.data, axis=0).max())
    sector, seen = np.floor(direction) % _SECTORS, np.zeros((_SECTORS, points.size), bool)
    for k in np.unique(sector).astype(int):
        own = KDTree(_rows(places[sector == k]))
        seen[k] = np.isfinite(own.query(rows, distance_upper_bound=reach)[0])
    pairs = [seen & np.roll(seen, apart, axis=0) for apart in range(2, _SECTORS // 2 + 1)]
    near, crossed = seen.any(axis=0), np.any(pairs, axis=(0, 1))
    if crossed.sum() > _FAIR_SHARE * near.sum():
        return _without_specks(rows, np.asarray(crossed)), "too few radials that cross"
    return _without_specks(rows, np.asarray(near)), "too few measurements"


def _without_specks(rows: Reals, seen: Mask) -> Mask:
    """Drop the small patches that stray echoes make, if the points are dense enough to tell."""
    if seen.sum() < _DENSE:
        return seen
    distances, neighbours = KDTree(rows[seen]).query(rows[seen], _NEIGHBOUR + 1)
    own, linked = np.nonzero(distances <= _LINK * np.median(distances[:, -1]))
    links = coo_array((np.ones(own.size), (own, neighbours[own, linked])), 2 * (len(distances),))
    patch = connected_components(links, directed=False)[1]
    sizes, kept = np.bincount(patch), seen.copy()
    kept[seen] = sizes[patch] >= _SPECK * sizes.max()
    return kept


def between(points: Complexes, sensors: Complexes, margin: float) -> Mask:
    """Mark the points in the convex hull of the sensors, or within about `margin` of it."""
    middle = sensors.mean()  # map coordinates would lose digits
    try:
        sides = ConvexHull(_rows(sensors - middle)).equations
    except QhullError:  # the sensors are on one line
        return np.ones(points.size, bool)
    rows, inside = _rows(points - middle), np.ones(points.size, bool)
    for *normal, offset in sides:
        inside &= rows @ normal + offset <= margin
    return inside


def _rows(points: Complexes) -> Reals:
    return np.column_stack([points.real, points.imag])
