"""The posterior of any quantities that are linear in the waves: values at points, or new paths."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from vectomo._threads import side_by_side
from vectomo._types import Complexes, Indices, Mask, Progress, Reals, no_progress
from vectomo.kriging.prior.terms import STEADY, VARYING
from vectomo.kriging.prior.waves import as_pairs
from vectomo.kriging.solve.batches import batches, summed, wave_products
from vectomo.kriging.solve.kept import Kept
from vectomo.kriging.solve.posterior import Posterior
from vectomo.kriging.solve.windows import Factor, Group

# Single precision is twice as fast. Below this `Windows.strength` it leaves the varying layer's
# variances right to about a thousandth.
_MODERATE = 1e7
_FEW_FEATURES = 4e6  # worth a copy in double precision


@dataclass(frozen=True, eq=False)
class Targets:
    """Quantities with the amplitudes `features[target, wave]` in the waves that `carrying` marks.

    `omitted[layer, target]` is the variance of all else. `offsets[coordinate, target]` is their
    covariance with the instrument's offsets, if they have any.
    """

    carrying: Mask
    features: Reals
    omitted: Reals
    offsets: Reals | None = None


class Estimates:
    """A posterior's estimates. They are [instant, target], for all instants or those given."""

    def __init__(self, posterior: Posterior) -> None:
        self.posterior, self.solution = posterior, posterior.solution
        features = posterior.space.features
        self._features = features.astype(float) if features.size < _FEW_FEATURES else features
        self._coefficients: Kept[Reals] = Kept(100)

    def means(self, targets: Targets, instants: Indices | None = None) -> Reals:
        """Return the posterior means."""
        weights = self.solution.steady_weights
        features = targets.features.astype(float).T
        common: Reals | float = 0.0
        if weights is not None:
            variances = self.posterior.prior.variances[STEADY]
            steady = self._coefficients.get(
                None, lambda: variances * self._on_waves(weights[:, None])[0]
            )
            common = steady[targets.carrying] @ features
        if targets.offsets is not None:
            common = common + self.offset_weights() @ targets.offsets

        def mean(group: Group) -> Reals:
            own = self._coefficients.get(group, partial(self._varying, group))
            return own.compress(targets.carrying, axis=1) @ features + common

        return self._gathered(mean, instants)

    def variances(
        self,
        sets: Sequence[Targets],
        instants: Indices | None = None,
        *,
        of_changes: bool = False,
        progress: Progress = no_progress,
    ) -> list[Reals]:
        """Return the posterior variances, or those of the departures from the mean over time."""
        windows = self.posterior.windows
        moderate = self.posterior.steady is not None and windows.strength < _MODERATE
        dtype = np.float32 if moderate else np.float64
        spreads = side_by_side(partial(_Spread, self.posterior, dtype), sets)
        groups, count = self.posterior.windows.groups, self.posterior.frame.size
        if of_changes:
            totals = [summed(spread.sums, groups) / count for spread in spreads]
            for spread, total in zip(spreads, totals, strict=True):
                spread.about(total[0], total[1:])

        def variance(group: Group) -> Reals:
            progress("finding the error bars", group.instants[0] / count)
            self._coefficients.get(group, partial(self._varying, group))  # its factor is at hand
            factor = windows.factor(group).astype(dtype)
            each = side_by_side if len(groups) == 1 else map  # or else the groups share the threads
            return np.concatenate([*each(lambda spread: spread.variance(group, factor), spreads)])

        cuts = np.cumsum([len(targets.features) for targets in sets])[:-1]
        return np.split(np.maximum(self._gathered(variance, instants), 0), cuts, axis=1)

    def _gathered(self, work: Callable[[Group], Reals], instants: Indices | None) -> Reals:
        place = np.arange(self.posterior.frame.size)
        if instants is not None:
            place = np.full(place.size, -1)
            place[instants] = np.arange(instants.size)
        groups = [g for g in self.posterior.windows.groups if place[g.instants].max() >= 0]
        found = self.posterior.over_groups(work, groups)
        result = np.empty((place.max() + 1, found[0].shape[-1]))
        for group, values in zip(groups, found, strict=True):
            wanted = place[group.instants] >= 0
            result[place[group.instants][wanted]] = values[wanted] if values.ndim > 1 else values
        return result

    def _varying(self, group: Group) -> Reals:
        """Return the varying layer's coefficients [instant, wave]."""
        windows, weights = self.posterior.windows, self.posterior.weights(group, self.solution)
        total: Complexes | float = 0.0
        for slot, part, (lag, gust) in zip(group.slots, group.parts, group.lags(), strict=True):
            sums = self._on_waves(windows.view(slot[0]).unmix(weights[part]))
            total = total + sums.view(complex) * (gust * windows.on_waves(lag))
        return as_pairs(np.asarray(total))

    def _on_waves(self, weights: Reals) -> Reals:
        features = self._features
        if features.dtype == float:
            return weights.T @ features
        return summed(lambda batch: weights[batch].T @ features[batch], batches(*features.shape))

    def offset_weights(self) -> Reals:
        """Return the weights that give an offset's mean from its covariance with the data."""
        if self.solution.steady_weights is not None:
            return self.solution.steady_weights
        (group,) = self.posterior.windows.groups
        view = self.posterior.windows.view(0)
        return view.unmix(self.posterior.weights(group, self.solution))[:, 0]


