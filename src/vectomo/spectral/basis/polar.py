"""Fast transforms between Zernike series and values on a polar grid of the unit disc."""

from __future__ import annotations

import numpy as np
from scipy import fft

from vectomo._types import Complexes
from vectomo.spectral.basis.zernike import polynomials

_SPARE = 16  # degrees beyond the series', for the smooth factors by which values are multiplied


class PolarGrid:
    """Gauss nodes in r^2 by equal angles. Single precision is enough for all its uses.

    Series hold coefficients of sqrt(n + 1) Z_n^m, which have mean square 1, ordered by n and m.
    """

    def __init__(self, degree: int) -> None:
        nodes, weights = np.polynomial.legendre.leggauss((degree + _SPARE) // 2 + 1)
        radii, angles = np.sqrt((nodes + 1) / 2), fft.next_fast_len(2 * degree + _SPARE)
        self.points = radii[:, None] * np.exp(2j * np.pi * np.arange(angles) / angles)
        #: Each point's share of the disc.
        self.areas = (weights[:, None] / 2 / angles).astype("f4")
        self.n = np.repeat(np.arange(degree + 1), np.arange(1, degree + 2))
        m = 2 * np.arange(self.n.size) - self.n * (self.n + 2)
        self._where = np.abs(m), (self.n - np.abs(m)) // 2, (m < 0).astype(int)
        values = polynomials(degree, radii + 0j).real * np.sqrt(self.n + 1)[:, None]
        #: The square of each term at each radius.
        self.squares = values**2
        self._radial = np.zeros((degree + 1, radii.size, degree // 2 + 1), "f4")
        self._radial[self._where[0], :, self._where[1]] = values

    def values(self, series: Complexes) -> Complexes:
        """From series [row, term] to values [row, radius, angle]."""
        orders, radii, depth = self._radial.shape
        table = np.zeros((orders, depth, 2, len(series)), "c8")
        table[self._where] = series.T
        rings = self._radial @ table.reshape(orders, depth, -1).view("f4")
        rings = rings.view("c8").reshape(orders, radii, 2, -1).transpose(2, 3, 1, 0)
        modes = np.zeros((len(series), *self.points.shape), "c8")
        modes[..., :orders], modes[..., :-orders:-1] = rings[0], rings[1, ..., 1:]
        return np.asarray(fft.ifft(modes, norm="forward", overwrite_x=True))

    def series(self, values: Complexes) -> Complexes:
        """The inverse of `values`: the projection on the polynomials."""
        orders, radii, depth = self._radial.shape
        modes = fft.fft(values * self.areas, overwrite_x=True).T
        rings = np.zeros((orders, radii, 2, len(values)), "c8")
        rings[:, :, 0], rings[1:, :, 1] = modes[:orders], modes[:-orders:-1]
        table = self._radial.mT @ rings.reshape(orders, radii, -1).view("f4")
        return np.asarray(table.view("c8").reshape(orders, depth, 2, -1)[self._where].T)
