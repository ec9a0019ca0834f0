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

_ROUNDING = 1e-14  # of a travel time
_MANY = 4000  # paths; with more, a solve for each sensor costs too much
_CROWDED = 300  # with so many paths in a frame, sharp detail disturbs several neighbouring ones


class PathReadings:
    """The record's rows as a channel of readings."""

    def __init__(self, record: Record, groups: tuple[Sensors, ...], slips: Slips | None) -> None:
        self.record, self.slips = record, slips
        self.baseline = record.true_lengths / record.nominal_speed
        values = self.of(record.measured - (0 if slips is None else slips.times))
        values = np.where(obvious_sentinels(record.measured), record.measured, values)
        name = "I0" if record.speed is None else "travel_time"
        series = None if groups[-1].calibrated else groups[-1].index
        crowded = record.rows.size >= _CROWDED * record.frame_count
        places = partial(_places, record) if crowded else None
        self.channel = Channel(name, values, groups, record.rows, groups[0].along, places, series)

    def of(self, measured: Reals) -> Reals:
        """Return the readings of I0 or of travel times. Those of a uniform medium are exactly 0."""
        values = measured - self.baseline
        return np.where(np.abs(values) < _ROUNDING * self.baseline, 0, values)

    def linear(self, correction: Correction) -> Reals:
        """Return the linear data of the corrected readings."""
        return self.record.linear(self.baseline + correction.values)


class LeaveOneOut:
    """What a fit expects of each reading, from all the others."""

    def __init__(self, readings: PathReadings, fit: Fit) -> None:
        self.readings, self.record = readings, (record := readings.record)
        self.fit, self.channel, trend = fit, readings.channel, fit.trend
        predicted, variances = fit.posterior.left_out()
        linear = trend.on(record.segments)[record.path] + trend.unit * predicted
        self.slope = record.line[1] / trend.unit  # fitted value per reading
        precision = self.slope**2 / (variances + fit.noise)
        self.prediction = Prediction(readings.of(record.measurable(linear)), precision)
        self._noise_share = fit.noise / (variances + fit.noise)  # of a residual's variance

    def scores(self, correction: Correction) -> Reals:
        """Return the corrected readings' residuals over their standard deviations."""
        return (correction.values - self.prediction.values) * np.sqrt(self.prediction.precision)

    def respond(self, changes: Sequence[Reals]) -> list[Reals]:
        """Apply the readings' inverse covariance."""
        return [self.slope * self.fit.posterior.solve(self.slope * change) for change in changes]

    def for_diagnosis(self, correction: Correction) -> Prediction:
        """Return the prediction, with what the fault finder needs to judge gains and offsets."""
        record, posterior = self.record, self.fit.posterior
        # A Doppler shift has no gain. That of a time is credible only if opposite paths check it.
        has_gains = not record.pointlike and not record.one_way
        regress = has_gains and record.speed is None
        prediction = replace(self.prediction, own_offsets=True, regress_gains=regress)
        if not has_gains or not posterior.windows.all_kept or len(record.segments) > _MANY:
            return prediction
        anomalies = np.where(posterior.precision > 0, self.fit.values / self.slope, 0)
        return replace(prediction, anomalies=anomalies, repetition=self._repetition(correction))

    def _repetition(self, correction: Correction) -> float:
        """Return how many frames are worth one, from the correlation in time.

        It is that of the readings or of their residuals, whichever is higher.
        """
        record, route = self.record, self.channel.series
        if route is None:
            return 1.0
        used, order, lagged = (
            np.minimum(correction.weights, 1),
            np.argsort(route, kind="stable"),
            0.0,
        )
        for series in (correction.values, self.scores(correction)):
            values = np.where(used > 0, series, 0)
            means = np.bincount(route, used * values) / np.maximum(np.bincount(route, used), 1)
            changes = (used * (values - means[route]))[order]
            products = (changes[1:] * changes[:-1])[np.diff(route[order]) == 0]
            lagged = max(lagged, float(products.sum() / (changes @ changes or 1.0)))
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
