"""The solve for many paths, by the normal equations of the waves' coefficients."""

import numpy as np
from scipy.linalg import cho_solve, solve_triangular

from vectomo._threads import side_by_side
from vectomo._types import Indices, Mask, Reals
from vectomo.kriging.data.record import Segments
from vectomo.kriging.prior.truncation import Prior
from vectomo.kriging.solve.batches import batches, summed
from vectomo.kriging.solve.linear import cholesky

_KEPT_VALUES = 1.2e8  # integrals that are kept between passes over the paths: 480 MB
_DRAWS = 32  # from the posterior; they give a path's leverage to a quarter of its size
_HIGH_LEVERAGE = 0.2  # above it, that is too rough and the leverage is computed exactly


class WaveSolver:
    """Kriging in the space of the coefficients. See `Solver` for the methods.

    The frames are independent, and all have the same precision. With A the integrals of the
    waves, each scaled to a coefficient of variance 1, and W the precision, the coefficients
    solve (A^T W A + 1) c = A^T W y.
    """

    def __init__(self, prior: Prior, paths: Indices, segments: Segments, precision: Reals) -> None:
        self._prior, self._segments = prior, segments
        self._roots = np.sqrt(prior.variances[0])
        self._unresolved = prior.unresolved[0][:, paths].sum(axis=0)
        self._weights = precision[0] / (1 + precision[0] * self._unresolved)
        self._kept: dict[int, Reals] = {}
        self._batches = batches(len(segments), self._roots.size)

        def term(batch: slice) -> Reals:
            weighted = self._integrals(batch) * np.sqrt(self._weights[batch, None])
            return weighted.T @ weighted

        normal = summed(term, self._batches)
        normal *= self._roots
        normal *= self._roots[:, None]
        self._factor = cholesky(normal, 1.0)

    def solve(self, values: Reals) -> Reals:
        return self._weights * (values - self._on_paths(self.weights_of(values)))

    def left_out(self, values: Reals) -> tuple[Reals, Reals]:
        white = np.random.default_rng(0).standard_normal((self._roots.size, _DRAWS))
        draws = self._roots * solve_triangular(self._factor, white, lower=True, trans="T").T
        on_paths = self._on_paths(np.concatenate([draws, self.weights_of(values)]))
        fitted, variances = on_paths[_DRAWS:], np.mean(on_paths[:_DRAWS] ** 2, axis=0)
        high = np.flatnonzero(variances * self._weights > _HIGH_LEVERAGE)
        for batch in batches(high.size, self._roots.size):
            integrals = self._prior.integrals(self._segments[high[batch]])
            variances[high[batch]] = self._variance_of(integrals * self._roots)
        free = np.maximum(1 - variances * self._weights, np.finfo(float).eps)
        variances = np.broadcast_to(variances / free + self._unresolved, values.shape)
        return values - (values - fitted) / free, variances

    def weights_of(self, values: Reals) -> Reals:
        """Return the posterior mean [frame, wave] of the unscaled coefficients."""
        weighted = values * self._weights
        sums = summed(lambda batch: weighted[:, batch] @ self._integrals(batch), self._batches)
        return self._roots * cho_solve((self._factor, True), (self._roots * sums).T).T

    def mean(self, weights: Reals, sampled: Reals, carrying: Mask) -> Reals:
        return weights[:, carrying] @ sampled.T

    def variance(self, sampled: Reals, carrying: Mask) -> Reals:
        scaled = np.zeros((len(sampled), self._roots.size))
        scaled[:, carrying] = sampled * self._roots[carrying]
        return self._variance_of(scaled)[None]

    def _variance_of(self, scaled: Reals) -> Reals:
        whitened = solve_triangular(self._factor, scaled.T, lower=True, check_finite=False)
        return np.einsum("mq,mq->q", whitened, whitened)

    def _on_paths(self, coefficients: Reals) -> Reals:
        """Return the integrals [k, path] of the fields with the coefficients [k, wave]."""
        parts = side_by_side(lambda batch: coefficients @ self._integrals(batch).T, self._batches)
        return np.concatenate(parts, axis=1)

    def _integrals(self, batch: slice) -> Reals:
        """Return the integrals [path, wave] of a batch of paths, in single precision."""
        integrals = self._kept.get(batch.start)
        if integrals is None:
            integrals = self._prior.integrals(self._segments[batch])
            if batch.start * self._roots.size < _KEPT_VALUES:
                self._kept[batch.start] = integrals
        return integrals
