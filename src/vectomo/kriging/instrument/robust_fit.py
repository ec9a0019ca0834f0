"""Kriging's rounds of the robust loop: a draft fit, and the search for faults and slips."""

from __future__ import annotations

from copy import copy
from dataclasses import replace
from functools import partial

import numpy as np

from vectomo._types import Progress, Reals
from vectomo.faults.diagnosis import Correction, diagnose, first_correction
from vectomo.faults.findings import faulty_sensors
from vectomo.faults.loop import Round, until_settled
from vectomo.kriging.data.record import Record
from vectomo.kriging.data.sensors import groups_of, offset_owners
from vectomo.kriging.estimate.fit import Fit, Fitter
from vectomo.kriging.instrument.opposites import (
    held_back,
    repeating,
    with_opposites_out,
    without_ruined_frames,
)
from vectomo.kriging.instrument.residuals import LeaveOneOut, PathReadings
from vectomo.kriging.instrument.slips import Slips
from vectomo.kriging.instrument.trimming import trimmed
from vectomo.kriging.meter import part_of
from vectomo.kriging.options import Options

_MOST_ROUNDS = 14  # clean data take one round, and most faults three to six
_RETRIAL_ROUNDS = 3  # needed to try the opposites of spikes again
# The opposite of a spike is tried once more if its score is above the first number, in case the
# wrong one was blamed. It stays out above the second, which 1% of sound readings pass.
_DOUBTFUL, _SUSPECT = 1.5, 2.5
_FEW_CHANGES = 0.01  # of the rows; once fewer slips change, whole paths can be judged
_SETTLED_SLIPS = 0.001  # of the rows; so few changes do not alter the next findings
_ROUNDS_SHARE = 0.4  # of the work, for the progress bar


class RobustFit:
    """A record's fit, with its slips undone if there is a `cycle`, and its faults if `robust`.

    The final `fit` rests on the `correction` of the `readings`. `prediction` is the last that was
    made of them, and `settled` tells whether the search came to rest.
    """

    def __init__(self, record: Record, options: Options, progress: Progress) -> None:
        self.options, robust, groups = options, options.robust, groups_of(record)
        slips = None if options.cycle is None else Slips.in_series(record, options.cycle)
        self.readings = PathReadings(record, groups, slips)
        self.correction = first = first_correction(self.readings.channel, robust)
        self._owners = owners = offset_owners(record, groups)
        if robust:
            first.weights[repeating(record, self.readings.channel)] = 0
        else:
            self._owners = {name: owners[name] for name in owners.keys() & {"path_offset"}}
        fitter = Fitter(record, self.readings.linear(first), first.weights, options, self._owners)
        self._left_out: LeaveOneOut | None = None
        self._rounds, self.settled = 0, True
        refit = partial(self._refit, fitter, robust, part_of(progress, 0, _ROUNDS_SHARE))
        if robust or options.cycle or record.frame_count > 1:
            until_settled(refit, [first], end_disputes=True)
        if (
            robust
            and self._left_out
            and (start := trimmed(fitter, self._left_out, self.correction))
        ):
            self._rounds = min(self._rounds, _MOST_ROUNDS // 2)
            until_settled(refit, [start], end_disputes=True)
        # Among crowded paths, a row more or less changes nothing.
        crowded = self.readings.channel.places is not None
        if self._left_out and not crowded and _MOST_ROUNDS - self._rounds >= _RETRIAL_ROUNDS:
            retrial = with_opposites_out(self.correction, self._left_out, _DOUBTFUL)
            if retrial is not self.correction:
                until_settled(refit, [retrial], end_disputes=True)
        prediction = self._left_out.prediction if self._left_out else None
        self.fit = self._fitted(fitter, self.correction, True, part_of(progress, _ROUNDS_SHARE, 1))
        self.prediction = prediction or LeaveOneOut(self.readings, self.fit).prediction

    def refitted(self, options: Options, worst: float, progress: Progress) -> RobustFit | None:
        """Fit the same readings at rest, unless their miss then grows by more than `worst`."""
        other, record = copy(self), self.readings.record.at_rest()
        other.options, other.readings = options, copy(self.readings)
        other.readings.record = record
        linear = other.readings.linear(self.correction)
        fitter = Fitter(record, linear, self._weights, options, self._owners)
        draft = fitter.fit(linear, self._weights, final=False, progress=part_of(progress, 0, 0.3))
        other.prediction = LeaveOneOut(other.readings, draft).prediction
        used = self._weights > 0
        misses = [
            np.abs(own.correction.values - own.prediction.values)[used].mean()
            for own in (self, other)
        ]
        if misses[1] > worst * misses[0]:
            return None
        del draft
        other.fit = fitter.fit(
            linear, self._weights, final=True, progress=part_of(progress, 0.3, 1)
        )
        return other

    def path_speeds(self) -> tuple[float, float] | None:
        """Return the least and the greatest mean speed along the paths in use."""
        record, used = self.readings.record, self.correction.weights > 0
        if record.speed is None:
            return None
        speeds = (record.true_lengths / record.measured)[used | ~used.any()]
        return float(speeds.min()), float(speeds.max())

    def _fitted(self, fitter: Fitter, new: Correction, final: bool, progress: Progress) -> Fit:
        self._weights = self._left_out.on_noise(new.weights) if self._left_out else new.weights
        self._left_out = None  # frees the last fit's matrices before the next are made
        return fitter.fit(self.readings.linear(new), self._weights, final=final, progress=progress)

    def _refit(
        self, fitter: Fitter, robust: bool, progress: Progress, corrections: list[Correction]
    ) -> Round:
        done = [rounds / (rounds + 2) for rounds in (self._rounds, self._rounds + 1)]
        (old,), readings, slipped = corrections, self.readings, 0
        draft = self._fitted(fitter, old, False, part_of(progress, *done))
        progress("looking for faults", done[1])
        left_out = self._left_out = LeaveOneOut(readings, draft)
        new, settled = _diagnosed(left_out, old) if robust else (old, True)
        if readings.slips is not None:
            slips = _more_slips(readings.slips, left_out, new)
            slipped = int(np.count_nonzero(slips.counts))
            if changed := np.mean(slips.counts != readings.slips.counts):
                self.readings = PathReadings(readings.record, readings.channel.groups, slips)
                settled = settled and bool(changed < _SETTLED_SLIPS)
                new = replace(new, values=new.values + (readings.slips.times - slips.times))
        self.correction, self.settled, self._rounds = new, settled, self._rounds + 1
        return Round([new], settled, self._rounds == _MOST_ROUNDS, slipped)


def _diagnosed(left_out: LeaveOneOut, old: Correction) -> tuple[Correction, bool]:
    prediction = left_out.for_diagnosis(old)
    (new,), settled = diagnose([left_out.channel], [old], [prediction], left_out.respond)
    new = without_ruined_frames(new, left_out)
    cautious = held_back(old, new, left_out)
    return with_opposites_out(cautious, left_out, _SUSPECT), settled and cautious is new


def _more_slips(slips: Slips, left_out: LeaveOneOut, correction: Correction) -> Slips:
    """Find the slips that the fit shows."""
    record, sound = left_out.record, np.ones(slips.counts.size, bool)
    for sensors, number in faulty_sensors(correction.findings):
        sound &= sensors.index != number
    residuals: Reals = correction.values - left_out.prediction.values
    more = slips.against(record, residuals, left_out.prediction.precision**-0.5, sound)
    if left_out.channel.series is not None and np.mean(more.counts != slips.counts) < _FEW_CHANGES:
        return more.with_best_branches(record, left_out.common_miss)
    return more
