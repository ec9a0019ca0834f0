"""Decides each reading's weight: by its size, by its sensor, and then by itself."""

from __future__ import annotations

import numpy as np

from vectomo._types import Mask, Reals
from vectomo.faults.broken import find_broken
from vectomo.faults.channel import Channel, Prediction, Sensors
from vectomo.faults.findings import Finding
from vectomo.faults.noise import WHITE, noise_curve, unshared, white_in_time
from vectomo.faults.outliers import find_outliers, obvious_sentinels
from vectomo.faults.statistics import group_medians, relative_scales, robust_scale

_NEGLIGIBLE = 1e-3  # relative to the signal; a smaller residual is never a fault
_LEAST_NOISE = 0.005  # relative to the signal; differences between smaller noises are ignored


def weigh_readings(
    channel: Channel, residuals: Reals, prediction: Prediction, old_weights: Reals
) -> tuple[Reals, list[Finding], Reals]:
    """The factors on the weights, the reasons for them, and the residuals over the noise."""

    def weighted(values: Reals) -> Reals:
        """Computed anew for each use, since the peak of memory is reached in this function."""
        return np.asarray(values * np.sqrt(prediction.precision))

    signal = float(np.sqrt(np.mean(prediction.precision * prediction.values**2)))
    scores = weighted(residuals)
    noise = max(robust_scale(scores) / prediction.free_share, _NEGLIGIBLE * signal)
    if not noise:
        return np.ones(scores.size), [], scores
    scores /= noise
    judge = _Judge(channel, residuals, prediction.values, scores, _LEAST_NOISE * signal / noise)
    judge.by_signal(weighted(prediction.values))
    for sensors in channel.groups:
        judge.by_sensor(sensors, old_weights)
    judge.one_by_one()
    return judge.weights, judge.findings, weighted(residuals) / noise  # the judge rescaled `scores`


class _Judge:
    """Each step divides the scores by what it has explained, so the next sees only the rest."""

    def __init__(
        self, channel: Channel, residuals: Reals, predicted: Reals, scores: Reals, least: float
    ) -> None:
        self.channel, self.residuals, self.predicted = channel, residuals, predicted
        self.scores = scores  # the residuals over their typical size
        white = unshared(channel, scores)
        unit = max(robust_scale(white), least)
        self.white = white / unit  # their unshared part, over its typical size
        self.whole = scores / unit  # the residuals in that same unit
        self.sentinels, self.weights = obvious_sentinels(channel.values), np.ones(scores.size)
        self.findings: list[Finding] = []

    def by_signal(self, signal: Reals) -> None:
        """Look for noise that grows with the signal."""
        curve, growth = noise_curve(self.white, self.whole, signal)
        if growth > 1:  # but one noisy sensor with large readings must not pass for that
            own = _own_scales(self.channel, self.whole)
            curve, growth = noise_curve(self.white / own, self.whole / own, signal)
        if growth > 1:
            self.weights /= curve**2
            self.findings.append(Finding("growing_noise", self.channel.name, np.array([growth])))
        else:
            curve = np.maximum(curve, 1)
        for values in (self.scores, self.white, self.whole):
            values /= curve
        self.scores /= max(robust_scale(self.scores), 1)

    def by_sensor(self, sensors: Sensors, old_weights: Reals) -> None:
        """Look for broken and noisy sensors among those with large residuals."""
        misfit, suspects = relative_scales(self.scores, sensors.index, sensors.count)
        self.scores /= np.maximum(misfit, 1)[sensors.index]
        if not suspects.any():
            return
        broken, found = find_broken(self.channel, sensors, suspects, self.predicted)
        ratios, noisy = relative_scales(self.white, sensors.index, sensors.count)
        noisy &= suspects & ~broken
        useless = np.zeros(sensors.count, bool)
        if noisy.any():
            noisy &= self._is_noise(sensors)
            signal = np.sqrt(np.mean(self.predicted**2))
            useless = noisy & (_typical(self.residuals / signal, sensors) > 1) if signal else noisy
        left_out = broken | useless
        if self.channel.along is not None and old_weights[broken[sensors.index]].any():
            # A row of broken sensors bends the fit, which hides most of them. So all suspects stay
            # out of one fit, and are then judged against the other sensors alone.
            left_out |= suspects

        factors = np.where(noisy, np.maximum(ratios, 1), 1)[sensors.index]
        kept = ~left_out[sensors.index]
        self.weights *= kept / factors**2
        self.scores *= kept
        self.white *= kept / factors
        self.whole /= factors
        self.sentinels &= ~broken[sensors.index]
        self.findings += found
        for which, only_noise in ((useless, True), (noisy & ~useless, False)):
            if which.any():
                sizes, where = ratios[which], np.flatnonzero(which)
                self.findings.append(
                    Finding("noisy", self.channel.name, sizes, where, sensors, only_noise)
                )

    def one_by_one(self) -> None:
        """Look for sentinels and spikes."""
        channel = self.channel
        self.scores[self.sentinels] = 0
        repeated, spikes = find_outliers(channel, self.scores, self.residuals, self.predicted)
        self.sentinels[repeated] = True
        for kind, where, sizes in (
            ("sentinels", np.flatnonzero(self.sentinels), channel.values),
            ("spikes", spikes, self.residuals),
        ):
            if where.size:
                self.weights[where] = 0
                self.findings.append(Finding(kind, channel.name, sizes[where], channel.rows[where]))

    def _is_noise(self, sensors: Sensors) -> Mask:
        """Which sensors' residuals are independent from one reading to the next."""
        is_noise = _typical(self.white, sensors) > WHITE * _typical(self.whole, sensors)
        return is_noise & white_in_time(sensors, self.whole) if sensors.in_time else is_noise


def _own_scales(channel: Channel, scores: Reals) -> Reals:
    """For each reading, by how much its sensors' scores are clearly larger than the others'."""
    own = np.ones(scores.size)
    for sensors in channel.groups:
        if sensors.calibrated:
            ratios, larger = relative_scales(scores / own, sensors.index, sensors.count)
            own *= np.where(larger, ratios, 1)[sensors.index]
    return own


def _typical(values: Reals, sensors: Sensors) -> Reals:
    return group_medians(np.abs(values), sensors.index, sensors.count)
