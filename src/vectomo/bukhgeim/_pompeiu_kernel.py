"""The kernels of the operator T; `pompeiu` has the formulas.

For one mode, targets are taken a block at a time, one to a SIMD lane. Real and imaginary parts lie
in rows of one work array, at constant offsets, so that LLVM can prove that they do not overlap.
"""

import math

import numpy as np

from vectomo._jit import kernel, over_targets
from vectomo._types import Complexes, Indices, Reals

LANES = 64  # as in `_jit`; stated here because Numba's cache watches only this file
#: Horner's rule is written out for this many modes at a time, to keep its state in registers.
UNROLLED = 4
#: A cubic B-spline joins this many neighbouring samples of a table.
TAPS = 4
#: Stands in for |d|^2 = 0, at a target that is a vertex. Every term vanishes there.
TINY = 1e-300
# This many targets use a vertex's spectrum in turn, while it is in the first-level cache.
_TARGETS_PER_PASS = 4
# The rows of the work array: the target, q, the state of Horner's rule, and the sum so far.
X, Y, QR, QI, HR, HI, SR, SI, WORK = (row * LANES for row in range(9))


@over_targets
@kernel("c16[::1](c16[::1], c16[::1], c16[:, ::1])")
def series_sums(targets: Complexes, vertices: Complexes, series: Complexes) -> Complexes:
    """The sum over vertices and j >= 0 of d q^j series[j]. `UNROLLED` divides its length."""
    result = np.empty(targets.size, np.complex128)
    for first in range(0, targets.size, LANES):
        used = min(LANES, targets.size - first)
        w = np.zeros(WORK)
        for t in range(LANES):
            target = targets[first + min(t, used - 1)]
            w[X + t], w[Y + t] = target.real, target.imag
        for v in range(vertices.size):
            vertex = vertices[v]
            for t in range(LANES):
                dx, dy = vertex.real - w[X + t], vertex.imag - w[Y + t]
                inverse = 1 / (dx * dx + dy * dy + TINY)
                w[QR + t], w[QI + t] = (dx * dx - dy * dy) * inverse, -2 * dx * dy * inverse
                w[HR + t], w[HI + t] = 0.0, 0.0
            for j in range(series.shape[1] - UNROLLED, -1, -UNROLLED):
                g = series[v, j + 3], series[v, j + 2], series[v, j + 1], series[v, j]
                for t in range(LANES):
                    qr, qi, hr, hi = w[QR + t], w[QI + t], w[HR + t], w[HI + t]
                    for s in range(UNROLLED):
                        hr, hi = g[s].real + qr * hr - qi * hi, g[s].imag + qr * hi + qi * hr
                    w[HR + t], w[HI + t] = hr, hi
            for t in range(LANES):
                dx, dy = vertex.real - w[X + t], vertex.imag - w[Y + t]
                w[SR + t] += dx * w[HR + t] - dy * w[HI + t]
                w[SI + t] += dx * w[HI + t] + dy * w[HR + t]
        for t in range(used):
            result[first + t] = complex(w[SR + t], w[SI + t])
    return result


