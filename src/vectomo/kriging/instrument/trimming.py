"""A second start for the search for spikes, which among few readings can hide each other.

They then pass for noise. So the worst readings are left out in steps, and each step is judged by
the evidence of the others, with each one left out counted as a rare value from a wide range.
"""

import math

import numpy as np

from vectomo.faults.diagnosis import Correction
from vectomo.fields.measures import rms
from vectomo.kriging.estimate.fit import Fit, Fitter
from vectomo.kriging.instrument.opposites import with_spikes
from vectomo.kriging.instrument.residuals import LeaveOneOut

_MOST_ROWS = 150  # among more, the sound readings set the scale
_LEAST_MISS = 0.2  # of the values; with smaller left-out misses nothing large is hidden
_STEPS, _SHARE = 8, 0.03  # so many steps, each of this share of the rows
_RARITY = 0.05
_CLEAR_GAIN = 8.0  # in log evidence; a real field's local feature can give several


def trimmed(fitter: Fitter, left_out: LeaveOneOut, correction: Correction) -> Correction | None:
    """Return a correction with more spikes, if the evidence prefers one."""
    fit, readings, used = left_out.fit, left_out.readings, correction.weights > 0
    misses = (correction.values - left_out.prediction.values) * left_out.slope
    if used.size > _MOST_ROWS or rms(misses[used]) <= _LEAST_MISS * rms(fit.values[used]):
        return None
    # The evidence omits the normal density's factor 1 / sqrt(2 pi) on each row.
    cost = math.log(np.ptp(fit.values[used]) / _RARITY / math.sqrt(2 * math.pi))

    def merit(fit: Fit, correction: Correction) -> float:
        return fit.density - cost * np.count_nonzero(correction.weights == 0)

    best, found = merit(fit, correction) + _CLEAR_GAIN, None
    for _ in range(_STEPS):
        scores = np.abs(left_out.scores(correction)) * (correction.weights > 0)
        worst = scores >= np.sort(scores)[-math.ceil(_SHARE * scores.size)]
        correction = with_spikes(correction, left_out, worst)
        if np.mean(correction.weights > 0) < 0.5:
            break
        fit = fitter.fit(readings.linear(correction), correction.weights, final=False)
        left_out = LeaveOneOut(readings, fit)
        if merit(fit, correction) > best:
            best, found = merit(fit, correction), correction
    return found
