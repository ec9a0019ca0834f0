"""The solve for many paths, by the normal equations of the waves' coefficients."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.linalg import blas, cho_solve, solve_triangular

from vectomo._types import Indices, Reals
from vectomo.kriging.covariance import batches
from vectomo.kriging.linear import cholesky
from vectomo.kriging.prior import Prior
from vectomo.kriging.record import Segments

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
        normal = np.zeros((self._roots.size,) * 2, order="F")
        for batch, integrals in self._pieces():
            integrals *= np.sqrt(self._weights[batch, None])
            normal = blas.dsyrk(1.0, integrals.T, 1.0, normal, overwrite_c=True)
        normal *= self._roots
        normal *= self._roots[:, None]
        self._factor = cholesky(normal, 1.0)

    def solve(self, values: Reals) -> Reals:
        coefficients, fitted = self._coefficients(values), np.empty(values.shape)
        for batch, integrals in self._pieces():
            fitted[:, batch] = coefficients @ integrals.T
        return self._weights * (values - fitted)

    def left_out(self, values: Reals) -> tuple[Reals, Reals]:
        white = np.random.default_rng(0).standard_normal((self._roots.size, _DRAWS))
        draws = self._roots * solve_triangular(self._factor, white, lower=True, trans="T").T
        values = np.where(self._weights > 0, values, 0)
        coefficients = self._coefficients(values)
        fitted, variances = np.empty(values.shape), np.empty(values.shape[1])
        for batch, integrals in self._pieces():
            fitted[:, batch] = coefficients @ integrals.T
            rough = np.mean((draws @ integrals.T) ** 2, axis=0)
            high = rough * self._weights[batch] > _HIGH_LEVERAGE
            rough[high] = self._variance_of(integrals[high] * self._roots)
            variances[batch] = rough
        free = np.maximum(1 - variances * self._weights, np.finfo(float).eps)
        variances = np.broadcast_to(variances / free + self._unresolved, values.shape)
        return values - (values - fitted) / free, variances

    def weights_of(self, values: Reals) -> Reals:
        return self._coefficients(values)

    def mean(self, weights: Reals, sampled: Reals, carrying: Reals) -> Reals:
        return weights[:, carrying] @ sampled.T

    def variance(self, sampled: Reals, carrying: Reals) -> Reals:
        scaled = np.zeros((len(sampled), self._roots.size))
        scaled[:, carrying] = sampled * self._roots[carrying]
        return self._variance_of(scaled)[None]

    def _variance_of(self, scaled: Reals) -> Reals:
        whitened = solve_triangular(self._factor, scaled.T, lower=True, check_finite=False)
        return np.einsum("mq,mq->q", whitened, whitened)

    def _coefficients(self, values: Reals) -> Reals:
        """Return the posterior mean [frame, wave] of the unscaled coefficients."""
        weighted = values * self._weights
        sums = sum(weighted[:, batch] @ integrals for batch, integrals in self._pieces())
        return self._roots * cho_solve((self._factor, True), (self._roots * sums).T).T

    def _pieces(self) -> Iterator[tuple[slice, Reals]]:
        """Yield batches of the paths, with their integrals [path, wave]."""
        for batch in batches(len(self._segments), self._roots.size):
            integrals = self._kept.get(batch.start)
            if integrals is None:
                integrals = self._prior.integrals(self._segments[batch])
                if batch.start * self._roots.size < _KEPT_VALUES:
                    self._kept[batch.start] = integrals
            yield batch, integrals.astype(float)
