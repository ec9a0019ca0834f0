"""Which points of a result the paths or radials have seen."""

from __future__ import annotations

import numpy as np
from scipy.spatial import ConvexHull, KDTree, QhullError

from vectomo._types import Complexes, Mask, Reals

# The gap between radials is the distance to the fourth nearest, where they are sparse.
_NEIGHBOUR, _SPARSE = 4, 0.9
_REACH = 0.6  # of that gap; it closes the lattice, and adds about half a cell around it
_LEAST_REACH = 0.015  # of the radials' extent, for places that wobble about the same spots


def near(points: Complexes, places: Complexes) -> Mask:
    """Mark the points that lie among the places of point measurements."""
    places = np.unique(places)
    if places.size <= _NEIGHBOUR:
        return np.ones(points.size, bool)
    tree = KDTree(_rows(places))
    gap = np.quantile(tree.query(tree.data, [_NEIGHBOUR + 1])[0], _SPARSE)
    reach = max(_REACH * gap, _LEAST_REACH * np.ptp(tree.data, axis=0).max())
    return np.asarray(tree.query(_rows(points))[0] <= reach)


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
