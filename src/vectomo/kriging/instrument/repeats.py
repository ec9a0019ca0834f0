"""Finds frames that hold several instants, as when a logger's stamps have lost their seconds.

Repeats of a path differ by noise alone if the field has not changed. If it has, the differences
of the first, second and later repeats each form a smooth pattern over the paths.
"""

import numpy as np
from scipy.special import fdtrc

from vectomo._types import Mask, Reals
from vectomo.kriging.data.record import Record

_FALSE_ALARM = 1e-5
_CLEAR = 3.0  # the pattern's variance over the noise's; less does the map little harm
_MOST_PASSES = 200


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
    passes = np.unique(record.stamp[rows][later] * rows.size + repeat[later], return_inverse=True)[
        1
    ]
    rows, departures = rows[later], departures[later]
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
    if not squares.all():
        return False
    ratio = np.divide(*squares / freedoms)
    return bool(ratio > _CLEAR and fdtrc(*freedoms, ratio) < _FALSE_ALARM)
