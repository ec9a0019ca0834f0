"""Values and derivatives of series in Zernike polynomials, ordered by n and then m."""

import finufft
import numpy as np

from vectomo._types import Complexes, Indices

_PRECISION = 1e-12


def _row(n: int) -> slice:
    return slice(n * (n + 1) // 2, (n + 1) * (n + 2) // 2)


def row_of(n: Indices, m: Indices) -> Indices:
    """The place of Z_n^m in a series."""
    return n * (n + 1) // 2 + (n + m) // 2


def polynomials(degree: int, z: Complexes) -> Complexes:
    """One row per polynomial, by Z_n^m = z Z_(n-1)^(m-1) + conj(z) Z_(n-1)^(m+1) - Z_(n-2)^m."""
    table = np.empty((_row(degree).stop, z.size), complex)
    table[0] = 1
    conjugate = z.conj()
    for n in range(1, degree + 1):
        row, previous = table[_row(n)], table[_row(n - 1)]
        np.multiply(previous, conjugate, out=row[:-1])
        row[-1] = 0
        row[1:] += previous * z
        if n > 1:
            row[1:-1] -= table[_row(n - 2)]
    return table


def fourier_sum(degree: int, series: Complexes, z: Complexes) -> Complexes:
    """The series at points of the closed unit disc, at a cost that hardly grows with the degree.

    With |z| = cos(phi), the series is a trigonometric polynomial in phi and in the polar angle.
    """
    size = 2 * degree + 1
    radial = polynomials(degree, np.cos(2 * np.pi * np.arange(size) / size) + 0j).real
    rings = np.zeros((size, size), complex)  # [m + degree, phi]
    for n in range(degree + 1):
        rings[degree - n : degree + n + 1 : 2] += series[_row(n), None] * radial[_row(n)]
    modes = np.fft.fftshift(np.fft.fft(rings, norm="forward"), axes=1)
    angles = np.angle(z), np.arccos(np.abs(z))
    return np.asarray(finufft.nufft2d2(*angles, modes, isign=1, eps=_PRECISION, nthreads=1))


def wirtinger_derivatives(degree: int, series: Complexes) -> tuple[Complexes, Complexes]:
    """The series of d/dz and d/dconj(z).

    They are the sums of (k + 1) Z_k^(m-1) and of (k + 1) Z_k^(m+1) over k = n - 1, n - 3, ...
    """
    d_dz, d_dconj = np.zeros((2, series.size), complex)
    tails = [np.zeros(degree + 3, complex), np.zeros(degree + 2, complex)]
    for n in range(degree, 0, -1):
        tail = series[_row(n)] + tails[0][1:-1]
        tails = [tails[1], tail]
        d_dz[_row(n - 1)], d_dconj[_row(n - 1)] = n * tail[1:], n * tail[:-1]
    return d_dz, d_dconj
