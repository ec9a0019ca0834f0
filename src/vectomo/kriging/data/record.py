"""The usable rows of a table of paths, arranged by frame and path, as linear data."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from vectomo import limits
from vectomo._types import Complexes, Indices, Mask, Reals
from vectomo.errors import InputError
from vectomo.kriging.data.clock import Clock, sweeps_of
from vectomo.kriging.data.region import Region
from vectomo.kriging.data.segments import Segments
from vectomo.kriging.data.stations import Located, Stations, has_sites, same_places
from vectomo.kriging.data.times import Reference
from vectomo.measurement.paths import Paths, complete, measured_of

_LEAST_REPEATS = 1.2  # rows per path
_SHORT = 0.02  # of the region; about the shortest wavelength of the prior
_NEAR = 0.05  # of a path's length; a source and a receiver this close stand at one station


@dataclass(frozen=True, eq=False)
class Record:
    """The usable rows, sorted by frame and then by path.

    A frame is a sweep of `Clock`. A path that is measured twice in one frame counts as two paths,
    and so does one whose sensors have moved.

    Attributes
    ----------
    rows, stamp, frame, path
        For each row: its place in the user's table, and the numbers of the other three.
    measured, sigma, true_lengths
        For each row: I0 or the travel time, its stated standard deviation, and the path's length.
    layout, segments
        The paths, in the user's coordinates and in reduced ones.
    source, receiver
        For each path, the numbers of its sensors in `stations`.
    sites
        The labels of the radars, if each path has one label for both ends.
    reference
        What travel times are linear about, or None if the data are I0.
    """

    rows: Indices
    stamp: Indices
    frame: Indices
    path: Indices
    measured: Reals
    sigma: Reals | None
    true_lengths: Reals
    layout: Reals
    segments: Segments
    source: Indices
    receiver: Indices
    sites: NDArray[Any]
    stations: Stations
    region: Region
    clock: Clock
    reference: Reference | None

    @classmethod
    def of(cls, paths: Paths, *, flow: bool = True, join_stamps: bool = True) -> Record:
        """Arrange the rows that have all their numbers."""
        rows = np.flatnonzero(complete(paths))
        _require_enough(rows.size, len(paths))
        usable = paths[rows] if rows.size < len(paths) else paths
        stamps, stamp = None, np.zeros(rows.size, int)
        if usable.frame is not None:
            stamps, stamp = np.unique(usable.frame, return_inverse=True)
        stations, at = Stations.of(usable, stamp)
        sites, site = np.array([], str), np.full(rows.size, -1)
        if usable.source is not None and has_sites(usable):
            sites, site = np.unique(usable.source, return_inverse=True)
        sweep = np.arange(stamp.max() + 1)
        if join_stamps:
            sweep = sweeps_of(stamps, stamp, at.source, at.receiver)

        measured, frame = measured_of(usable)[1], sweep[stamp]
        order, path = _by_path(at, frame, measured)
        first = order[np.unique(path, return_index=True)[1]]
        start, end = at.start[first], at.end[first]
        region = Region.around(np.unique([start, end]), (at.end - at.start)[measured.argmax()])
        segments = segments_of(region, start, end, at.level[first], site[first])
        reference = None
        if usable.travel_time is not None:
            velocities = (at.lengths / measured)[order]
            reference = Reference.of(velocities, segments.directions[path], frame[order], flow)
        return cls(
            rows[order],
            stamp[order],
            frame[order],
            path,
            measured[order],
            None if usable.sigma is None else usable.sigma[order],
            at.lengths[order],
            np.column_stack([start.real, start.imag, end.real, end.imag]),
            segments,
            at.source[first],
            at.receiver[first],
            sites,
            stations,
            region,
            Clock.of(stamps, sweep),
            reference,
        )

    @property
    def frame_count(self) -> int:
        return int(self.frame[-1]) + 1

    @property
    def speed(self) -> float | None:
        """The typical speed c0, or None if the data are I0."""
        return None if self.reference is None else self.reference.speed

    @cached_property
    def nominal_speed(self) -> float:
        """The median speed along the paths. It is infinite for I0, which has no nominal time."""
        return np.inf if self.speed is None else float(np.median(self.true_lengths / self.measured))

    @cached_property
    def route(self) -> Indices:
        """Numbers the paths by their two sensors, wherever these stood."""
        return np.unique(self.route_keys(self.source, self.receiver), return_inverse=True)[1]

    def route_keys(self, source: Indices, receiver: Indices) -> Indices:
        """Return one number for each pair of sensors, or -1 if either is unknown."""
        keys = source * self.stations.receivers.means.size + receiver
        return np.where((source < 0) | (receiver < 0), -1, keys)

    @cached_property
    def lots(self) -> Indices:
        """A random order of the paths that does not depend on the axes, units or rows' order."""
        means = np.bincount(self.path, self.measured) / np.bincount(self.path)
        return drawn_lots(means)

    @cached_property
    def pointlike(self) -> bool:
        """Whether the paths are so short that they sample the field at points."""
        return bool(np.median(self.segments.lengths) < _SHORT)

    @cached_property
    def opposite(self) -> Indices:
        """For each path, the one that runs back along it, or -1."""
        middle, chord = self.segments.middle, self.segments.chord
        forth = np.column_stack([middle.real, middle.imag, chord.real / 2, chord.imag / 2])
        distance, nearest = KDTree(forth).query(forth * [1, 1, -1, -1], distance_upper_bound=_NEAR)
        return np.where(distance < _NEAR * self.segments.lengths, nearest, -1)

    @cached_property
    def opposite_rows(self) -> Indices:
        """For each row, that of the opposite path in the same frame, or -1."""
        opposite, first = self.opposite[self.path], self.frame * len(self.segments)
        keys = first + self.path
        rows = np.minimum(np.searchsorted(keys, first + opposite), keys.size - 1)
        return np.where((opposite >= 0) & (keys[rows] == first + opposite), rows, -1)

    @cached_property
    def lengths(self) -> Reals:
        """The reduced length of each row's path."""
        return self.segments.lengths[self.path]

    @cached_property
    def typical_length(self) -> float:
        return float(np.sqrt(np.mean(self.lengths**2)))

    @property
    def moving(self) -> bool:
        """Whether hardly any path is measured twice."""
        return self.rows.size < _LEAST_REPEATS * len(self.segments)

    @property
    def one_way(self) -> bool:
        """Whether most of the data are travel times that no opposite path checks."""
        return self.speed is not None and bool(np.mean(self.opposite[self.path] < 0) > 0.5)

    @cached_property
    def line(self) -> tuple[Reals, Reals]:
        """For each row, the linear datum of a measured value of 0, and its change per unit."""
        return self.line_for(self.segments[self.path], self.true_lengths, self.frame)

    def line_for(self, segments: Segments, lengths: Reals, frame: Indices) -> tuple[Reals, Reals]:
        """Return `line` for any rows. A linear datum is a reduced length times a mean velocity."""
        if self.reference is None:
            return np.zeros(lengths.size), segments.lengths / lengths
        origin, slope = self.reference.line(lengths, segments.directions, frame)
        return segments.lengths * origin, segments.lengths * slope

    def linear(self, measured: Reals) -> Reals:
        """Return the linear data of I0 or of travel times."""
        return self.line[0] + self.line[1] * measured

    def measurable(self, linear: Reals) -> Reals:
        """Return the I0 or the travel times that give these linear data."""
        return (linear - self.line[0]) / self.line[1]

    def at_rest(self) -> Record:
        """Return the record with travel times linear about a medium at rest."""
        velocities, directions = self.true_lengths / self.measured, self.segments.directions
        reference = Reference.of(velocities, directions[self.path], self.frame, flow=False)
        return replace(self, reference=reference)

    def about_mean_speed(self, linear: Reals, used: Mask) -> Reals:
        """Return the used linear data, taken about the mean speed if they are travel times."""
        linear, lengths = linear[used], self.lengths[used]
        return linear if self.speed is None else linear - lengths * linear.sum() / lengths.sum()

    @property
    def slope(self) -> float:
        """The typical change of a linear datum per unit of the measured value."""
        return (1 if self.speed is None else -(self.speed**2)) / self.region.size


