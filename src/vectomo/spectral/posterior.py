"""The posterior of the coefficients for a given prior and noise, by dense factorisation.

Coefficients are divided by their prior standard deviations D, which makes the posterior's
precision M = I + D N D. Its resolution matrix G = I - M^-1 tells how much the data decide.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_solve, cholesky, lapack

from vectomo._types import Reals
from vectomo.spectral.normal import NormalEquations


@dataclass(frozen=True, eq=False)
class Posterior:
    mean: Reals
    whitened_mean: Reals
    probes: Reals  # rows of random signs
    resolved_probes: Reals  # G times each
    resolution: Reals  # the diagonal of G
    squared_resolution: Reals  # the diagonal of G^2
    spent_on_I0: float  # the part of the trace of G that is due to I0
    spread: Callable[[], Reals]  # gives Q with covariance Q Q^T
    converged: bool = True


def random_probes(size: int) -> Reals:
    """Seeded, so that the same data always give the same answer."""
    return np.random.default_rng(0).choice([-1.0, 1.0], (3, size))


def whitened_factor(normal: Reals, deviations: Reals) -> Reals:
    """The lower Cholesky factor of I + D N D. Overwrites `normal`."""
    normal *= deviations
    normal *= deviations[:, None]
    normal.flat[:: deviations.size + 1] += 1
    return cholesky(normal.T, lower=True, overwrite_a=True, check_finite=False)


class DenseSolver:
    """Exact, at a cost of the cube of the basis's size."""

    def __init__(self, equations: NormalEquations) -> None:
        self._equations = equations
        self._shares = [share.block(np.arange(equations.basis.size)) for share in equations.shares]

    def __call__(self, deviations: Reals, precision: Reals) -> Posterior:
        factor = whitened_factor(
            precision[0] * self._shares[0] + precision[1] * self._shares[1], deviations
        )
        right_side = deviations * (precision @ self._equations.right_sides)
        probes = random_probes(deviations.size)
        solved = cho_solve((factor, True), np.vstack([right_side, probes]).T, check_finite=False).T
        lower = lapack.dpotri(factor, lower=True)[0]  # of M^-1; the rest is zero
        variance = lower.diagonal().copy()
        np.fill_diagonal(lower, 0)
        resolution = 1 - variance
        squared = (
            resolution**2
            + np.einsum("ij,ij->i", lower, lower)
            + np.einsum("ij,ij->j", lower, lower)
        )
        np.fill_diagonal(lower, variance / 2)
        spent = 2 * precision[0] * deviations @ (lower.T * self._shares[0]) @ deviations

        def spread() -> Reals:
            return deviations[:, None] * lapack.dtrtri(factor, lower=True)[0].T

        mean, resolved = solved[0], probes - solved[1:]
        return Posterior(
            deviations * mean, mean, probes, resolved, resolution, squared, float(spent), spread
        )
