"""The kernel of the operator T; `pompeiu` has the formulas.

Targets are taken a block at a time, one to a SIMD lane. Real and imaginary parts lie in
rows of one work array, at constant offsets, so that LLVM can prove that they do not overlap.
"""

import math

import numpy as np
from numba import njit, prange

from vectomo._types import Complexes, Indices, Reals
from vectomo.bukhgeim._jit import kernel

LANES = 64
X, Y, QR, QI, PR, PI, LR, LI = (row * LANES for row in range(8))
TERMS = 8 * LANES  # eight terms of the series, real and imaginary rows in turn
WORK = TERMS + 16 * LANES

_helper = njit(inline="always", fastmath={"contract"}, error_model="numpy")


@_helper
def _geometry(w: Reals, vertex: complex, angles: Reals) -> None:
    """Per lane: d = vertex - target in P, q = conj(d) / d in Q, and log d in L."""
    for t in range(LANES):
        dx, dy = vertex.real - w[X + t], vertex.imag - w[Y + t]
        square = max(dx * dx + dy * dy, 1e-300)  # d log d vanishes at the vertex itself
        w[QR + t], w[QI + t] = (dx * dx - dy * dy) / square, -2 * dx * dy / square
        w[PR + t], w[PI + t], w[LR + t] = dx, dy, square
    for t in range(LANES):
        w[LR + t] = 0.5 * math.log(w[LR + t])
        # Measured from the upward direction: the branch cut then misses a mesh above its chord.
        w[LI + t] = angles[t] = math.atan2(-w[PR + t], w[PI + t])


@_helper
def _add_first_mode(w: Reals, sums: Reals, moments: Complexes, scaled: Complexes) -> None:
    """Horner's rule for one mode; `scaled[j]` is moments[j] / (j (j - 1))."""
    hr_at, hi_at = TERMS, TERMS + LANES
    for t in range(2 * LANES):
        w[hr_at + t] = 0.0
    for j in range(scaled.size - 4, 1, -4):
        g = scaled[j + 3], scaled[j + 2], scaled[j + 1], scaled[j]
        for t in range(LANES):
            qr, qi, hr, hi = w[QR + t], w[QI + t], w[hr_at + t], w[hi_at + t]
            for s in range(4):
                hr, hi = g[s].real + qr * hr - qi * hi, g[s].imag + qr * hi + qi * hr
            w[hr_at + t], w[hi_at + t] = hr, hi
    x0, x1 = moments[0], moments[1]
    for t in range(LANES):
        q, log = complex(w[QR + t], w[QI + t]), complex(w[LR + t], w[LI + t])
        tail = q * complex(w[hr_at + t], w[hi_at + t])
        term = complex(w[PR + t], w[PI + t]) * (log * x0 + q * (tail - (1 + log) * x1))
        sums[t] += term.real
        sums[LANES + t] += term.imag


@_helper
def _add_all_modes(w: Reals, sums: Reals, x: Complexes, count: int) -> None:
    """Correlate the series' terms, eight at a time, with the vertex's moments."""
    for j in range(0, count, 8):
        for s in range(8):
            term = w[TERMS + 2 * LANES * s :]
            factor = 1 / max((j + s) * (j + s - 1), 1)
            for t in range(LANES):
                power = complex(w[PR + t], w[PI + t])
                term[t], term[LANES + t] = factor * power.real, factor * power.imag
                power *= complex(w[QR + t], w[QI + t])
                w[PR + t], w[PI + t] = power.real, power.imag
        if j == 0:
            for t in range(LANES):
                log = complex(w[LR + t], w[LI + t])
                at = TERMS + t
                zeroth = complex(w[at], w[at + LANES]) * log
                first = -complex(w[at + 2 * LANES], w[at + 3 * LANES]) * (1 + log)
                w[at], w[at + LANES] = zeroth.real, zeroth.imag
                w[at + 2 * LANES], w[at + 3 * LANES] = first.real, first.imag
        for m in range(count - j):
            i = m + j
            g = x[i], x[i + 1], x[i + 2], x[i + 3], x[i + 4], x[i + 5], x[i + 6], x[i + 7]
            out = sums[2 * LANES * m :]
            for t in range(LANES):
                real, imag = out[t], out[LANES + t]
                for s in range(8):
                    kr, ki = w[TERMS + 2 * LANES * s + t], w[TERMS + 2 * LANES * s + LANES + t]
                    real = real + kr * g[s].real - ki * g[s].imag
                    imag = imag + kr * g[s].imag + ki * g[s].real
                out[t], out[LANES + t] = real, imag


@kernel("c16[:, ::1](c16[::1], c16[:, ::1], c16[:, ::1], i8[:, ::1], c16[:, ::1], c16[::1], i8)")
def pompeiu_sums(
    vertices: Complexes,
    moments: Complexes,
    scaled: Complexes,
    edges: Indices,
    edge_sums: Complexes,
    targets: Complexes,
    count: int,
) -> Complexes:
    """-pi T at the targets: one mode, or all `count`. Rows of `moments` end in 8 or more zeros."""
    result = np.empty((targets.size, count), np.complex128)
    for block in prange((targets.size + LANES - 1) // LANES):
        first = block * LANES
        used = min(LANES, targets.size - first)
        w, sums = np.empty(WORK), np.zeros(2 * LANES * count)
        angles = np.empty((vertices.size, LANES))
        for t in range(LANES):
            target = targets[first + min(t, used - 1)]
            w[X + t], w[Y + t] = target.real, target.imag
        for v in range(vertices.size):
            _geometry(w, vertices[v], angles[v])
            if count == 1:
                _add_first_mode(w, sums, moments[v], scaled[v])
            else:
                _add_all_modes(w, sums, moments[v], count)
        for t in range(used):
            for m in range(count):
                at = 2 * LANES * m + t
                result[first + t, m] = complex(sums[at], sums[at + LANES])
        # An edge that crosses the logarithm's branch cut has been credited with a turn too many.
        for e in range(edges.shape[0]):
            start, stop = edges[e, 0], edges[e, 1]
            for t in range(used):
                swept = angles[stop, t] - angles[start, t]
                if abs(swept) > math.pi:
                    along = vertices[stop] - vertices[start]
                    distance = ((vertices[start] - targets[first + t]).conjugate() * along).imag
                    turn = -1j * math.copysign(2 * math.pi, swept) * distance / along
                    for m in range(count):
                        result[first + t, m] += turn * edge_sums[e, m]
    return result