def segments_of(
    region: Region, start: Complexes, end: Complexes, level: Reals, site: Indices
) -> Segments:
    """Return paths in the region's reduced coordinates."""
    chord = end - start
    ends = same_places(np.append(start, end), float(np.quantile(np.abs(chord), 0.1))).reshape(2, -1)
    line = ends.min(axis=0) * ends.size + ends.max(axis=0)
    return Segments(region.reduced(start + chord / 2), chord / region.size, line, level, site)


def drawn_lots(values: Reals) -> Indices:
    """Return a fixed random permutation, dealt out in the order of the values."""
    lots = np.empty(values.size, int)
    lots[np.argsort(values, kind="stable")] = np.random.default_rng(0).permutation(values.size)
    return lots


def _by_path(at: Located, frame: Indices, measured: Reals) -> tuple[Indices, Indices]:
    """Return the order that sorts the rows by frame and path, and the sorted rows' paths."""
    start, end = (np.unique(places, return_inverse=True)[1] for places in (at.start, at.end))
    distinct, path = np.unique(start * frame.size + end, return_inverse=True)
    _require_enough(distinct.size, distinct.size)
    order = np.lexsort((measured, path, frame))
    key = (frame * distinct.size + path)[order]
    repeat = np.arange(frame.size) - np.searchsorted(key, key)
    kinds, path = np.unique(path[order] * frame.size + repeat, return_inverse=True)
    limits.check_size("distinct paths", kinds.size, limits.MAX_PATHS)
    return order, path


def _require_enough(count: int, total: int) -> None:
    if count < limits.MIN_PATHS:
        gaps = f" The other {total - count:,} rows lack a value." if total > count else ""
        raise InputError(
            f"too few paths: {count} can be used, and at least {limits.MIN_PATHS} distinct ones "
            f"are needed.{gaps}"
        )
