"""Alternates between the fit and the search for slips and faults, until they agree."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from vectomo._types import Progress, Reals
from vectomo.faults.channel import Prediction, Sensors
from vectomo.faults.diagnosis import Correction, diagnose, screen, unchanged
from vectomo.kriging.data.record import Record
from vectomo.kriging.data.sensors import offset_owners
from vectomo.kriging.estimate.fit import Fit, Fitter
from vectomo.kriging.instrument.opposites import (
    SENSOR_FAULTS,
    held_back,
    repeating,
    with_opposites_out,
    without_ruined_frames,
)
from vectomo.kriging.instrument.residuals import Readings, View
from vectomo.kriging.instrument.slips import Slips
from vectomo.kriging.prior.spectrum import Stated

_MOST_ROUNDS = 14  # clean data take one round, and most faults three to six
_LONGEST_DISPUTE = 9  # rounds; verdicts that still change are taken to alternate
_RETRIAL_ROUNDS = 4  # needed to try the opposites of spikes again
# The opposite of a spike is tried once more if its score is above the first number, in case the
# wrong one was blamed. It stays out above the second, which 1% of sound readings pass.
_DOUBTFUL, _SUSPECT = 1.5, 2.5
_FEW_CHANGES = 0.01  # of the rows; once fewer slips change, whole paths can be judged
_SETTLED_SLIPS = 0.001  # of the rows; so few changes do not alter the next verdict
_ROUNDS_SHARE = 0.6  # of the work, for the progress bar


@dataclass(frozen=True, eq=False)
class Cleaned:
    """The final fit, the correction that it rests on, and the last prediction of the readings."""

    fit: Fit
    readings: Readings
    correction: Correction
    prediction: Prediction


def cleaned(
    record: Record,
    groups: tuple[Sensors, ...],
    stated: Stated,
    robust: bool,
    cycle: float | None,
    progress: Progress,
) -> Cleaned:
    """Fit a record. Undo its slips if there is a `cycle`, and correct its faults if `robust`."""
    readings = Readings(record, groups, None if cycle is None else Slips.in_series(record, cycle))
    correction, owners = unchanged(readings.channel), offset_owners(record, groups)
    if robust:
        correction = screen(readings.channel)
        correction = replace(
            correction, trust=correction.trust * ~repeating(record, readings.channel)
        )
    else:
        owners = {name: owners[name] for name in owners.keys() & {"path_offset"}}
    trust, view, retried = correction.trust, None, False
    fitter = Fitter(record, readings.linear(correction), trust, stated, owners)
    history: list[tuple[object, ...]] = []
    for done in range(_MOST_ROUNDS if robust or cycle else 0):
        progress("looking for faults", _ROUNDS_SHARE * done / (done + 2))
        view = None  # frees the last fit's matrices before the next are made
        view = readings.seen_by(fitter.fit(readings.linear(correction), trust, final=False))
        settled = True
        if robust:
            correction, settled = _diagnosed(record, view, correction)
            trust = view.on_noise(correction.trust)
        if readings.slips is not None:
            slips = _more_slips(readings.slips, record, view, correction)
            if changed := np.mean(slips.counts != readings.slips.counts):
                moved = readings.slips.times - slips.times
                readings = Readings(record, groups, slips)
                settled = settled and bool(changed < _SETTLED_SLIPS)
                correction = replace(correction, values=correction.values + moved)
        history.append(_summary(correction, readings))
        # A verdict that alternates with another is borderline. The more cautious of them stands.
        alternates = history[-1] in history[:-2] or len(history) >= _LONGEST_DISPUTE
        if settled or (alternates and history[-1] >= history[-2]):
            retrial = None if retried else with_opposites_out(record, correction, view, _DOUBTFUL)
            if retrial is None or done > _MOST_ROUNDS - _RETRIAL_ROUNDS:
                break
            correction, trust, retried = retrial, view.on_noise(retrial.trust), True
            history.clear()
    progress("averaging over the spectra", _ROUNDS_SHARE)
    prediction, view = None if view is None else view.prediction, None
    fit = fitter.fit(readings.linear(correction), trust, final=True)
    return Cleaned(fit, readings, correction, prediction or readings.seen_by(fit).prediction)


def _diagnosed(record: Record, view: View, old: Correction) -> tuple[Correction, bool]:
    (new,), settled = diagnose([view.channel], [old], [view.for_diagnosis(old)], view.respond)
    new = without_ruined_frames(record, new, view)
    cautious = held_back(record, old, new, view)
    new = cautious or new
    return with_opposites_out(record, new, view, _SUSPECT) or new, settled and cautious is None


def _more_slips(slips: Slips, record: Record, view: View, correction: Correction) -> Slips:
    """Find the slips that the fit shows."""
    sound = np.ones(record.rows.size, bool)
    for found in correction.findings:
        if found.kind in SENSOR_FAULTS and found.sensors is not None and found.where is not None:
            sound &= ~np.isin(found.sensors.index, found.where)
    residuals: Reals = correction.values - view.prediction.values
    more = slips.against(record, residuals, view.prediction.precision**-0.5, sound)
    if record.linked and np.mean(more.counts != slips.counts) < _FEW_CHANGES:
        return more.with_best_branches(record, view.common_miss)
    return more


def _summary(correction: Correction, readings: Readings) -> tuple[object, ...]:
    """Return what tells one round's verdict from another's, with the rows distrusted first."""
    slips = 0 if readings.slips is None else int(np.count_nonzero(readings.slips.counts))
    kinds = sorted((found.kind, found.sizes.size) for found in correction.findings)
    return int(np.sum(correction.trust < 1)), kinds, slips
