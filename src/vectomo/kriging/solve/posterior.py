"""The posterior of a whole record, on its own rows."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from vectomo._threads import side_by_side
from vectomo._types import Indices, Progress, Reals, no_progress
from vectomo.kriging.data.record import Record
from vectomo.kriging.prior.terms import STEADY
from vectomo.kriging.prior.truncation import Prior
from vectomo.kriging.solve.batches import summed, wave_products
from vectomo.kriging.solve.space import Space
from vectomo.kriging.solve.steady import Steady
from vectomo.kriging.solve.windows import Coupling, Group, Windows

R = TypeVar("R")
_FAINT = 1e-6  # times the prior's precision: the weight of a row that is left out
_SMALL = 128  # observations; threads only slow down the work on smaller windows


@dataclass(frozen=True, eq=False)
class Solution:
    """All instants' observations z, one after another; the steady layer b; and K^-1 b."""

    observed: Reals
    steady: Reals | None
    steady_weights: Reals | None


def floored(record: Record, prior: Prior, precision: Reals) -> Reals:
    """Give each row that is left out a weight too small to matter, so that it is predicted too."""
    largest = prior.variances.sum() * record.segments.lengths.max() ** 2 + prior.offsets.sum()
    return np.maximum(precision, min(_FAINT / largest, _FAINT * precision.max() or np.inf))


class Posterior:
    """The covariance of all rows, given the prior and one over each row's noise variance.

    `gusts` are factors on the varying layer's variance, one for each frame of the record.
    """

    def __init__(
        self,
        record: Record,
        prior: Prior,
        space: Space,
        precision: Reals,
        gusts: Reals,
        coupling: Coupling | None = None,
        progress: Progress = no_progress,
    ) -> None:
        self.record, self.prior, self.space, self.precision = record, prior, space, precision
        #: The instant of each stamp, and the frame of each instant.
        self.instant, self.frame = record.clock.sweep, np.arange(record.frame_count)
        if coupling is not None:
            self.instant, self.frame = record.clock.instant, record.clock.sweep_of_instant
        instant = self.instant[record.stamp]
        self._order = np.lexsort((record.lots[record.path], instant))
        weights = floored(record, prior, precision)[self._order]
        rows = instant[self._order], record.path[self._order], weights
        self.windows = Windows(prior, space, rows, gusts[self.frame], coupling)
        self._ends = np.append(0, np.cumsum(self.windows.sizes))
        self.steady = self._steady(progress) if prior.layers > 1 else None

    def over_groups(self, work: Callable[[Group], R], groups: list[Group] | None = None) -> list[R]:
        """Map over the groups of windows, in threads if they are large."""
        groups = self.windows.groups if groups is None else groups
        small = not groups or groups[0].parts[-1].stop <= _SMALL
        return list(map(work, groups)) if small else side_by_side(work, groups)

    def solution(self, values: Reals) -> Solution:
        """Take in values of the rows."""
        observed = np.empty(self._ends[-1])
        values = np.where(self.precision > 0, values, 0)

        def observe(group: Group) -> None:
            view = self.windows.view(group.slots[group.own][0])
            rows = view.roots[:, None] * values[self._rows(group)]
            observed[self._places(group, group.own)] = view.observed(rows)

        self.over_groups(observe)
        if self.steady is None:
            return Solution(observed, None, None)

        def measure(group: Group) -> Reals:
            factor, own = self.windows.factor(group), group.parts[group.own]
            assert factor.steady is not None
            return factor.steady[own].T @ (factor.white[own] @ self.z(group, observed).sum(axis=1))

        return Solution(observed, *self.steady.solve(np.sum(self.over_groups(measure), axis=0)))

    def z(self, group: Group, observed: Reals) -> Reals:
        """Return the windows' observations [observation, instant]."""
        return np.concatenate([observed[self._places(group, k)] for k in range(len(group.slots))])

    def weights(self, group: Group, solution: Solution) -> Reals:
        """Return C^-1 (z - H b) for the windows, where C is their covariance given b."""
        factor = self.windows.factor(group)
        whitened = factor.white @ self.z(group, solution.observed)
        if factor.steady is not None and solution.steady is not None:
            whitened -= (factor.steady @ solution.steady)[:, None]
        return factor.white.T @ whitened

    def solve(self, values: Reals) -> Reals:
        """Apply the inverse covariance to values of the rows."""
        solution, solved = self.solution(values), np.empty(values.size)
        values = np.where(self.precision > 0, values, 0)

        def fill(group: Group) -> None:
            view, rows = self.windows.view(group.slots[group.own][0]), self._rows(group)
            z = solution.observed[self._places(group, group.own)]
            weights, roots = (
                self.weights(group, solution)[group.parts[group.own]],
                view.roots[:, None],
            )
            solved[rows] = roots * view.solved(roots * values[rows], z, weights)

        self.over_groups(fill)
        return solved

    def left_out(self, values: Reals) -> tuple[Reals, Reals]:
        """Predict each row from the others. Return that, and its variance without the noise."""
        solved, (diagonal, leverages) = self.solve(values), np.empty((2, values.size))

        def fill(group: Group) -> None:
            view, factor = self.windows.view(group.slots[group.own][0]), self.windows.factor(group)
            own = factor.white[:, group.parts[group.own]]
            free = own.T @ own
            if self.steady is not None:
                reach = own.T @ factor.steady
                free -= reach @ self.steady.covariance @ reach.T
            rest = np.maximum(view.free_shares(free), np.finfo(float).eps)
            diagonal[self._rows(group)] = (view.roots**2 * rest)[:, None]
            leverages[self._rows(group)] = np.maximum(1 - rest, 0)[:, None]

        self.over_groups(fill)
        misses = solved / diagonal
        noise = 1 / (np.quantile(self.precision, 0.75) or np.inf)
        variances = (
            leverages / diagonal + self.space.white[self.record.path] + self.space.lost * noise
        )
        if self.space.outside:
            route, (sums, weights) = self.record.route[self.record.path], self._by_route(solved)
            others = weights[route] - self.precision
            misses, variances = misses - (sums[route] - solved) / others, variances + 1 / others
        return np.where(self.precision > 0, values, 0) - misses, variances

    def route_errors(self, values: Reals) -> Reals:
        """Estimate the part of each route's constant error that the coordinates do not hold."""
        return np.divide(*self._by_route(self.solve(values)))

    def _by_route(self, solved: Reals) -> tuple[Reals, Reals]:
        route = self.record.route[self.record.path]
        weights = np.bincount(route, self.precision) + 1 / self.space.outside
        return np.bincount(route, solved), weights

    def _steady(self, progress: Progress) -> Steady:
        groups = self.windows.groups

        def information(k: int) -> Reals:
            progress("solving the frames", k / len(groups))
            steady = self.windows.factor(groups[k]).steady
            assert steady is not None
            own = steady[groups[k].parts[groups[k].own]]
            return groups[k].instants.size * (own.T @ own)

        total = summed(information, range(len(groups)), groups[0].parts[-1].stop > _SMALL)
        covariance = wave_products(self.space.features, self.prior.variances[STEADY, ::2] + 0j)
        return Steady(covariance + self.space.others[STEADY], total)

    def _rows(self, group: Group) -> Indices:
        """Return the record's rows [row, instant] of the group's own instants."""
        starts, first = self.windows.starts, group.instants[0]
        return self._order[
            np.arange(starts[first + 1] - starts[first])[:, None] + starts[group.instants]
        ]

    def _places(self, group: Group, slot: int) -> Indices:
        return (
            np.arange(group.slots[slot][1])[:, None] + self._ends[group.instants + slot - group.own]
        )
