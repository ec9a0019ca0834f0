"""The posterior without its matrix, for degrees too high to factor.

The coefficients are L x for white x, so the posterior's precision is M = I + L^T N L. Its
resolution matrix G = I - M^-1 maps the true x to the mean that noiseless data would give.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from vectomo._threads import side_by_side
from vectomo._types import Indices, Reals
from vectomo.spectral.forward.gridded_sums import GriddedSums
from vectomo.spectral.forward.lines import Lines
from vectomo.spectral.forward.normal import NormalEquations
from vectomo.spectral.forward.projector import Projector
from vectomo.spectral.rough.schwarz import Schwarz

_MOST_STEPS = 300
# Single precision must resolve the prior beside the data, in fields that the rays do not see. There
# are such fields from about this degree on, and this is the largest ratio of the two.
_ALL_SEEN, _SINGLE_RANGE = 8, 1e7
_NOISY_RAYS = 30_000  # a random share of the rays gives noise of the right covariance
_NOISE_PRECISION = 1e-6  # of its transform


@dataclass(frozen=True, eq=False)
class Responses:
    """Posterior means of x."""

    mean: Reals  # for the data
    noise: Reals  # one row for each draw of pure noise
    resolved: Reals  # one row for each noiseless draw of the prior: G times white noise


class IterativeSolver:
    """Preconditioned conjugate gradients for M."""

    def __init__(
        self, sums: GriddedSums, equations: NormalEquations, lines: Lines, weights: Reals
    ) -> None:
        self.equations, self._lines, self._weights = equations, lines, weights
        self._schwarz = Schwarz(sums, equations)

    def prepare(self, factor: sparse.csr_array, precision: Reals) -> None:
        """Set L, and the precisions of I0 and I1."""
        self._factor, self._transposed, self.precision = factor, factor.T.tocsr(), precision
        self._normal = self.equations.operator(precision)
        self._schwarz.prepare(factor, precision)
        # Steps are taken with the operator in single precision, scaled to fit its range.
        self._scale = float(precision.max())
        self._quick = self.equations.operator(precision / self._scale).in_single_precision()
        self._ratios = ratios = factor.power(2).sum(axis=1) * (precision @ self.equations.diagonals)
        self._is_gentle = ratios[self.equations.basis.n >= _ALL_SEEN].max() < _SINGLE_RANGE

    def data_pull(self) -> Reals:
        """The right side whose solution is the posterior mean."""
        return np.asarray(self._transposed @ (self.precision @ self.equations.right_sides))

    def noise_pull(self, seed: int) -> Reals:
        """The right side that a draw of pure noise would give."""
        rng, lines, weights = np.random.default_rng(seed), self._lines, self._weights
        if weights.shape[1] > _NOISY_RAYS:
            some = np.sort(rng.integers(weights.shape[1], size=_NOISY_RAYS))
            lines, weights = lines[some], weights[:, some] * (weights.shape[1] / _NOISY_RAYS)
        white = rng.standard_normal(weights.shape) * np.sqrt(self.precision[:, None] * weights)
        pull = Projector(lines, self.equations.basis).adjoint(
            white[0], white[1], precision=_NOISE_PRECISION
        )
        return np.asarray(self._transposed @ pull)

    def guess(self, right_sides: Reals) -> Reals:
        """A start for white right sides, from the diagonal of M."""
        return np.asarray(right_sides / (1 + self._ratios))

    def solve(
        self,
        right_sides: Reals,
        start: Reals,
        tolerance: float,
        prior_precision: Callable[[Reals], Reals] | None = None,
    ) -> tuple[Reals, bool]:
        """Solve M x = b for each row, to `tolerance` posterior standard deviations.

        `prior_precision` replaces the identity in M. Also returns whether the iteration converged.
        """

        def apply(vectors: Reals, exactly: bool) -> Reals:
            fields = (self._factor @ vectors.T).T
            if exactly or not self._is_gentle:
                images = self._normal @ fields
            else:
                size = np.abs(fields).max() or 1.0
                images = self._quick @ (fields / size) * (size * self._scale)
            images = self._transposed @ images.T
            if prior_precision is not None:
                vectors = np.stack([prior_precision(vector) for vector in vectors])
            return np.asarray(vectors + images.T)

        def batch(rows: Indices) -> tuple[Reals, bool]:
            return _conjugate_gradients(
                apply, self._schwarz, right_sides[rows], start[rows], tolerance
            )

        # Always two batches, so that rounding does not depend on the number of threads.
        halves = side_by_side(batch, np.array_split(np.arange(len(start)), min(2, len(start))))
        return np.vstack([half[0] for half in halves]), all(half[1] for half in halves)


def _conjugate_gradients(
    apply: Callable[[Reals, bool], Reals],
    precondition: Callable[[Reals], Reals],
    right_sides: Reals,
    solutions: Reals,
    tolerance: float,
) -> tuple[Reals, bool]:
    """All rows in step, which shares the preconditioner's traffic; SciPy takes one at a time."""
    residuals = right_sides - apply(solutions, True)
    directions = precondition(residuals)
    energy = np.vecdot(residuals, directions)
    for _ in range(_MOST_STEPS):
        # Under a prior that is far too low the mean is large, and needs only relative accuracy.
        size = np.maximum(np.vecdot(solutions, solutions), solutions.shape[1])
        busy = np.flatnonzero(energy > tolerance**2 * size)
        if not busy.size:
            return solutions, True
        images = apply(directions[busy], False)
        step = (energy[busy] / np.vecdot(directions[busy], images))[:, None]
        solutions[busy] += step * directions[busy]
        residuals[busy] -= step * images
        corrections = precondition(residuals[busy])
        new_energy = np.vecdot(residuals[busy], corrections)
        directions[busy] = corrections + (new_energy / energy[busy])[:, None] * directions[busy]
        energy[busy] = new_energy
    return solutions, False
