"""Undoes slips of travel times by whole cycles of the signal.

A slip leaves a time's phase, time / cycle modulo 1, as it was. Where a path's phase is steady or
drifts slowly, its own series shows the slips. The others are found against the fit's predictions.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from vectomo._types import Indices, Mask, Reals
from vectomo.kriging.record import Record

FEWEST_FRAMES = 5
_WINDOWS = (3, 7, 21)  # numbers of frames over which the phase is smoothed, besides all of them
# The mean cosine of a phase against its neighbours' must pass this, and three standard errors.
LEAST_COHERENCE = 0.5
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
            if rows.size >= FEWEST_FRAMES:
                phases = record.measured[rows] / cycle
                slips.counts[rows] = counts = _branches(phases)
                slips.cycles[rows] *= _fitted_cycle(phases, counts)
        return slips

    def against(self, residuals: Reals, deviations: Reals, judged: Mask) -> Slips:
        """Add the slips that residuals (after these slips) show clearly."""
        more = np.round(residuals / self.cycles)
        before, after = (
            (residuals / deviations) ** 2,
            ((residuals - more * self.cycles) / deviations) ** 2,
        )
        back = self.counts + more == 0  # taking a slip back needs no strong evidence
        clear = (
            judged
            & (before - after > np.where(back, _RIVAL_GAIN, _CLEAR_GAIN))
            & (after < _CLOSE**2)
        )
        return replace(self, counts=self.counts + more * clear)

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
    order = np.argsort(record.path, kind="stable")
    return np.split(order, np.cumsum(np.bincount(record.path))[:-1])


def _branches(phases: Reals) -> Reals:
    """Return the whole numbers by which a series of phases departs from a smooth one."""
    phasors = np.exp(2j * np.pi * phases)
    sums = [np.full(phases.size, phasors.sum())]
    sums += [size * uniform_filter1d(phasors, size, mode="constant") for size in _WINDOWS]
    coherences = [np.cos(np.angle(phasors * np.conj(near - phasors))).mean() for near in sums]
    if max(coherences) < max(LEAST_COHERENCE, 3 / np.sqrt(2 * phases.size)):
        return np.zeros(phases.size)
    smooth = np.unwrap(np.angle(sums[int(np.argmax(coherences))])) / (2 * np.pi)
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
