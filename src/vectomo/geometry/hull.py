"""Arcs of a boundary and their convex hull, the region in which a field is recovered."""

from __future__ import annotations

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
_ROUNDING = 1e-9  # angles, and relative lengths, that differ by less are taken as equal
_OUTLINE_POINTS = 361  # per arc: at least one per degree, which looks smooth in a picture
_AREA_POINTS = 4096  # per arc: the polygon's area is then within a millionth of the hull's

# How a gap between neighbouring sensors is judged to separate two arcs.
_WIDE_GAP = 2.5  # in median spacings: one missing sensor does not split an arc, but two do
_WIDEST_GAP = TURN / 3  # a larger gap splits an arc, however few the sensors
_SCATTERED = 0.25  # in median spacings: the gaps of irregular sensors typically deviate by more

# How places are grouped into sensors. Angles are in radians of the boundary parameter.
_SAME_SENSOR = 1e-5  # places that were printed to 6 digits differ by less
_LONGEST_CHAIN = 16  # more distinct places in one sensor are dense sensors, not rounding errors
_BIN_WIDTH = 100 * _SAME_SENSOR  # dense sensors are then separated at the edges of such bins
_BIN_PHASE = 0.382  # the golden section, which keeps the bins' edges away from round angles


@dataclass(frozen=True)
class Hull:
    """The convex hull of disjoint arcs, (start, stop) in radians of the boundary parameter."""

    domain: Domain
    arcs: tuple[tuple[float, float], ...]

    @classmethod
    def from_degrees(cls, domain: Domain, arcs: ArrayLike) -> Hull:
        """Build the hull of one anticlockwise arc (start, stop) in degrees, or of several."""
        try:
            ends = np.array(arcs, dtype=float).reshape(-1, 2)
        except (TypeError, ValueError):
            raise InputError(f"an arc is a pair (start, stop) in degrees, not {arcs!r}.") from None
        spans = ends[:, 1] - ends[:, 0]
        spans[spans < 0] += 360
        spans[np.abs(spans - 360) < _ROUNDING] = 360
        if not (spans.size and np.all((spans > 0) & (spans <= 360))):
            raise InputError(f"an arc must span more than 0 and at most 360 degrees, not {arcs!r}.")
        order = np.argsort(ends[:, 0] % 360)
        starts, spans = ends[order, 0] % 360, spans[order]
        if np.any(starts + spans > np.append(starts[1:], starts[0] + 360) + _ROUNDING):
            raise InputError(f"the arcs {arcs!r} overlap. Join them into one.")
        pairs = np.radians(np.column_stack([starts, starts + spans]))
        return cls(domain, tuple((start, stop) for start, stop in pairs.tolist()))

    @classmethod
    def from_sensors(cls, domain: Domain, omega: Reals) -> Hull:
        """Find the arcs from the sorted boundary parameters of distinct sensors.

        A wide gap separates two arcs. Each arc ends half a spacing beyond its outermost sensors.
        """
        gaps = np.diff(omega, append=omega[0] + TURN)
        spacing = float(np.median(np.sort(gaps)[:-1])) if omega.size > 1 else _SAME_SENSOR
        # Among n scattered sensors, gaps of log n spacings arise by chance.
        scattered = np.median(np.abs(gaps - spacing)) > _SCATTERED * spacing
        widest = _WIDE_GAP * spacing * (math.log(omega.size) if scattered else 1)
        breaks = np.flatnonzero(gaps > min(widest, _WIDEST_GAP))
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
        """The total length of the arcs, in radians of the boundary parameter."""
        return sum(stop - start for start, stop in self.arcs)

    @property
    def is_whole(self) -> bool:
        """Whether the arcs cover the whole boundary."""
        return self.span > TURN - _ROUNDING

    @property
    def degrees(self) -> list[list[float]]:
        """The arcs as `from_degrees` takes them."""
        return np.degrees(self.arcs).tolist()

    @cached_property
    def chords(self) -> Complexes:
        """One row (from, to) for each straight edge; the hull lies on its left."""
        starts, stops = np.array(self.arcs).T
        ends = self.domain.boundary(np.column_stack([stops, np.roll(starts, -1)]))
        return ends[np.abs(ends[:, 1] - ends[:, 0]) > _ROUNDING * self.domain.size]

    @cached_property
    def area(self) -> float:
        """The area of the hull."""
        corners = self.outline(_AREA_POINTS) - self.domain.centre
        return float(cross(corners, np.roll(corners, -1)).sum() / 2)

    def require_area(self) -> None:
        """Refuse a hull that is too thin to reconstruct in."""
        if self.area < _LEAST_AREA * self.domain.size**2:
            raise InputError(
                "the sensors cover next to no arc, so their hull has no area to reconstruct in. "
                "Give rays from sensors that span at least a degree."
            )

    def outline(self, per_arc: int = _OUTLINE_POINTS) -> Complexes:
        """Return the corners of an inscribed polygon, anticlockwise."""
        omega = np.concatenate([np.linspace(start, stop, per_arc) for start, stop in self.arcs])
        return self.domain.boundary(omega)

    def depth(self, points: Complexes) -> Reals:
        """Return each point's distance from the nearest chord, negative beyond it."""
        depth = np.full(points.shape, np.inf)
        for start, stop in self.chords:
            depth = np.minimum(depth, cross(stop - start, points - start) / abs(stop - start))
        return depth

    def contains(self, points: Complexes) -> Mask:
        """Return which points lie in the hull or on its edge."""
        in_domain = self.domain.locate(points)[1] <= 1 + _EDGE_TOLERANCE
        return in_domain & (self.depth(points) >= -_EDGE_TOLERANCE * self.domain.size)

    def lattice(self, count: int) -> Complexes:
        """Return about `count` points of a square lattice that fill the hull, row by row."""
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
    """Return the sorted boundary parameters of the distinct sensors, and each place's sensor."""
    # Tables mostly list one sensor's rays together, which leaves few places to sort.
    opens_run = np.concatenate([[True], places[1:] != places[:-1]])
    omega = domain.locate(places[opens_run])[0]
    omega[omega > TURN - _SAME_SENSOR] -= TURN
    exact, position = np.unique(omega, return_inverse=True)
    is_new = np.diff(exact, prepend=-np.inf) > _SAME_SENSOR
    places_per_sensor = np.diff(np.append(np.flatnonzero(is_new), exact.size))
    if places_per_sensor.max() > _LONGEST_CHAIN and np.ptp(exact) > _BIN_WIDTH:
        # Each is within the tolerance of the next, so they would merge into a few wide sensors.
        is_new |= np.diff(np.floor(exact / _BIN_WIDTH + _BIN_PHASE), prepend=-np.inf) > 0
    sensor = np.cumsum(is_new) - 1
    return exact[is_new], sensor[position][np.cumsum(opens_run) - 1]
