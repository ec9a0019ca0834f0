"""The sum over directions at each point."""

import numpy as np

from vectomo._jit import kernel, over_targets
from vectomo._types import Complexes, Reals

_BLOCK = 256  # points at a time: their work arrays and a row of the table fit the first-level cache


@over_targets
@kernel("(c16[::1], f8[:, :, ::1], f8[:, ::1])")
def backproject(points: Complexes, table: Reals, lines: Reals) -> Reals:
    """Sum table(s) / sqrt((s - low) (high - s)) over directions, with s the point's offset.

    `table` is by function, direction and offset, and is read linearly. `lines` has a row for each
    direction: cosine, sine, the first offset, offsets per unit of length, low and high. The result
    is by point and function.
    """
    functions, directions, count = table.shape
    result = np.empty((points.size, functions))
    x, y, near, far = np.empty((4, _BLOCK))
    cell, sums = np.empty(_BLOCK, np.uint32), np.empty((functions, _BLOCK))
    for start in range(0, points.size, _BLOCK):
        size = min(_BLOCK, points.size - start)
        for p in range(size):
            x[p], y[p] = points[start + p].real, points[start + p].imag
        sums[:] = 0
        for d in range(directions):
            cos, sin, first, density, low, high = lines[d]
            least = 1e-14 * (high - low) ** 2
            for p in range(size):
                s = y[p] * cos - x[p] * sin
                place = (s - first) * density
                whole = np.int32(min(max(place, 0.0), count - 2.0))
                weight = 1 / np.sqrt(max((s - low) * (high - s), least))
                cell[p], far[p] = whole, (place - whole) * weight
                near[p] = weight - (place - whole) * weight
            for f in range(functions):
                row, later, total = table[f, d], table[f, d, 1:], sums[f]
                for p in range(size):
                    total[p] += near[p] * row[cell[p]] + far[p] * later[cell[p]]
        result[start : start + size] = sums[:, :size].T
    return result
