"""The usable rows of a table of paths, arranged by frame and path, as linear data.

A travel time t along a path of length L becomes L (L / t - c0), with c0 the typical speed. That
is the integral of (speed - c0) plus I0. It is exact for a uniform flow of any strength, and
otherwise neglects the variance of speed + flow along the path, over c0.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from vectomo import limits
from vectomo._types import Complexes, Indices, Mask, Reals
from vectomo.errors import InputError
from vectomo.kriging.data.region import Region
from vectomo.kriging.prior.time import TimeLaw
from vectomo.measurement.paths import Paths, complete, distinct_paths, measured_of

#: The most paths whose covariance matrix is factorised. It takes 130 MB.
MOST_DENSE = 4000
# Frames are solved together if a path is seen this often on average, and, unless the paths are
# few, if a frame holds this share of them. Otherwise the sensors move from frame to frame.
_LEAST_REPEATS, _LEAST_FILL, _FEW_PATHS = 1.5, 0.25, 200
_SHORT = 0.02  # of the region; about the shortest wavelength of the prior
_NEAR = 0.05  # of a path's length; a source and a receiver this close stand at one station


@dataclass(frozen=True, eq=False)
class Segments:
    """Paths in reduced coordinates. Those between the same two places have the same `line`."""

    middle: Complexes
    chord: Complexes
    line: Indices

    def __len__(self) -> int:
        return self.chord.size

    def __getitem__(self, which: Indices | slice) -> Segments:
        return Segments(self.middle[which], self.chord[which], self.line[which])

    @property
    def lengths(self) -> Reals:
        return np.abs(self.chord)


@dataclass(frozen=True, eq=False)
class Record:
    """The usable rows, sorted by frame and then by path.

    A path that is measured twice in one frame counts as two paths.

    Attributes
    ----------
    rows, frame, path
        For each row: its place in the user's table, and the numbers of its frame and its path.
    measured, sigma
        I0 or the travel time, and the stated standard deviation, in the user's units.
    frames
        The distinct frames, or None.
    layout, segments
        The paths, in the user's coordinates and in reduced ones.
    places, source, receiver
        The distinct ends of the paths, and for each path the numbers of its two.
    speed
        c0, or None if the data are I0.
    """

    rows: Indices
    frame: Indices
    path: Indices
    measured: Reals
    sigma: Reals | None
    frames: NDArray[Any] | None
    layout: Reals
    segments: Segments
    places: Complexes
    source: Indices
    receiver: Indices
    region: Region
    speed: float | None

    @classmethod
    def of(cls, paths: Paths) -> Record:
        """Arrange the rows that have all their numbers."""
        rows = np.flatnonzero(complete(paths))
        _require_enough(rows.size, len(paths))
        usable = paths[rows] if rows.size < len(paths) else paths
        layout, path = distinct_paths(usable)
        _require_enough(len(layout), len(layout))
        frames, frame = None, np.zeros(rows.size, int)
        if usable.frame is not None:
            frames, frame = np.unique(usable.frame, return_inverse=True)
        measured = measured_of(usable)[1]
        order = np.lexsort((measured, path, frame))
        key = (frame * len(layout) + path)[order]
        repeat = np.arange(rows.size) - np.searchsorted(key, key)
        kinds, path = np.unique(path[order] * rows.size + repeat, return_inverse=True)
        limits.check_size("distinct paths", kinds.size, limits.MAX_PATHS)
        layout = layout[kinds // rows.size]

        ends = layout[:, ::2] + 1j * layout[:, 1::2]
        places, sensors = np.unique(ends.ravel(), return_inverse=True)
        sensors, region = sensors.reshape(-1, 2), Region.around(places)
        line = sensors.min(axis=1) * places.size + sensors.max(axis=1)
        chord = (ends[:, 1] - ends[:, 0]) / region.size
        segments = Segments(region.reduced(ends[:, 0]) + chord / 2, chord, line)
        speed = None
        if usable.travel_time is not None:
            speed = float(np.median(region.size * segments.lengths[path] / measured[order]))
        sigma = None if usable.sigma is None else usable.sigma[order]
        source, receiver = sensors.T
        by_row = rows[order], frame[order], path, measured[order], sigma
        return cls(*by_row, frames, layout, segments, places, source, receiver, region, speed)

    @property
    def frame_count(self) -> int:
        return int(self.frame[-1]) + 1

    @cached_property
    def linked(self) -> bool:
        """Whether the frames are solved together, with a steady field and constant delays."""
        paths = len(self.segments)
        filled = self.rows.size >= _LEAST_FILL * paths * self.frame_count or paths <= _FEW_PATHS
        return paths <= MOST_DENSE and self.rows.size >= _LEAST_REPEATS * paths and filled

    @property
    def law(self) -> TimeLaw:
        return TimeLaw.STEADY_AND_VARYING if self.linked else TimeLaw.SEPARATE

    @cached_property
    def dense(self) -> bool:
        """Whether each frame has few enough paths for their covariance matrix."""
        return bool(np.bincount(self.frame).max() <= MOST_DENSE)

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
    def lengths(self) -> Reals:
        """The reduced length of each row's path."""
        return self.segments.lengths[self.path]

    def linear(self, measured: Reals) -> Reals:
        """Return the reduced length times the mean velocity along each row's path, less c0."""
        if self.speed is None:
            return measured / self.region.size
        return self.lengths * (self.region.size * self.lengths / measured - self.speed)

    def measurable(self, linear: Reals) -> Reals:
        """Return the I0 or the travel times that give these linear data."""
        if self.speed is None:
            return linear * self.region.size
        return self.region.size * self.lengths / (linear / self.lengths + self.speed)

    def about_mean_speed(self, linear: Reals, used: Mask) -> Reals:
        """Return the used linear data, taken about the mean speed if they are travel times."""
        linear, lengths = linear[used], self.lengths[used]
        return linear if self.speed is None else linear - lengths * linear.sum() / lengths.sum()

    @property
    def slope(self) -> float:
        """The change of a linear datum per unit of the measured value, at the speed c0."""
        return (1 if self.speed is None else -(self.speed**2)) / self.region.size

    def rows_of(self, frame: int, stop: int | None = None) -> slice:
        """Return the rows of one frame, or of the frames from it up to `stop`."""
        return slice(*np.searchsorted(self.frame, [frame, frame + 1 if stop is None else stop]))

    def table(self, by_row: Reals) -> Reals:
        """Return values of the rows as [frame, path], with 0 where there is no row."""
        table = np.zeros((self.frame_count, len(self.segments)))
        table[self.frame, self.path] = by_row
        return table


def _require_enough(count: int, total: int) -> None:
    if count < limits.MIN_PATHS:
        gaps = f" The other {total - count:,} rows lack a value." if total > count else ""
        raise InputError(
            f"too few paths: {count} can be used, and at least {limits.MIN_PATHS} distinct ones "
            f"are needed.{gaps}"
        )
