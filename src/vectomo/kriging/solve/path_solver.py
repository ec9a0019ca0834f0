"""The solve for up to a few thousand paths, by their covariance matrix."""

from collections.abc import Callable

import numpy as np

from vectomo._types import Indices, Mask, Reals
from vectomo.kriging.data.record import Segments
from vectomo.kriging.prior.covariance import add_unresolved, wave_covariance
from vectomo.kriging.prior.terms import PARTS
from vectomo.kriging.prior.time import STEADY, VARYING
from vectomo.kriging.prior.truncation import Prior
from vectomo.kriging.solve.batches import batches, summed
from vectomo.kriging.solve.frames import FrameSystem


class PathSolver:
    """Kriging in the space of the data. See `Solver` for the methods."""

    def __init__(self, prior: Prior, paths: Indices, segments: Segments, precision: Reals) -> None:
        self._prior, self._segments = prior, segments
        layers = wave_covariance(prior.waves, prior.variances, segments)
        for part in PARTS:
            add_unresolved(layers, prior.unresolved[:, part, paths], segments, part)
        for variance, owner in zip(prior.offsets, prior.owners[:, paths], strict=True):
            layers[-1][owner[:, None] == owner] += variance
        steady = layers[STEADY] if len(layers) > 1 else None
        self._system = FrameSystem(layers[VARYING], steady, precision)

    def solve(self, values: Reals) -> Reals:
        return self._system.solve(values)

    def left_out(self, values: Reals) -> tuple[Reals, Reals]:
        return self._system.left_out(values)

    def weights_of(self, values: Reals) -> Reals:
        return self._system.solve(values)

    def mean(self, weights: Reals, sampled: Reals, carrying: Mask) -> Reals:
        if len(weights) > len(self._segments):
            varying, *steady = self._crossed(sampled, carrying)
            return weights @ varying + sum(weights.sum(axis=0) @ part for part in steady)

        def term(integrals: Reals, variances: Reals, batch: slice) -> Reals:
            sums = weights @ integrals
            coefficients = sums * variances[VARYING] + sums.sum(axis=0) * variances[1:].sum(axis=0)
            return coefficients @ sampled[:, batch].T

        return self._over_waves(term, carrying)

    def variance(self, sampled: Reals, carrying: Mask) -> Reals:
        varying, *steady = self._crossed(sampled, carrying)
        before = np.einsum("qm,qm,m->q", sampled, sampled, self._prior.variances.sum(0)[carrying])
        return np.maximum(before - self._system.explained(varying, *steady or [None]), 0)

    def _crossed(self, sampled: Reals, carrying: Mask) -> Reals:
        """Return the covariance [layer, path, point] of the data with a quantity."""

        def term(integrals: Reals, variances: Reals, batch: slice) -> Reals:
            return (integrals * variances[:, None]) @ sampled[:, batch].T

        return self._over_waves(term, carrying)

    def _over_waves(self, term: Callable[[Reals, Reals, slice], Reals], carrying: Mask) -> Reals:
        """Sum a term over batches of the carrying waves, given their integrals and variances."""
        waves = np.flatnonzero(carrying)

        def of_batch(batch: slice) -> Reals:
            integrals = self._prior.integrals(self._segments, waves[batch])
            return term(integrals, self._prior.variances[:, waves[batch]], batch)

        return summed(of_batch, batches(waves.size, len(self._segments), multiple=2))
