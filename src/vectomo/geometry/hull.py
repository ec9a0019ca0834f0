"""Arcs of a boundary and their convex hull, the region in which a field is recovered."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from vectomo._types import Complexes, Indices, Mask, Reals
from vectomo.errors import InputError
from vectomo.geometry.domains import TURN, Domain, cross

_EDGE_TOLERANCE = 1e-5  # relative; keeps points of the hull's edge that were printed to 6 digits
_LEAST_AREA = 1e-7  # relative; the hull of an arc of 0.6 degrees
_SAME_SENSOR = 1e-5  # radians of the boundary parameter
_WIDE_GAP = 2.5  # in median spacings: one dead sensor does not break an arc, two do


@dataclass(frozen=True)
class Hull:
    """The convex hull of disjoint arcs, (start, stop) in radians of the boundary parameter."""

    domain: Domain
    arcs: tuple[tuple[float, float], ...]

    @classmethod
    def from_degrees(cls, domain: Domain, arcs: ArrayLike) -> "Hull":
        """Take one (start, stop) or several, in degrees; each runs anticlockwise."""
        try:
            ends = np.array(arcs, dtype=float).reshape(-1, 2)
        except (TypeError, ValueError):
            raise InputError(f"an arc is a pair (start, stop) in degrees, not {arcs!r}.") from None
        spans = ends[:, 1] - ends[:, 0]
        spans[spans < 0] += 360
        spans[np.abs(spans - 360) < 1e-9] = 360
        if not (spans.size and np.all((spans > 0) & (spans <= 360))):
            raise InputError(f"an arc must span more than 0 and at most 360 degrees, not {arcs!r}.")
        order = np.argsort(ends[:, 0] % 360)
        starts, spans = ends[order, 0] % 360, spans[order]
        if np.any(starts + spans > np.append(starts[1:], starts[0] + 360) + 1e-9):
            raise InputError(f"the arcs {arcs!r} overlap. Join them into one.")
        pairs = np.radians(np.column_stack([starts, starts + spans]))
        return cls(domain, tuple((start, stop) for start, stop in pairs.tolist()))

    @classmethod
    def from_sensors(cls, domain: Domain, omega: Reals) -> "Hull":
        """Read the arcs off sorted, distinct sensors. Each ends half a spacing past its last."""
        gaps = np.diff(omega, append=omega[0] + TURN)
        spacing = float(np.median(np.sort(gaps)[:-1])) if omega.size > 1 else _SAME_SENSOR
        # Among n scattered sensors, gaps of log n spacings arise by chance.
        scattered = np.median(np.abs(gaps - spacing)) > 0.25 * spacing
        widest = _WIDE_GAP * spacing * (math.log(omega.size) if scattered else 1)
        breaks = np.flatnonzero(gaps > min(widest, TURN / 3))
        if not breaks.size:
            return cls(domain, ((0.0, TURN),))
        firsts = omega[(breaks + 1) % omega.size]
        spans = (omega[np.roll(breaks, -1)] - firsts) % TURN + spacing
        # Rounding must not send an arc that starts at 0 to just under a full turn.
        starts = (firsts - spacing / 2 + _SAME_SENSOR) % TURN - _SAME_SENSOR
        return cls(
            domain, tuple(sorted(zip(starts.tolist(), (starts + spans).tolist(), strict=True)))
        )

    @property
    def span(self) -> float:
        """The parameter length of all the arcs."""
        return sum(stop - start for start, stop in self.arcs)

    @property
    def is_whole(self) -> bool:
        return self.span > TURN - 1e-9

    @property
    def degrees(self) -> list[list[float]]:
        """The arcs as `from_degrees` takes them."""
        return np.degrees(self.arcs).tolist()

    @cached_property
    def chords(self) -> Complexes:
        """One row (from, to) for each straight edge; the hull lies on its left."""
        starts, stops = np.array(self.arcs).T
        ends = self.domain.boundary(np.column_stack([stops, np.roll(starts, -1)]))
        return ends[np.abs(ends[:, 1] - ends[:, 0]) > 1e-9 * self.domain.size]

    @cached_property
    def area(self) -> float:
        corners = self.outline(4096) - self.domain.centre
        return float(cross(corners, np.roll(corners, -1)).sum() / 2)

    def require_area(self) -> None:
        if self.area < _LEAST_AREA * self.domain.size**2:
            raise InputError(
                "the sensors cover next to no arc, so their hull has no area to reconstruct in. "
                "Give rays from sensors that span at least a degree."
            )

    def outline(self, per_arc: int = 361) -> Complexes:
        """The corners of an inscribed polygon, anticlockwise."""
        omega = np.concatenate([np.linspace(start, stop, per_arc) for start, stop in self.arcs])
        return self.domain.boundary(omega)

    def depth(self, points: Complexes) -> Reals:
        """The distance from the nearest chord, negative beyond it."""
        depth = np.full(points.shape, np.inf)
        for start, stop in self.chords:
            depth = np.minimum(depth, cross(stop - start, points - start) / abs(stop - start))
        return depth

    def contains(self, points: Complexes) -> Mask:
        in_domain = self.domain.locate(points)[1] <= 1 + _EDGE_TOLERANCE
        return in_domain & (self.depth(points) >= -_EDGE_TOLERANCE * self.domain.size)

    def lattice(self, count: int) -> Complexes:
        """About `count` points of a square lattice that fill the hull, row by row."""
        step = math.sqrt(self.area / count)
        corners = self.outline()
        x, y = (
            (low + high) / 2 + step * (np.arange(cells) - (cells - 1) / 2)
            for low, high in ((part.min(), part.max()) for part in (corners.real, corners.imag))
            for cells in [math.ceil((high - low) / step)]
        )
        points = (x + 1j * y[:, None]).ravel()
        return points[self.contains(points)]


def distinct_sensors(domain: Domain, places: Complexes) -> tuple[Reals, Indices]:
    """The sorted parameters of the distinct sensors, and the sensor of each of the `places`."""
    # Tables mostly list one sensor's rays together, which leaves few places to sort.
    opens_run = np.concatenate([[True], places[1:] != places[:-1]])
    omega = domain.locate(places[opens_run])[0]
    omega[omega > TURN - _SAME_SENSOR] -= TURN
    exact, position = np.unique(omega, return_inverse=True)
    is_new = np.diff(exact, prepend=-np.inf) > _SAME_SENSOR
    if np.diff(np.append(np.flatnonzero(is_new), exact.size)).max() > 16 and np.ptp(exact) > 1e-3:
        # Dense scattered sensors would otherwise chain up into a few wide ones.
        is_new |= np.diff(np.floor(exact / (100 * _SAME_SENSOR) + 0.382), prepend=-np.inf) > 0
    sensor = np.cumsum(is_new) - 1
    return exact[is_new], sensor[position][np.cumsum(opens_run) - 1]
