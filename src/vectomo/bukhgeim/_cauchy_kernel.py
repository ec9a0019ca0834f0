"""The kernel of the operators B and F.

Targets are taken a block at a time, one to a SIMD lane. Real and imaginary parts lie in
rows of one work array, at constant offsets, so that LLVM can prove that they do not overlap.
"""

import math

import numpy as np
from numba import prange

from vectomo._types import Complexes
from vectomo.bukhgeim._jit import kernel

LANES = 64
X, Y, QR, QI, AR, AI, B, HR, HI, WORK = (row * LANES for row in range(10))


@kernel("c16[:, ::1](c16[::1], c16[::1], c16[:, ::1], c16[::1], i8)")
def cauchy_sums(
    nodes: Complexes, weights: Complexes, modes: Complexes, targets: Complexes, count: int
) -> Complexes:
    """The first `count` modes of B at the targets. `count` and len(modes[0]) divide by 4."""
    result = np.empty((targets.size, count), np.complex128)
    for block in prange((targets.size + LANES - 1) // LANES):
        first = block * LANES
        used = min(LANES, targets.size - first)
        w, sums = np.empty(WORK), np.zeros(2 * LANES * count)
        for t in range(LANES):
            target = targets[first + min(t, used - 1)]
            w[X + t], w[Y + t] = target.real, target.imag
        for k in range(nodes.size):
            node, weight = nodes[k], weights[k] / (2 * math.pi)
            for t in range(LANES):
                dx, dy = node.real - w[X + t], node.imag - w[Y + t]
                inverse = 1 / (dx * dx + dy * dy)
                w[QR + t], w[QI + t] = (dx * dx - dy * dy) * inverse, -2 * dx * dy * inverse
                ur = (weight.real * dx + weight.imag * dy) * inverse
                ui = (weight.imag * dx - weight.real * dy) * inverse
                # With u = weight / (2 pi d), mode m gains (u / i - b) G[m] + b H[m], b = 2 Im u.
                w[AR + t], w[AI + t], w[B + t] = -ui, -ur, 2 * ui
                w[HR + t], w[HI + t] = 0.0, 0.0
            # Horner's rule from the top: H[m] = G[m] + q H[m + 1].
            for m in range(modes.shape[1] - 4, count - 1, -4):
                g = modes[k, m + 3], modes[k, m + 2], modes[k, m + 1], modes[k, m]
                for t in range(LANES):
                    qr, qi, hr, hi = w[QR + t], w[QI + t], w[HR + t], w[HI + t]
                    for s in range(4):
                        hr, hi = g[s].real + qr * hr - qi * hi, g[s].imag + qr * hi + qi * hr
                    w[HR + t], w[HI + t] = hr, hi
            for m in range(count - 4, -1, -4):
                g = modes[k, m + 3], modes[k, m + 2], modes[k, m + 1], modes[k, m]
                out = sums[2 * LANES * m :]
                for t in range(LANES):
                    qr, qi, hr, hi = w[QR + t], w[QI + t], w[HR + t], w[HI + t]
                    ar, ai, b = w[AR + t], w[AI + t], w[B + t]
                    for s in range(4):
                        gr, gi = g[s].real, g[s].imag
                        hr, hi = gr + qr * hr - qi * hi, gi + qr * hi + qi * hr
                        re = 2 * LANES * (3 - s) + t
                        out[re] = out[re] + ar * gr - ai * gi + b * hr
                        out[re + LANES] = out[re + LANES] + ar * gi + ai * gr + b * hi
                    w[HR + t], w[HI + t] = hr, hi
        for t in range(used):
            for m in range(count):
                at = 2 * LANES * m + t
                result[first + t, m] = complex(sums[at], sums[at + LANES])
    return result
