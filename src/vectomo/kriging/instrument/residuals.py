"""Translates between the fit's linear data and the readings that the fault finder judges.

A reading is I0, or a travel time less its slips and less the time at the typical speed. So the
sizes of faults are in the user's unit.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from vectomo._types import Indices, Reals
from vectomo.faults.channel import Channel, Prediction, Sensors
from vectomo.faults.diagnosis import Correction
from vectomo.faults.outliers import obvious_sentinels
from vectomo.kriging.data.record import Record
from vectomo.kriging.estimate.fit import Fit
from vectomo.kriging.instrument.slips import Slips

_SLOWEST = 0.1  # a corrected time or a predicted speed is kept above this share of the typical one
_ROUNDING = 1e-14  # of a travel time
_CROWDED = 300  # with so many paths in a frame, sharp detail disturbs several neighbouring ones


class PathReadings:
    """The record's rows as a channel of readings."""

    def __init__(self, record: Record, groups: tuple[Sensors, ...], slips: Slips | None) -> None:
        self.record, self.slips = record, slips
        self.baseline = record.measurable(np.zeros(record.rows.size))
        values = record.measured - self.baseline - (0 if slips is None else slips.times)
        values[np.abs(values) < _ROUNDING * self.baseline] = 0
        values = np.where(obvious_sentinels(record.measured), record.measured, values)
        name = "I0" if record.speed is None else "travel_time"
        series = record.path if record.linked else None
        crowded = record.rows.size >= _CROWDED * record.frame_count
        places = partial(_places, record) if crowded else None
        self.channel = Channel(name, values, groups, record.rows, groups[0].along, places, series)

    def linear(self, correction: Correction) -> Reals:
        """Return the linear data of the corrected readings."""
        measured = self.baseline + correction.values
        if self.record.speed is not None:
            measured = np.maximum(measured, _SLOWEST * self.baseline)
        return self.record.linear(measured)


class LeaveOneOut:
    """What a fit expects of each reading, from all the others."""

    def __init__(self, readings: PathReadings, fit: Fit) -> None:
        self.record = record = readings.record
        self.fit, self.channel, trend = fit, readings.channel, fit.trend
        predicted, variances = fit.posterior.left_out(fit.values)
        linear = trend.on_rows(record) + trend.unit * predicted
        self.slope = np.full(linear.size, record.slope / trend.unit)  # fitted value per reading
        if record.speed is not None:
            linear = np.maximum(linear, (_SLOWEST - 1) * record.speed * record.lengths)
            self.slope *= (1 + linear / (record.speed * record.lengths)) ** 2
        precision = self.slope**2 / (variances + fit.noise)
        self.prediction = Prediction(record.measurable(linear) - readings.baseline, precision)
        self._noise_share = fit.noise / (variances + fit.noise)  # of a residual's variance

    def scores(self, correction: Correction) -> Reals:
        """Return the corrected readings' residuals over their standard deviations."""
        return (correction.values - self.prediction.values) * np.sqrt(self.prediction.precision)

    def respond(self, changes: Sequence[Reals]) -> list[Reals]:
        """Apply the readings' inverse covariance."""
        return [self.slope * self.fit.posterior.solve(self.slope * change) for change in changes]

    def for_diagnosis(self, correction: Correction) -> Prediction:
        """Return the prediction, with what the fault finder needs to judge gains and offsets."""
        posterior, prediction = self.fit.posterior, self.prediction
        if not posterior.record.dense:
            total = prediction.precision[posterior.precision > 0].sum()
            share = self.slope @ posterior.solve(self.slope) / total
            return replace(prediction, common_share=float(share))
        prediction = replace(prediction, common_share=np.inf)  # the fit has its own common offset
        if not posterior.is_kept:
            return prediction
        anomalies = np.where(posterior.precision > 0, self.fit.values / self.slope, 0)
        return replace(prediction, anomalies=anomalies, repetition=self._repetition(correction))

    def _repetition(self, correction: Correction) -> float:
        """Return how many frames are worth one, from the correlation in time.

        It is that of the readings or of their residuals, whichever is higher.
        """
        record = self.record
        if not record.linked:
            return 1.0
        used, lagged = record.table(np.minimum(correction.weights, 1)), 0.0
        for series in (correction.values, self.scores(correction)):
            values = record.table(np.where(correction.weights > 0, series, 0))
            means = (used * values).sum(axis=0) / np.maximum(used.sum(axis=0), 1)
            changes = used * (values - means)
            total = np.vdot(changes, changes) or 1.0
            lagged = max(lagged, float(np.vdot(changes[1:], changes[:-1]) / total))
        return min((1 + lagged) / (1 - lagged), record.frame_count)

    def on_noise(self, weights: Reals) -> Reals:
        """Convert a factor on the residuals' precision to one on the noise's."""
        lowered = np.minimum(weights, 1)
        return np.maximum(weights, 1) * lowered / (lowered + (1 - lowered) / self._noise_share)

    def common_miss(self, rows: Indices) -> Reals:
        """Estimate an error that these readings share. Return it and its standard deviation."""
        change = np.zeros(self.slope.size)
        change[rows] = self.slope[rows]
        response = self.fit.posterior.solve(change)
        precision = max(float(response @ change), np.finfo(float).tiny)
        return np.array([response @ self.fit.values / precision, precision**-0.5])


def _places(record: Record) -> Reals:
    """Return coordinates [row, axis] in which paths are near if they cross the same places."""
    segments = record.segments[record.path]
    either_way = segments.chord**2 / (4 * segments.lengths)
    parts = segments.middle.real, segments.middle.imag, either_way.real, either_way.imag
    return np.column_stack([*parts, 2 * record.frame])  # frames are further apart than any paths
