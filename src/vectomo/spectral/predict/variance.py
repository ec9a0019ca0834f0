"""The variance that an uncertain field gives to the moments on any line.

The covariance of Ji and Jj is a sum of products of sinograms, and so a trigonometric polynomial.
It is found once on a small grid. After that a line costs the same, however large the basis is.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import fft

from vectomo._types import Complexes, Reals
from vectomo.spectral.basis.series import Basis, angular_waves
from vectomo.spectral.forward.lines import Lines

_BATCH = 32  # columns whose sinograms are held at once


@dataclass(frozen=True, eq=False)
class LineVariance:
    """The Fourier series of the covariance of Ji and Jj, for each i <= j."""

    rank: int
    series: dict[tuple[int, int], Complexes]

    @classmethod
    def of(cls, basis: Basis, columns: Reals, blur: float = 0.0) -> LineVariance:
        """For coefficients with the covariance columns @ columns.T.

        The result is averaged over the lines that lie within about `blur` radians of each other.
        """
        beta, psi = basis.grid
        profiles, waves = basis.profiles_at(beta), angular_waves(basis.highest_order + 1, psi)
        pairs = [(i, j) for j in range(basis.rank + 1) for i in range(j + 1)]
        sums = np.zeros((len(pairs), beta.size, psi.size))
        for first in range(0, columns.shape[1], _BATCH):
            amounts = (basis.to_sinograms @ columns[:, first : first + _BATCH]).T
            terms = profiles.mT @ (amounts.reshape(-1, *basis.sinogram_shape) @ waves)
            J = basis.summed(terms.swapaxes(0, 1))
            sums += [np.einsum("cbp,cbp->bp", J[i], J[j]) for i, j in pairs]
        series = (
            _series(own, (-1) ** (i + j), blur) for own, (i, j) in zip(sums, pairs, strict=True)
        )
        return cls(basis.rank, dict(zip(pairs, series, strict=True)))

    def on(self, lines: Lines) -> Reals:
        """The variance of Ik / size^(k + 1), indexed [k, line]."""
        variances = np.zeros((self.rank + 1, lines.beta.size))
        covariances = lines.real_values([*self.series.values()])
        for (i, j), covariance in zip(self.series, covariances, strict=True):
            for k in range(j, self.rank + 1):
                factor = lines.mixing(self.rank, k, i) * lines.mixing(self.rank, k, j)
                variances[k] += (1 if i == j else 2) * factor * covariance
        return np.maximum(variances, 0)


def _series(values: Reals, sign: int, blur: float) -> Complexes:
    """For values on the grid that are even in beta, and change by `sign` on a reversed line."""
    turn = np.hstack([values, sign * values[::-1]])
    series = fft.fftshift(fft.fft2(np.vstack([turn, turn[::-1]]), norm="forward"))
    k, order = (np.arange(-count, count) for count in values.shape)
    half_step = np.exp(-0.5j * np.pi * k / len(values))  # the grid's first beta is not 0
    window = np.exp(-(blur**2) * (k[:, None] ** 2 + order**2) / 2)
    return np.asarray(series * half_step[:, None] * window)
