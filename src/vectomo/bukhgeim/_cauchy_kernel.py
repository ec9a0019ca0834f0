"""The kernel of the operators B and F; `cauchy` has the formula.

Targets are taken a block at a time, one to a SIMD lane. Real and imaginary parts lie in
rows of one work array, at constant offsets, so that LLVM can prove that they do not overlap.
"""

import numpy as np

from vectomo._jit import kernel, over_targets
from vectomo._types import Complexes

LANES = 64  # as in `_jit`; stated here because Numba's cache watches only this file
#: The recurrence is written out for this many modes at a time, to keep its state in registers.
UNROLLED = 4
# The rows of the work array: the target, 1 / d, q, and the state of the recurrence.
X, Y, UR, UI, QR, QI, HR, HI, WORK = (row * LANES for row in range(9))


@over_targets
@kernel("c16[:, ::1](c16[::1], c16[::1], c16[:, ::1], i8)")
def cauchy_sums(targets: Complexes, nodes: Complexes, series: Complexes, count: int) -> Complexes:
    """For i < count, the sum over nodes and j >= 0 of series[i + j] q^j / d.

    `count` and the length of each node's series are multiples of `UNROLLED`.
    """
    result = np.empty((targets.size, count), np.complex128)
    for first in range(0, targets.size, LANES):
        used = min(LANES, targets.size - first)
        w, sums = np.empty(WORK), np.zeros(2 * LANES * count)
        for t in range(LANES):
            target = targets[first + min(t, used - 1)]
            w[X + t], w[Y + t] = target.real, target.imag
        for k in range(nodes.size):
            node = nodes[k]
            for t in range(LANES):
                dx, dy = node.real - w[X + t], node.imag - w[Y + t]
                inverse = 1 / (dx * dx + dy * dy)
                w[UR + t], w[UI + t] = dx * inverse, -dy * inverse
                w[QR + t], w[QI + t] = (dx * dx - dy * dy) * inverse, -2 * dx * dy * inverse
                w[HR + t], w[HI + t] = 0.0, 0.0
            # Horner's rule from the top: H[m] = series[m] + q H[m + 1].
            for m in range(series.shape[1] - UNROLLED, count - 1, -UNROLLED):
                g = series[k, m + 3], series[k, m + 2], series[k, m + 1], series[k, m]
                for t in range(LANES):
                    qr, qi, hr, hi = w[QR + t], w[QI + t], w[HR + t], w[HI + t]
                    for s in range(UNROLLED):
                        hr, hi = g[s].real + qr * hr - qi * hi, g[s].imag + qr * hi + qi * hr
                    w[HR + t], w[HI + t] = hr, hi
            for m in range(count - UNROLLED, -1, -UNROLLED):
                g = series[k, m + 3], series[k, m + 2], series[k, m + 1], series[k, m]
                out = sums[2 * LANES * m :]
                for t in range(LANES):
                    qr, qi, hr, hi = w[QR + t], w[QI + t], w[HR + t], w[HI + t]
                    ur, ui = w[UR + t], w[UI + t]
                    for s in range(UNROLLED):
                        hr, hi = g[s].real + qr * hr - qi * hi, g[s].imag + qr * hi + qi * hr
                        re = 2 * LANES * (UNROLLED - 1 - s) + t
                        out[re] = out[re] + ur * hr - ui * hi
                        out[re + LANES] = out[re + LANES] + ur * hi + ui * hr
                    w[HR + t], w[HI + t] = hr, hi
        for t in range(used):
            for m in range(count):
                at = 2 * LANES * m + t
                result[first + t, m] = complex(sums[at], sums[at + LANES])
    return result
