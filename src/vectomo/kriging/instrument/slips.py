"""Undoes slips of travel times by whole cycles of the signal.

A slip leaves a time's phase, time / cycle modulo 1, as it was. Where a path's phase is steady or
drifts slowly, its own series shows the slips. The others are found against the fit's predictions.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from vectomo._types import Indices, Mask, Reals
from vectomo.faults.statistics import robust_scale
from vectomo.kriging.data.record import Record

_FEWEST_FRAMES = 5
_LEAVES, _RETURNS = 0.3, 0.2  # cycles; a phase that leaves so far and returns so near is a spike
_MOST_SCATTER = 0.11  # of the phase, in cycles; half a cycle is then 4.5 standard deviations
_STANDARD_ERRORS = 2.5  # by which the phases must be more alike than random ones
_LEAST_COHERENCE = 0.5  # the length of the mean of a path's residual phasors, if they are no noise
_CYCLE_DOUBT = 0.05  # how far a path's slips may be from the stated cycle, as a standard deviation
_CLEAR_GAIN = 9.0  # the fall in a squared score that makes a slip 100 times as likely as none
_CLOSE = 4.0  # standard deviations from a whole number of cycles; beyond that it is a spike
_RIVAL_SHARE, _RIVAL_GAIN = 0.2, 4.0  # for a second branch of a path, which is not rare
_MOST_RIVALS = 100  # each costs a solve


@dataclass(frozen=True, eq=False)
class Slips:
    """For each row: by how many cycles it has slipped, and the length of its path's cycle."""

    counts: Reals
    cycles: Reals

    @property
    def times(self) -> Reals:
        return self.counts * self.cycles

    @classmethod
    def in_series(cls, record: Record, cycle: float) -> Slips:
        """Find the slips in each path's own series. Its commonest branch is taken as true."""
        slips = cls(np.zeros(record.rows.size), np.full(record.rows.size, cycle))
        for rows in _series(record):
            if rows.size >= _FEWEST_FRAMES:
                phases = record.measured[rows] / cycle
                slips.counts[rows] = counts = _branches(phases)
                slips.cycles[rows] *= _fitted_cycle(phases, counts)
        return slips

    def against(self, record: Record, residuals: Reals, deviations: Reals, sound: Mask) -> Slips:
        """Add the slips that the residuals, which are taken after these slips, show clearly.

        A path with several frames is judged if its residuals have a common phase. Noise has none,
        but slips can make a path look noisy. Other rows are judged if they are marked `sound`.
        """
        route = record.route[record.path]
        members, angles = np.bincount(route), 2 * np.pi * residuals / self.cycles
        sums = np.bincount(route, np.cos(angles)) + 1j * np.bincount(route, np.sin(angles))
        coherent = np.abs(sums) > np.maximum(
            _LEAST_COHERENCE * members, _STANDARD_ERRORS * members**0.5
        )
        judged = coherent[route] | (sound & (members[route] <= _STANDARD_ERRORS**2))
        more = np.round(residuals / self.cycles)
        before = (residuals / deviations) ** 2
        after = ((residuals - more * self.cycles) / deviations) ** 2
        back = self.counts + more == 0  # taking a slip back needs no strong evidence
        clear = (before - after > np.where(back, _RIVAL_GAIN, _CLEAR_GAIN)) & (after < _CLOSE**2)
        return replace(self, counts=self.counts + more * (clear & judged))

    def with_best_branches(self, record: Record, miss_of: Callable[[Indices], Reals]) -> Slips:
        """Move paths to their second commonest branch where the other paths call for it.

        `miss_of(rows)` returns the estimate of an error common to the rows, and its deviation.
        """
        counts = self.counts.copy()
        gains: list[tuple[float, float, Indices]] = []
        for rows in _series(record):
            branches, members = np.unique(counts[rows][counts[rows] != 0], return_counts=True)
            if members.max(initial=0) >= _RIVAL_SHARE * rows.size and len(gains) < _MOST_RIVALS:
                rival, (miss, deviation) = branches[members.argmax()], miss_of(rows)
                gain = (miss**2 - (miss + rival * self.cycles[rows[0]]) ** 2) / deviation**2
                gains.append((gain, rival, rows))
        largest = max((gain for gain, *_ in gains), default=0)
        for gain, rival, rows in gains:
            if gain > max(_RIVAL_GAIN, largest / 2):  # one wrong path also disturbs its neighbours
                counts[rows] -= rival
        return replace(self, counts=counts)


def _series(record: Record) -> list[Indices]:
    """Return the rows of each path, in the order of the frames."""
    route = record.route[record.path]
    return np.split(np.argsort(route, kind="stable"), np.cumsum(np.bincount(route))[:-1])


def _branches(phases: Reals) -> Reals:
    """Return the whole numbers by which a series of phases departs from a smooth one."""
    phasors = np.exp(2j * np.pi * phases)
    steady = np.angle(phasors * np.conj(phasors.sum())) / (2 * np.pi)
    steps = np.angle(phasors[1:] * np.conj(phasors[:-1])) / (2 * np.pi)
    # Steps between independent frames are sqrt(2) times the scatter about the mean.
    drifts = robust_scale(steps) < robust_scale(steady)
    scatter = steps if drifts else steady
    coherent = np.cos(2 * np.pi * scatter).mean() > _STANDARD_ERRORS / np.sqrt(2 * phases.size)
    if not coherent or robust_scale(scatter) > _MOST_SCATTER:
        return np.zeros(phases.size)
    if drifts:
        across = np.abs(np.angle(phasors[2:] * np.conj(phasors[:-2]))) / (2 * np.pi)
        sound = np.flatnonzero(~np.pad((np.abs(steps[:-1]) > _LEAVES) & (across < _RETURNS), 1))
        smooth = np.interp(np.arange(phases.size), sound, np.unwrap(phases[sound], period=1))
    else:
        smooth = np.full(phases.size, np.angle(phasors.sum()) / (2 * np.pi))
    counts = np.round(phases - smooth)
    branches, members = np.unique(counts, return_counts=True)
    counts -= branches[members.argmax()]
    return np.where(np.abs(counts) * _CYCLE_DOUBT < 0.5, counts, 0)  # no slip is told from further


def _fitted_cycle(phases: Reals, counts: Reals) -> float:
    """Return the size of a path's slips in stated cycles, from its steps between frames."""
    jumps, rest = np.diff(counts), np.diff(phases - counts)
    sound = np.abs(rest) < 0.5
    jumps, rest = jumps[sound], rest[sound]
    if not jumps.any():
        return 1.0
    return 1 + float(jumps @ rest / (jumps @ jumps + np.mean(rest**2) / _CYCLE_DOUBT**2))