class _Spread:
    """The variances of one set of targets.

    Given the steady layer b, a window leaves an error of its own. Its estimate depends on b by
    -gains^T b, which adds to the error of the targets' steady part.
    """

    def __init__(self, posterior: Posterior, dtype: type, targets: Targets) -> None:
        self._posterior, self._targets, prior = posterior, targets, posterior.prior
        self._dtype = dtype
        self._features = posterior.space.features.compress(targets.carrying, axis=1)
        variances = prior.variances[:, targets.carrying]
        self._before = variances @ np.square(targets.features, dtype=float).T + targets.omitted
        self._crossed: Kept[Reals] = Kept(150)
        self._mean: tuple[Reals, Reals] | None = None
        if posterior.steady is not None:
            crossed = wave_products(self._features, variances[STEADY, ::2] + 0j, targets.features)
            crossed += 0 if targets.offsets is None else targets.offsets
            explained, self._with_steady = posterior.steady.explained(crossed)
            self._steady = self._before[STEADY] - explained
            self._covariance = posterior.steady.covariance.astype(dtype, copy=False)

    def about(self, own: Reals, gains: Reals) -> None:
        """Turn to the departures from the mean over time, given the means of `sums`."""
        self._mean = own, gains

    def sums(self, group: Group) -> Reals:
        """Return the group's own variances with the gains below them, summed over its instants."""
        factor = self._posterior.windows.factor(group).astype(self._dtype)
        return group.instants.size * np.vstack(self._own(group, factor), dtype=float)

    def variance(self, group: Group, factor: Factor) -> Reals:
        own, gains = self._own(group, factor)
        if self._posterior.steady is None:
            return own
        if self._mean is not None:
            # The instants' own errors count as independent, which they are if the frames are.
            count = self._posterior.frame.size
            own, gains = own * (1 - 2 / count) + self._mean[0] / count, gains - self._mean[1]
        else:
            own = own + self._steady - 2 * np.einsum("rq,rq->q", gains, self._with_steady)
        return np.asarray(own + np.einsum("rq,rq->q", gains, self._covariance @ gains))

    def _own(self, group: Group, factor: Factor) -> tuple[Reals, Reals]:
        crossed: Reals = np.empty((len(factor.white), len(self._targets.features)), self._dtype)
        for slot, part, (lag, gust) in zip(group.slots, group.parts, group.lags(), strict=True):
            at_lag = self._crossed.get(lag, partial(self._at_lag, lag))
            crossed[part] = self._posterior.windows.view(slot[0]).mix(at_lag, slot[1])
            if gust != 1:
                crossed[part] *= gust
        whitened = _lower_times(factor.white, crossed)
        own = group.slots[group.own][3] * self._before[VARYING]
        return own - np.einsum("nq,nq->q", whitened, whitened), factor.steady.T @ whitened

    def _at_lag(self, lag: int | None) -> Reals:
        targets = self._targets
        weights = self._posterior.windows.on_waves(lag)[targets.carrying[::2]]
        crossed = wave_products(self._features, weights, targets.features, self._dtype)
        if targets.offsets is not None and self._posterior.steady is None:
            crossed += targets.offsets
        return crossed


def _lower_times(lower: Reals, columns: Reals) -> Reals:
    """Multiply by a lower triangular matrix, passing over most of its zeros."""
    product, step = np.empty_like(columns), max(128, -(-len(lower) // 6))
    for first in range(0, len(lower), step):
        stop = first + step
        np.matmul(lower[first:stop, :stop], columns[:stop], out=product[first:stop])
    return product
