"""The posterior of a whole record, on its own rows."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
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
    """The prior with the rows' values, given one over each row's noise variance.

    `gusts` are factors on the varying layer's variance, one for each frame of the record.
    """

    def __init__(
        self,
        record: Record,
        prior: Prior,
        space: Space,
        values: Reals,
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
        self._large = self.windows.groups[0].parts[-1].stop > _SMALL
        self._ends = np.append(0, np.cumsum(self.windows.sizes))
        self.steady: Steady | None = None
        self.values, self.solution = values, Solution(self._observed(values), None, None)
        if prior.layers > 1:
            self.steady, sums = self._steady(self.solution.observed, progress)
            self.solution = Solution(self.solution.observed, *self.steady.solve(sums))

    def over_groups(self, work: Callable[[Group], R], groups: list[Group] | None = None) -> list[R]:
        """Map over the groups of windows, in threads if they are large."""
        groups = self.windows.groups if groups is None else groups
        return side_by_side(work, groups) if self._large else list(map(work, groups))

    def z(self, group: Group, observed: Reals) -> Reals:
        """Return the windows' observations [observation, instant]."""
        return np.concatenate([observed[self._places(group, k)] for k in range(len(group.slots))])

    def weights(self, group: Group, solution: Solution) -> Reals:
        """Return C^-1 (z - H b) for the windows, where C is their covariance given b."""
        factor = self.windows.factor(group)
        whitened = factor.white @ self.z(group, solution.observed)
        if solution.steady is not None:
            whitened -= (factor.steady @ solution.steady)[:, None]
        return factor.white.T @ whitened

    def solve(self, values: Reals) -> Reals:
        """Apply the inverse covariance to any values of the rows."""
        solution, solved = self.solution, np.empty(values.size)
        if values is not self.values:
            solution = Solution(observed := self._observed(values), None, None)
            if self.steady is not None:
                sums = summed(partial(self._measured, observed), self.windows.groups, self._large)
                solution = Solution(observed, *self.steady.solve(sums))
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

    def left_out(self) -> tuple[Reals, Reals]:
        """Predict each row from the others. Return that, and its variance without the noise."""
        values = self.values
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

    def route_errors(self) -> Reals:
        """Estimate the part of each route's constant error that the coordinates do not hold."""
        return np.divide(*self._by_route(self.solve(self.values)))

    def _by_route(self, solved: Reals) -> tuple[Reals, Reals]:
        route = self.record.route[self.record.path]
        weights = np.bincount(route, self.precision) + 1 / self.space.outside
        return np.bincount(route, solved), weights

    def _observed(self, values: Reals) -> Reals:
        observed, values = np.empty(self._ends[-1]), np.where(self.precision > 0, values, 0)

        def observe(group: Group) -> None:
            view = self.windows.view(group.slots[group.own][0])
            rows = view.roots[:, None] * values[self._rows(group)]
            observed[self._places(group, group.own)] = view.observed(rows)

        self.over_groups(observe)
        return observed

    def _measured(self, observed: Reals, group: Group) -> Reals:
        """Return what the group's own instants add to J times the steady layer's estimate."""
        factor, own = self.windows.factor(group), group.parts[group.own]
        return factor.steady[own].T @ (factor.white[own] @ self.z(group, observed).sum(axis=1))

    def _steady(self, observed: Reals, progress: Progress) -> tuple[Steady, Reals]:
        def information(group: Group) -> Reals:
            progress("solving the frames", group.instants[0] / self.frame.size)
            own = self.windows.factor(group).steady[group.parts[group.own]]
            return np.vstack([group.instants.size * (own.T @ own), self._measured(observed, group)])

        total = summed(information, self.windows.groups, self._large)
        covariance = wave_products(self.space.features, self.prior.variances[STEADY, ::2] + 0j)
        return Steady(covariance + self.space.others[STEADY], total[:-1]), total[-1]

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
