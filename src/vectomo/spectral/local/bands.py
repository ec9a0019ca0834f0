"""Splits whitened coefficients into maps of the disc, one for each band of degrees."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse

from vectomo._types import Complexes, Reals
from vectomo.spectral.basis.polar import PolarGrid
from vectomo.spectral.basis.series import POTENTIAL, Basis
from vectomo.spectral.basis.zernike import row_of

_LOWEST_PEAK = 8  # lower degrees are too wide to belong to any one place
_PEAK_RATIO = 1.5


class Bands:
    """A tight frame: joining the maps of a vector gives the vector back.

    Each part is shown as a scalar, like its stream function or its potential. A map holds the
    solenoidal part as its real part and the potential part as its imaginary part.
    """

    def __init__(self, basis: Basis) -> None:
        self.grid = PolarGrid(basis.degree + 1)
        count = 1 + round(np.log(basis.degree / _LOWEST_PEAK) / np.log(_PEAK_RATIO))
        self.peaks = np.geomspace(_LOWEST_PEAK, basis.degree, count)
        self._windows = np.sqrt(self.window_squares(self.grid.n - 1)).astype("f4")
        #: The mean square of either part of a map of white noise: [band, radius, 1].
        self.densities = (self._windows**2 @ self.grid.squares)[..., None]

        # The field of degree n and order l becomes Re(unit Z_(n+1)^l), scaled to mean square 1.
        is_potential = basis.part == POTENTIAL
        lower, upper = basis.amounts.T
        unit = np.where(upper != 0, upper, lower) * np.where(is_potential, -1j, 1)
        unit *= np.where(basis.order > 0, 0.5**0.5, 0.5) / np.abs(unit)
        entries = np.concatenate([unit, unit.conj()]) * np.tile(np.where(is_potential, 1j, 1), 2)
        n, m = np.tile(basis.n + 1, 2), np.concatenate([basis.order, -basis.order])
        where = row_of(n, m), np.tile(np.arange(basis.size), 2)
        self._to_series = sparse.csr_array((entries, where), (self.grid.n.size, basis.size))

    def window_squares(self, degrees: Reals) -> Reals:
        """The share [band, degree] of each degree's energy that each band holds."""
        place, peaks = np.log(np.maximum(degrees, 1)), np.log(self.peaks)
        hats = np.stack([np.interp(place, peaks, unit) for unit in np.eye(peaks.size)])
        return np.asarray(np.sin(np.pi / 2 * hats) ** 2)

    def split(self, vector: Reals) -> Complexes:
        """The maps [band, radius, angle]."""
        return self.grid.values(self._windows * (self._to_series @ vector).astype("c8"))

    def join(self, maps: Complexes) -> Reals:
        """The transpose of `split`."""
        series = (self._windows * self.grid.series(maps)).sum(axis=0)
        return np.asarray((series.conj() @ self._to_series).real)

    def scaling(self, factors: Reals) -> Callable[[Reals], Reals]:
        """The symmetric operator that multiplies maps by factors [band, radius, angle, part]."""
        # Only the change goes through single precision, since the vector may be far larger.
        excess = (factors - 1).astype("f4")

        def scaled(vector: Reals) -> Reals:
            return vector + self.join((pairs_of(self.split(vector)) * excess).view("c8")[..., 0])

        return scaled


def pairs_of(values: Complexes) -> Reals:
    """The real and imaginary parts, along a new last axis."""
    return np.asarray(np.ascontiguousarray(values)[..., None].view(values.real.dtype))