@over_targets
@kernel("c16[:, ::1](c16[::1], c16[::1], f8[:, :, ::1], f8[:, :, ::1])")
def spectrum_sums(
    targets: Complexes, vertices: Complexes, spectra: Reals, splines: Reals
) -> Complexes:
    """For each frequency k < L, the sum over vertices of |d| g(pi k / L - arg d) spectra[k].

    The middle axis of `spectra` and `splines` holds the real and the imaginary part. With P
    phases, splines[p, :, n] is the B-spline coefficient of g at pi (n - 1 + p / P) / L, so those
    for all k lie side by side. `spectra` runs on to 2 L. Both it and g change sign after L
    frequencies, so any L consecutive products will do, and the table is always read from its start.
    """
    table = splines.copy()  # Numba aligns its own arrays for SIMD
    phases, length = table.shape[0] - (TAPS - 1), table.shape[2]
    result = np.empty((targets.size, length), np.complex128)
    for first in range(0, targets.size, _TARGETS_PER_PASS):
        used = min(_TARGETS_PER_PASS, targets.size - first)
        sums = np.zeros((used, 2, 2 * length))
        for v in range(vertices.size):
            for t in range(used):
                d = vertices[v] - targets[first + t]
                # Below the target, -d takes the place of d, and g changes sign.
                size = math.copysign(math.sqrt(d.real * d.real + d.imag * d.imag), d.imag)
                angle = math.pi / 2 - math.atan(d.real / (d.imag + math.copysign(TINY, d.imag)))
                place = -angle / math.pi * length * phases
                below = math.floor(place)
                n, p = divmod(below - 1, phases)
                u, rest = place - below, 1 - (place - below)
                w0, w1 = size * rest**3 / 6, size * (2 / 3 - u * u * (1 - u / 2))
                w3, w2 = size * u**3 / 6, size * (2 / 3 - rest * rest * (1 - rest / 2))
                for i in range(length):
                    k = np.uint64(i - 1 - n)  # unsigned, or Numba tests it for a negative index
                    gr = w0 * table[p, 0, i] + w1 * table[p + 1, 0, i]
                    gi = w0 * table[p, 1, i] + w1 * table[p + 1, 1, i]
                    gr = gr + w2 * table[p + 2, 0, i] + w3 * table[p + 3, 0, i]
                    gi = gi + w2 * table[p + 2, 1, i] + w3 * table[p + 3, 1, i]
                    xr, xi = spectra[v, 0, k], spectra[v, 1, k]
                    sums[t, 0, k] = sums[t, 0, k] + gr * xr - gi * xi
                    sums[t, 1, k] = sums[t, 1, k] + gr * xi + gi * xr
        for t in range(used):
            for i in range(length):
                j = i + length
                result[first + t, i] = complex(
                    sums[t, 0, i] + sums[t, 0, j], sums[t, 1, i] + sums[t, 1, j]
                )
    return result


@over_targets
@kernel("c16[:, ::1](c16[::1], c16[::1], c16[:, ::1], i8[:, ::1], c16[:, ::1])")
def logarithm_sums(
    targets: Complexes,
    vertices: Complexes,
    moments: Complexes,
    edges: Indices,
    edge_sums: Complexes,
) -> Complexes:
    """The sum over vertices of d log(d) X[i] - conj(d) (1 + log d) X[i + 1].

    Rows 2 v and 2 v + 1 of `moments` hold X[i] and X[i + 1] of vertex v.
    """
    result = np.empty((targets.size, moments.shape[1]), np.complex128)
    factors, angles = np.empty((LANES, 2 * vertices.size), np.complex128), np.empty(vertices.size)
    for first in range(0, targets.size, LANES):
        used = min(LANES, targets.size - first)
        turns = np.zeros((used, moments.shape[1]), np.complex128)
        for t in range(used):
            target = targets[first + t]
            for v in range(vertices.size):
                d = vertices[v] - target
                # The angle is measured from the upward direction. The logarithm's branch cut then
                # points down, and misses a mesh above its chord. atan is twice as fast as atan2.
                angle = math.atan(-d.real / (d.imag + math.copysign(TINY, d.imag)))
                if math.copysign(1.0, d.imag) < 0:
                    angle -= math.copysign(math.pi, d.real)
                log = complex(0.5 * math.log(d.real * d.real + d.imag * d.imag + TINY), angle)
                factors[t, 2 * v], factors[t, 2 * v + 1] = d * log, -d.conjugate() * (1 + log)
                angles[v] = angle
            # Along an edge that crosses the cut, the logarithm has changed by a turn too much.
            for e in range(edges.shape[0]):
                start, stop = edges[e, 0], edges[e, 1]
                swept = angles[stop] - angles[start]
                if abs(swept) > math.pi:
                    along = vertices[stop] - vertices[start]
                    distance = ((vertices[start] - target).conjugate() * along).imag
                    turn = -1j * math.copysign(2 * math.pi, swept) * distance / along
                    for m in range(moments.shape[1]):
                        turns[t, m] += turn * edge_sums[e, m]
        sums = factors[:used] @ moments
        for t in range(used):
            for m in range(moments.shape[1]):
                result[first + t, m] = sums[t, m] + turns[t, m]
    return result
