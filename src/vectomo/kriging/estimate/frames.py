"""The exact likelihood of the same paths in many unrelated frames.

The data of frame t are y_t = b + h_t + noise. The steady term b has the covariance K_s and is
the same in all frames. The terms h_t are independent, with the covariance K_f. One matrix,
P = (K_f + noise)^-1, serves all frames. A frame in which some paths m are missing or noisier has

    P_t = P - P[:, m] C_t P[m, :],    C_t = (P[m, m] + diag(1 / extra variance))^-1.

The time is thus linear in the number of frames.
"""

from functools import cached_property

import numpy as np
from scipy.linalg import cho_solve, solve_triangular

from vectomo._types import Mask, Reals
from vectomo.kriging.estimate.downweighted import WeakenedFrames
from vectomo.kriging.solve.linear import (
    cholesky,
    inverse_factor,
    inverse_from,
    inverses,
    log_determinant,
)

_NEGLIGIBLE = 1e-6  # a smaller relative weight counts as 0, and one as close to 1 counts as 1
_MOST_GROUPS = 6


class FrameSystem:
    """The factorised covariance of all data.

    Parameters
    ----------
    varying, steady : ndarray
        K_f, and K_s or None.
    precision : ndarray
        One over the noise variance, as [frame, path]. It is 0 for a missing value.
    """

    def __init__(self, varying: Reals, steady: Reals | None, precision: Reals) -> None:
        self.steady, (self.frames, self.size) = steady, precision.shape
        best = precision.max(axis=0)
        self._present = best > 0
        self._noise = 1 / np.where(self._present, best, best.max())
        weights = precision * self._noise
        weights[weights < _NEGLIGIBLE] = 0
        weights[weights > 1 - _NEGLIGIBLE] = 1
        self.precision = weights / self._noise
        self._factor = cholesky(varying, self._noise)
        self.log_determinant = self.frames * log_determinant(self._factor)
        # Frames are grouped by a rounded number of weakened paths, so that the groups are few.
        counts = (weights < 1).sum(axis=1)
        step = 1 + counts.max() // _MOST_GROUPS
        counts = np.minimum(-(-counts // step) * step, self.size)
        self._groups = [self._group(weights, counts == m, m) for m in np.unique(counts[counts > 0])]
        if steady is not None:
            present = np.ix_(self._present, self._present)
            self._shares = weights / np.maximum(weights.sum(axis=0), 1)
            pooled = cholesky(self._pooled[present])
            self._mean_covariance = inverse_from(pooled)
            self._steady_factor = cholesky(steady[present] + self._mean_covariance)
            self.log_determinant += log_determinant(pooled) + log_determinant(self._steady_factor)

    def solve(self, values: Reals) -> Reals:
        """Apply the inverse covariance to values [..., frame, path]."""
        solved = self._solve_each_frame(values)
        if self.steady is None:
            return solved
        means = solved.sum(axis=-2)[..., self._present] @ self._mean_covariance
        sums = cho_solve((self._steady_factor, True), means.T, check_finite=False).T
        steady = sums @ self.steady[self._present]
        solved = self._solve_each_frame(values - steady[..., None, :])
        # The frames' solutions add up to `sums`. Their rounding errors would not, and K_s, which
        # may be far larger than K_f, would magnify them.
        excess = np.zeros(steady.shape)
        excess[..., self._present] = solved.sum(axis=-2)[..., self._present] - sums
        return solved - excess[..., None, :] * self._shares

    def gradients(self, solved: Reals) -> tuple[Reals, Reals | None, Reals]:
        """Return twice the log likelihood's derivatives by K_f, K_s and each path's log noise."""
        by_varying, by_steady = solved.T @ solved - self._pooled, None
        if self.steady is not None:
            doubt, twice = self._doubt, np.zeros_like(self._doubt)
            for group in self._groups:
                blocks = group.correction @ group.block(doubt) @ group.correction
                twice += group.scattered(blocks, self.size)
            once = self._inverse @ self._corrections @ doubt
            by_varying += self.frames * doubt - once - once.T
            by_varying += self._inverse @ twice @ self._inverse
            by_steady = np.outer(solved.sum(axis=0), solved.sum(axis=0))
            by_steady[np.ix_(self._present, self._present)] -= inverse_from(self._steady_factor)
        return by_varying, by_steady, self.times_noise(solved**2 - self._diagonal).sum(axis=0)

    def times_noise(self, values: Reals) -> Reals:
        """Multiply values [frame, path] by their noise variances. Missing values give 0."""
        return np.divide(values, self.precision, np.zeros_like(values), where=self.precision > 0)

    def _group(self, weights: Reals, members: Mask, count: int) -> WeakenedFrames:
        frames = np.flatnonzero(members)[:, None]
        paths = np.argsort(weights[members], axis=1, kind="stable")[:, :count]
        own = weights[frames, paths]
        stiffness = own / np.maximum(1 - own, _NEGLIGIBLE**2) / self._noise[paths]
        blocks = self._inverse[paths[:, :, None], paths[:, None, :]]
        np.einsum("tmm->tm", blocks)[:] += stiffness
        corrections, logarithm = inverses(blocks)
        self.log_determinant += logarithm - np.log(stiffness[stiffness > 0]).sum()
        return WeakenedFrames(frames, paths, corrections)

    def _solve_each_frame(self, values: Reals) -> Reals:
        """Return P_t y_t."""
        solved = self._solve_complete(values)
        if not self._groups:
            return solved
        pulled = values.copy()
        for group in self._groups:
            weakened = solved[..., group.frames, group.paths]
            pulls = group.correction @ np.moveaxis(weakened.reshape(-1, *group.paths.shape), 0, -1)
            pulled[..., group.frames, group.paths] -= np.moveaxis(pulls, -1, 0).reshape(
                weakened.shape
            )
        return self._solve_complete(pulled) * (self.precision > 0)

    def _solve_complete(self, values: Reals) -> Reals:
        rows = values.reshape(-1, self.size)
        if len(rows) > self.size:  # matrix products are then much faster than substitution
            return (rows @ self._inverse_factor.T @ self._inverse_factor).reshape(values.shape)
        return cho_solve((self._factor, True), rows.T, check_finite=False).T.reshape(values.shape)

    @cached_property
    def _inverse_factor(self) -> Reals:
        return inverse_factor(self._factor)

    @cached_property
    def _inverse(self) -> Reals:
        return self._inverse_factor.T @ self._inverse_factor

    @cached_property
    def _corrections(self) -> Reals:
        """The sum of all C_t."""
        blocks = (group.scattered(group.correction, self.size) for group in self._groups)
        return sum(blocks, np.zeros((self.size, self.size)))

    @cached_property
    def _pooled(self) -> Reals:
        """The sum of all P_t."""
        if not self._groups:
            return self.frames * self._inverse
        return self.frames * self._inverse - self._inverse @ self._corrections @ self._inverse

    @cached_property
    def _doubt(self) -> Reals:
        """P Q P, with Q the posterior covariance of b: what a complete frame's precision loses."""
        assert self.steady is not None
        reach = solve_triangular(self._steady_factor, self.steady[self._present], lower=True)
        return np.asarray(self._inverse @ (self.steady - reach.T @ reach) @ self._inverse)

    @cached_property
    def _diagonal(self) -> Reals:
        """The inverse covariance's diagonal."""
        complete = np.diag(self._inverse) - (0 if self.steady is None else np.diag(self._doubt))
        diagonal = np.tile(complete, (self.frames, 1))
        for group in self._groups:
            rows = self._inverse[group.paths]
            covariance, crossed = group.correction, 0
            if self.steady is not None:
                covariance = covariance + covariance @ group.block(self._doubt) @ covariance
                crossed = 2 * group.correction @ self._doubt[group.paths]
            diagonal[group.frames[:, 0]] -= np.einsum(
                "tmp,tmp->tp", rows, covariance @ rows - crossed
            )
        return diagonal
