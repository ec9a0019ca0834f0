"""Mends a clock that jumps back: at midnight, and at the end of summer time."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo._types import Indices, Reals
from vectomo.errors import warn
from vectomo.io.interpret.numeric_times import DAY

_HOUR = 3600
_SHORT_RECORD = 3 * _HOUR  # so short a record about midnight is one, in whatever order it comes
_MONTHS_OF_CHANGE = (3, 4, 9, 10, 11)  # summer time ends in these, in the south and the north
_LATEST_CHANGE = 4  # o'clock


def past_midnight(seconds: Reals, path: Indices) -> Reals:
    """Let times of day without a date run on past 24:00. `path` tells each row's path."""
    known = np.flatnonzero(np.isfinite(seconds))
    clocks = np.unique(seconds[known])
    if clocks.size < 2 or clocks[-1] > DAY:
        return seconds
    mended, steps = seconds.copy(), np.diff(seconds[known])
    gap = int(np.diff(clocks).argmax())
    night = DAY - (clocks[gap + 1] - clocks[gap])
    days = np.append(0, np.cumsum(steps < -DAY / 2))
    in_order = np.all((steps > -_HOUR) | (steps < -DAY / 2))
    # In a table that is sorted by path, the clock also starts again, but with each new path.
    paths_recur = np.unique(path[known] + path.size * days).size > np.unique(path[known]).size
    starts_late = seconds[known[0]] > clocks[gap]
    if night < _SHORT_RECORD or (night < DAY / 2 and starts_late and not in_order):
        mended[seconds <= clocks[gap]] += DAY
    elif in_order and (paths_recur or days[-1] == 1):
        mended[known] += DAY * days
    else:
        return seconds
    if np.any(mended[known] != seconds[known]):
        warn(
            "The clock passes midnight and there is no date, so the later times were counted on "
            "from 24:00. Add a column `date` if that is wrong."
        )
    return mended


def past_summer_time(stamps: NDArray[Any], path: Indices) -> NDArray[Any]:
    """Let local stamps run on through the hour that a night in autumn has twice."""
    known = np.flatnonzero(~np.isnat(stamps))
    steps = np.diff(stamps[known]) / np.timedelta64(1, "s")
    back = np.flatnonzero(steps < -60)  # the rows of one sweep may be a little out of order
    if back.size != 1:
        return stamps
    before, after = stamps[known[back[0] : back[0] + 2]].astype("datetime64[s]").tolist()
    if not (
        before.replace(minute=0, second=0) == after.replace(minute=0, second=0)
        and (after.isoweekday(), after.hour < _LATEST_CHANGE) == (7, True)
        and after.month in _MONTHS_OF_CHANGE
        and np.isin(path[known[back[0] + 1 :]], path[known[: back[0] + 1]]).any()
    ):
        return stamps
    warn(
        f"The clock goes back from {before} to {after}, as when summer time ends. An hour was "
        "added from there on, so that the stamps do not repeat. Write them with their zone."
    )
    mended = stamps.copy()
    mended[known[back[0] + 1 :]] += np.timedelta64(_HOUR, "s")
    return mended
