"""Puts the rows of a record in time.

A *stamp* is one value of the column `frame`. A logger may stamp each shot or each row, so stamps
are joined into *sweeps*, in each of which a path is measured once. Within the sweeps, *instants*
lie on a lattice of ticks, so that equal lags share their covariances.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo._types import Indices, Reals

_FEWEST_ROWS = 6  # a stamp with fewer is only a part of a sweep
_SELDOM = 0.75  # distinct paths per row
_PAUSE = 10  # times the typical step between stamps; no sweep spans a longer gap
_TICKS_PER_SWEEP = 12  # at most, and more than half as many


@dataclass(frozen=True, eq=False)
class Clock:
    """The times of a record.

    Attributes
    ----------
    stamps
        The distinct frames, or None.
    sweep, instant
        For each stamp, the numbers of its sweep and of its instant.
    ticks
        The time of each instant, in ticks.
    period, tick
        The typical time between sweeps, in the data's unit; and a tick, in such periods.
    """

    stamps: NDArray[Any] | None
    sweep: Indices
    instant: Indices
    ticks: Indices
    period: float
    tick: float

    @classmethod
    def of(cls, stamps: NDArray[Any] | None, sweep: Indices) -> Clock:
        """Lay the lattice of ticks, given the sweep of each stamp."""
        if stamps is None or not sweep.any():
            return cls(stamps, sweep, sweep, np.zeros(1, int), 1.0, 1.0)
        times = _elapsed(stamps)
        period = float(np.median(np.diff(times[np.unique(sweep, return_index=True)[1]])))
        per_sweep = float(np.median(np.bincount(sweep)))
        tick = period / per_sweep / 2 ** np.floor(np.log2(_TICKS_PER_SWEEP / per_sweep))
        # A step that no integer holds is as good as an endless one.
        times = np.append(0, np.cumsum(np.minimum(np.diff(times) / tick, 2.0**32)))
        ticks = np.floor(times + 0.49).astype(np.int64)
        new = np.append(True, (np.diff(ticks) > 0) | (np.diff(sweep) > 0))
        return cls(stamps, sweep, np.cumsum(new) - 1, ticks[new], period, tick / period)

    @property
    def unit(self) -> str:
        """The unit of `period`."""
        return "s" if self.stamps is not None and self.stamps.dtype.kind == "M" else "frame"

    def elapsed(self, frames: NDArray[Any]) -> Reals:
        """Return the times since the first stamp."""
        assert self.stamps is not None
        return _elapsed(np.append(self.stamps[:1], frames))[1:]

    @property
    def sweep_of_instant(self) -> Indices:
        return self.sweep[np.unique(self.instant, return_index=True)[1]]


def sweeps_of(
    stamps: NDArray[Any] | None, stamp: Indices, source: Indices, receiver: Indices
) -> Indices:
    """Return the sweep of each stamp, given each row's stamp and sensors.

    Stamps are joined until a path repeats. If paths seldom do, because unlabelled sensors move,
    only stamps of one source, one receiver or few rows are joined.
    """
    count = int(stamp.max()) + 1
    if stamps is None or count == 1:
        return np.zeros(1, int)
    sensors = [np.unique(own * count + stamp).size / count for own in (source, receiver)]
    route = source * (receiver.max() + 1) + receiver
    whole = min(sensors) > 1.5 and stamp.size >= _FEWEST_ROWS * count
    if whole and np.unique(route).size > _SELDOM * route.size:
        return np.arange(count)
    order = np.lexsort((stamp, route))
    again = (np.diff(route[order]) == 0) & (np.diff(stamp[order]) > 0)
    last_seen = np.full(count, -1)
    np.maximum.at(last_seen, stamp[order][1:][again], stamp[order][:-1][again])
    steps = np.diff(_elapsed(stamps))
    after_pause = np.append(False, steps > _PAUSE * np.quantile(steps, 0.75))
    opens, first = np.zeros(count, int), 0
    for now, (seen, pause) in enumerate(zip(last_seen.tolist(), after_pause.tolist(), strict=True)):
        if seen >= first or pause:
            opens[now], first = 1, now
    return np.cumsum(opens)


def _elapsed(stamps: NDArray[Any]) -> Reals:
    since = stamps - stamps[0]
    return since / np.timedelta64(1, "s") if stamps.dtype.kind == "M" else since.astype(float)
