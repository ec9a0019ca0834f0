"""The region that the sensors span: their convex hull, and the smallest rectangle around it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from vectomo._types import Complexes, Reals

_FLAT = 1e-6  # a hull with a smaller ratio of width to length is a line
_MOST_DIRECTIONS = 360  # of the hull's edges, which are tried as a side of the rectangle
_POINTS_ON_A_LINE = 200
_ASKEW = 0.123  # radians; parts two rectangles that lie alike to either side of the axis


@dataclass(frozen=True, eq=False)
class Region:
    """A rectangle that holds all sensors, and the corners of their hull, anticlockwise.

    The method works in reduced coordinates, in which the rectangle's centre is 0 and its longer
    side is 1. `turn` is the direction of one side, and `sides` holds the reduced lengths along
    and across it.
    """

    centre: complex
    size: float
    turn: complex
    sides: tuple[float, float]
    corners: Complexes

    @classmethod
    def around(cls, sensors: Complexes, axis: complex = 1) -> Region:
        """Return the region of sensors that are not all at one place.

        Of equally small rectangles, that whose side lies nearest to `axis` is taken.
        """
        origin = sensors.mean()
        corners = _hull_corners(sensors - origin)
        edges = np.roll(corners, -1) - corners
        edges = edges[np.argsort(-np.abs(edges), kind="stable")[:_MOST_DIRECTIONS]]
        turns = edges / np.abs(edges)
        turned = corners[:, None] / turns
        rims = np.ptp(turned.real, axis=0) + np.ptp(turned.imag, axis=0)
        aside = np.abs(np.angle(turns / axis) - _ASKEW)
        best = int(np.argmin(np.where(rims < rims.min() * (1 + _FLAT**0.5), aside, np.inf)))
        along, across = turned[:, best].real, turned[:, best].imag
        middle = complex(along.max() + along.min(), across.max() + across.min()) / 2
        size = float(max(np.ptp(along), np.ptp(across)))
        sides = float(np.ptp(along)) / size, float(np.ptp(across)) / size
        return cls(origin + middle * turns[best], size, turns[best], sides, corners + origin)

    def reduced(self, points: Complexes) -> Complexes:
        """Return the reduced coordinates of points. The axes keep their directions."""
        return (points - self.centre) / self.size

    def distances_outside(self, reduced: Complexes) -> tuple[Reals, Reals]:
        """Return how far points lie beyond the rectangle, along and across it."""
        turned = reduced / self.turn
        return np.abs(turned.real) - self.sides[0] / 2, np.abs(turned.imag) - self.sides[1] / 2

    def lattice(self, count: int) -> Complexes:
        """Return about `count` points of a square lattice in the hull, or points on its line."""
        corners = self.reduced(self.corners)
        if corners.size == 2:
            return np.linspace(self.corners[0], self.corners[1], min(count, _POINTS_ON_A_LINE))
        edges = np.roll(corners, -1) - corners
        area = float((np.conj(corners) * edges).imag.sum()) / 2
        step = max(math.sqrt(area / count), 1 / count)
        # The lattice follows the rectangle only if the hull is too thin for one along the axes.
        turn = self.turn if min(self.sides) < 4 * step else 1.0
        x, y = (
            _centred_steps(part, step) for part in ((corners / turn).real, (corners / turn).imag)
        )
        points = (x + 1j * y[:, None]).ravel() * turn
        for corner, edge in zip(corners, edges, strict=True):
            points = points[(np.conj(edge) * (points - corner)).imag > 0]
        return self.centre + self.size * (points if points.size else corners)


def _centred_steps(reach: Reals, step: float) -> Reals:
    count = max(1, round(np.ptp(reach) / step))
    return (reach.min() + reach.max()) / 2 + step * (np.arange(count) - (count - 1) / 2)


def _hull_corners(points: Complexes) -> Complexes:
    """Return the corners of the convex hull: two of them if the points lie on a line."""
    farthest = points[np.abs(points).argmax()]
    along = points / farthest
    if np.ptp(along.imag) > _FLAT:
        try:
            return points[ConvexHull(np.column_stack([along.real, along.imag])).vertices]
        except QhullError:
            pass
    return points[[along.real.argmin(), along.real.argmax()]]
