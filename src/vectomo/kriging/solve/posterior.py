"""The posterior of a whole record, made of runs of frames that are each solved together."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from vectomo._types import Indices, Mask, Reals
from vectomo.kriging.data.record import Record
from vectomo.kriging.prior.truncation import Prior
from vectomo.kriging.solve.path_solver import PathSolver
from vectomo.kriging.solve.wave_solver import WaveSolver

_RUN_VALUES = 3e7  # for the corrections of the linked frames of one run: 240 MB
_KEPT_VALUES = 6e7  # of the factors that are kept; later runs are factorised at each use


class Solver(Protocol):
    """The factorised covariance C of a run. Values are indexed [frame, path].

    `sampled[point, wave]` is a quantity in the waves that the mask `carrying` selects.
    """

    def solve(self, values: Reals) -> Reals:
        """Return C^-1 values."""

    def left_out(self, values: Reals) -> tuple[Reals, Reals]:
        """Predict each value from the others. Return that, and its variance without the noise."""

    def weights_of(self, values: Reals) -> Reals:
        """Return what `mean` needs to know of the values."""

    def mean(self, weights: Reals, sampled: Reals, carrying: Mask) -> Reals:
        """Return the quantity's posterior mean [frame, point]."""

    def variance(self, sampled: Reals, carrying: Mask) -> Reals:
        """Return its posterior variance [frame, point], with one row if all frames are alike."""


@dataclass(frozen=True, eq=False)
class Run:
    """Some frames and their paths. `rows[frame, path]` is a row of the record, or -1."""

    frames: Indices
    paths: Indices
    rows: Indices

    def pick(self, by_row: Reals) -> Reals:
        """Return values of the record's rows as [frame, path], with 0 where there is no row."""
        return np.where(self.rows >= 0, by_row[self.rows], 0)

    def put(self, table: Reals, by_row: Reals) -> None:
        """Write values [frame, path] to the record's rows."""
        by_row[self.rows[self.rows >= 0]] = table[self.rows >= 0]


class Posterior:
    """The covariance of all rows, given the prior and one over each row's noise variance."""

    def __init__(self, record: Record, prior: Prior, precision: Reals) -> None:
        self.record, self.prior, self.precision = record, prior, precision
        self._runs = (_linked_runs if record.linked else _separate_runs)(record, precision)
        self._kept: dict[Run, Solver] = {}
        self._room = _KEPT_VALUES

    @property
    def is_kept(self) -> bool:
        """Whether all runs are factorised and kept, so that a solve is cheap."""
        return len(self._kept) == len(self._runs)

    def solvers(self) -> Iterator[tuple[Run, Solver]]:
        """Yield each run with its solver."""
        for run in self._runs:
            solver = self._kept.get(run)
            if solver is None:
                dense = self.record.dense
                precision = run.pick(self.precision)
                if not precision.any():  # nothing is known of these frames
                    precision[:] = self.precision.max() * np.finfo(float).eps ** 2
                solver = (PathSolver if dense else WaveSolver)(
                    self.prior, run.paths, self.record.segments[run.paths], precision
                )
                if self._room > 0:
                    self._kept[run] = solver
                    linked = _RUN_VALUES * self.record.linked
                    self._room -= 2 * run.paths.size**2 + linked if dense else _KEPT_VALUES
            yield run, solver

    def values_in(self, run: Run, values: Reals) -> Reals:
        """Return a run's values [frame, path], with 0 for those that are left out."""
        return run.pick(np.where(self.precision > 0, values, 0))

    def solve(self, values: Reals) -> Reals:
        """Apply the inverse covariance to values of the rows."""
        solved = np.empty(values.size)
        for run, solver in self.solvers():
            run.put(solver.solve(self.values_in(run, values)), solved)
        return solved

    def left_out(self, values: Reals) -> tuple[Reals, Reals]:
        """Predict each row from the others. Return that, and its variance without the noise."""
        predicted, variances = np.empty((2, values.size))
        for run, solver in self.solvers():
            tables = solver.left_out(self.values_in(run, values))
            run.put(tables[0], predicted)
            run.put(tables[1], variances)
        return predicted, variances


def _linked_runs(record: Record, precision: Reals) -> list[Run]:
    """Split the frames evenly into as few runs as their corrections leave room for."""
    table, paths = record.table(precision), np.arange(len(record.segments))
    rows = record.table(np.arange(precision.size) + 1).astype(int) - 1
    count = 1 + int(np.sum(table < table.max(axis=0)) * paths.size / _RUN_VALUES)
    pieces = np.array_split(np.arange(record.frame_count), min(count, record.frame_count))
    return [Run(frames, paths, rows[frames]) for frames in pieces]


def _separate_runs(record: Record, precision: Reals) -> list[Run]:
    """Group the frames that have the same paths and precision, since they share a factor."""
    alike: dict[bytes, list[int]] = {}
    for frame in range(record.frame_count):
        rows = record.rows_of(frame)
        alike.setdefault(record.path[rows].tobytes() + precision[rows].tobytes(), []).append(frame)
    runs = []
    for frames in alike.values():
        paths = record.path[record.rows_of(frames[0])]
        first = np.searchsorted(record.frame, frames)
        runs.append(Run(np.array(frames), paths, first[:, None] + np.arange(paths.size)))
    return runs
