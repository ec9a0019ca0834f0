"""The loops over all rays that `grid` and `outliers` need. Each makes one pass over the data."""

import math

import numpy as np

from vectomo._jit import kernel
from vectomo._types import Indices, Mask, Reals

# Rays hold their columns in arrays that cannot be written to.
_COLUMN = "Array(f8, 1, 'C', readonly=True)"


@kernel(f"({_COLUMN}, i8[::1], f8[::1], f8)")
def direction_fit(
    angle: Reals, sensor: Indices, backward: Reals, step: float
) -> tuple[Reals, float]:
    """Fit evenly spaced directions to each sensor's rays.

    Angles are counted from the sensor's `backward` tangent, modulo half a turn. The result is
    each sensor's first direction, and the largest distance of a ray from the grid, in steps.
    """
    anchor, count = np.zeros(backward.size), np.zeros(backward.size)
    lowest, drift, worst = np.zeros(backward.size), np.zeros(backward.size), 0.0
    for ray in range(angle.size):
        k = sensor[ray]
        swept = angle[ray] - backward[k]
        swept -= math.pi * np.floor(swept / math.pi)
        if count[k] == 0:
            anchor[k] = swept
        steps = (swept - anchor[k]) / step
        whole = np.rint(steps)
        count[k], drift[k] = count[k] + 1, drift[k] + steps - whole
        lowest[k], worst = min(lowest[k], whole), max(worst, abs(steps - whole))
    for k in range(anchor.size):
        anchor[k] += step * drift[k] / count[k]
        anchor[k] -= step * max(np.floor(anchor[k] / step), -lowest[k])
    return anchor, worst


@kernel(f"({_COLUMN}, {_COLUMN}, {_COLUMN}, i8[::1], i8[::1], f8[::1], f8[::1], f8, i8)")
def sorted_into_cells(
    angle: Reals,
    odd: Reals,
    even: Reals,
    sensor: Indices,
    row_of_sensor: Indices,
    backward: Reals,
    first: Reals,
    step: float,
    width: int,
) -> tuple[Reals, Indices]:
    """The means of two moments by sensor and outgoing direction, and the number of rays in each.

    Reversing a ray changes the sign of the `odd` moment, and leaves the `even` one as it is.
    """
    means = np.zeros((2, backward.size, width))
    count = np.zeros((backward.size, width), np.int32)
    for ray in range(angle.size):
        k = sensor[ray]
        swept = angle[ray] - backward[k]
        half_turns = np.floor(swept / math.pi)
        steps = (swept - math.pi * half_turns - first[k]) / step
        row, column = row_of_sensor[k], min(max(int(np.rint(steps)), 0), width - 1)
        one, other = -odd[ray] if int(half_turns) & 1 else odd[ray], even[ray]
        count[row, column] += 1
        if count[row, column] > 1:
            one = means[0, row, column] + (one - means[0, row, column]) / count[row, column]
            other = means[1, row, column] + (other - means[1, row, column]) / count[row, column]
        means[0, row, column], means[1, row, column] = one, other
    return means, count


@kernel("(f8[:, ::1], f8, f8, f8)")
def standing_out(values: Reals, factor: float, floor: float, ceiling: float) -> Mask:
    """Where |value| exceeds `ceiling`, or `floor` plus `factor` times its 4 nearest in the row."""
    found, last = np.empty(values.shape, np.bool_), values.shape[1] - 1
    for k in range(values.shape[0]):
        for n in range(last + 1):
            size = abs(values[k, n])
            stands_out = size > floor
            for other in (n - 1, n + 1, n - 2, n + 2):
                if not stands_out:
                    break
                if 0 <= other <= last:
                    stands_out = size > floor + factor * abs(values[k, other])
            found[k, n] = stands_out or size > ceiling
    return found
