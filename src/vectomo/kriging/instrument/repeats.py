"""Compares rows that the model takes to measure the same, to see whether they do.

Their differences are noise if the model is right. If the field has changed between repeats, or
flows although it is said to rest, the differences form a smooth pattern over the paths.
"""

import numpy as np
from scipy.special import fdtrc

from vectomo._types import Indices, Mask, Reals
from vectomo.kriging.data.record import Record

_FALSE_ALARM = 1e-5
_CLEAR = 3.0  # the pattern's variance over the noise's; less does the map little harm
_MOST_PASSES = 200
_ROUNDING = 1e-4  # of the fit's unit


def repeats_differ(record: Record, values: Reals, used: Mask) -> bool:
    """Return whether the repeats within frames show a change of the field."""
    route = record.route[record.path]
    rows = np.flatnonzero(used)
    rows = rows[np.lexsort((record.rows[rows], route[rows], record.stamp[rows]))]
    key = record.stamp[rows] * (route.max() + 1) + route[rows]
    first, group, count = np.unique(key, True, True, True)[1:]
    departures = values[rows] - (np.bincount(group, values[rows]) / count)[group]
    repeat = np.arange(rows.size) - first[group]
    later = repeat > 0
    passes = record.stamp[rows] * rows.size + repeat
    return _form_patterns(record, rows[later], departures[later], passes[later])


def opposites_differ(record: Record, values: Reals, used: Mask) -> bool:
    """Return whether the times of opposite paths show a flow."""
    other = record.opposite_rows
    rows = np.flatnonzero((other > np.arange(other.size)) & used & used[other])
    return _form_patterns(record, rows, values[rows] - values[other[rows]], record.frame[rows])


def _form_patterns(record: Record, rows: Indices, departures: Reals, passes: Indices) -> bool:
    """Test whether, in each pass, a uniform field and its gradients explain the departures."""
    passes = np.unique(passes, return_inverse=True)[1]
    squares, freedoms = np.zeros(2), np.zeros(2)  # of the pattern, and of the rest
    for number in range(min(passes.max(initial=-1) + 1, _MOST_PASSES)):
        own, segments = (
            departures[passes == number],
            record.segments[record.path[rows[passes == number]]],
        )
        x, y = segments.middle.real, segments.middle.imag
        along = segments.chord.real, segments.chord.imag, *[segments.lengths] * bool(record.speed)
        design = np.column_stack([a * shape for a in along for shape in (1, x, y)])
        coefficients, _, rank, _ = np.linalg.lstsq(design, own, rcond=1e-6)
        if own.size > rank:
            fitted = design @ coefficients
            squares += fitted @ fitted, np.sum((own - fitted) ** 2)
            freedoms += rank, own.size - rank
    if squares[0] <= _ROUNDING**2 * freedoms[0]:
        return False
    ratio = np.divide(*np.maximum(squares / freedoms, _ROUNDING**2))
    return bool(ratio > _CLEAR and fdtrc(*freedoms, ratio) < _FALSE_ALARM)
