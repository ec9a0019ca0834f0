"""The posterior of the coefficients for a given prior and noise, by dense factorisation.

Coefficients are divided by their prior standard deviations D, which makes the posterior's
precision M = I + D N D. Its resolution matrix G = I - M^-1 tells how much the data decide.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import cho_solve, cholesky, lapack

from vectomo._types import Reals
from vectomo.spectral.forward.normal import NormalEquations


class DenseSolver:
    """Exact, at a cost of the cube of the basis's size."""

    def __init__(self, equations: NormalEquations) -> None:
        self.equations = equations
        self._shares = [share.block(np.arange(equations.basis.size)) for share in equations.shares]

    def __call__(self, deviations: Reals, precision: Reals) -> DensePosterior:
        """The posterior for these prior deviations, and precisions of the moments."""
        normal = precision[0] * self._shares[0]
        for share, own in zip(self._shares[1:], precision[1:], strict=True):
            normal += own * share
        normal *= deviations
        normal *= deviations[:, None]
        right_side = deviations * (precision @ self.equations.right_sides)
        factor = shifted_factor(normal)
        whitened_mean = cho_solve((factor, True), right_side, check_finite=False)
        return DensePosterior(deviations, factor, whitened_mean, self._shares, precision)


@dataclass(frozen=True, eq=False)
class DensePosterior:
    deviations: Reals
    factor: Reals  # the lower Cholesky factor of M
    whitened_mean: Reals
    _shares: list[Reals]
    _precision: Reals

    @property
    def mean(self) -> Reals:
        return self.deviations * self.whitened_mean

    def covariance_times(self, vector: Reals) -> Reals:
        solved = cho_solve((self.factor, True), self.deviations * vector, check_finite=False)
        return np.asarray(self.deviations * solved)

    def spread(self) -> Reals:
        """A matrix Q such that the covariance is Q Q^T."""
        return np.asarray(self.deviations[:, None] * lapack.dtrtri(self.factor, lower=True)[0].T)

    @cached_property
    def resolutions(self) -> tuple[Reals, Reals, Reals]:
        """The diagonals of G and of G^2, and the shares of the trace of G due to each moment."""
        lower = lapack.dpotri(self.factor, lower=True)[0]  # of M^-1; the rest is zero
        variance = lower.diagonal().copy()
        np.fill_diagonal(lower, 0)
        resolution = 1 - variance
        squared = resolution**2
        squared += np.einsum("ij,ij->i", lower, lower) + np.einsum("ij,ij->j", lower, lower)
        np.fill_diagonal(lower, variance / 2)
        sums = [self.deviations @ (lower.T * own) @ self.deviations for own in self._shares[:-1]]
        spent = 2 * self._precision[:-1] * sums
        return resolution, squared, np.append(spent, resolution.sum() - spent.sum())


def shifted_factor(matrix: Reals) -> Reals:
    """The lower Cholesky factor of I + matrix. Overwrites the matrix."""
    matrix.flat[:: len(matrix) + 1] += 1
    return np.asarray(cholesky(matrix.T, lower=True, overwrite_a=True, check_finite=False))
