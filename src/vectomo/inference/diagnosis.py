"""Alternates with a method's fit until the instrument's faults are known.

A method calls `screen` on each channel, fits the corrected values with its weights multiplied by
their `trust`, calls `diagnose` with its predictions, and repeats the last two steps until the
diagnosis is settled. Each round judges every reading afresh, so a wrong verdict is taken back.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from vectomo._threads import side_by_side
from vectomo._types import Mask, Reals
from vectomo.inference.broken import find_broken
from vectomo.inference.calibration import GAIN, OFFSET, Problem, Terms, corrected, improved_terms
from vectomo.inference.channel import Channel, Prediction, Response, Sensors
from vectomo.inference.findings import Finding
from vectomo.inference.noise import WHITE, noise_curve, unshared, white_in_time
from vectomo.inference.outliers import find_outliers, gross_values, obvious_sentinels
from vectomo.inference.statistics import group_medians, relative_scales, robust_scale
from vectomo.inference.survey import survey

_NEGLIGIBLE = 1e-3  # relative to the signal; a smaller residual is never a fault
_LEAST_NOISE = 0.005  # relative to the signal; differences between smaller noises are ignored
# The mean square change of the weighted residuals, in noise variances, that is not worth a refit,
# and the change that makes the fit too poor to estimate gains and offsets from.
_SETTLED, _UPSET = 0.02, 0.25
_DISTRUSTED = 0.1  # growing noise seldom lowers a reading's weight by a smaller factor


@dataclass(frozen=True, eq=False)
class Correction:
    """How one channel is to be fitted."""

    values: Reals  # without the gains and offsets
    trust: Reals  # a factor on each reading's weight; zero leaves it out
    terms: Terms
    findings: tuple[Finding, ...] = ()
    #: The relative standard deviation of the mean gain, which no data can tell from the field.
    scale_deviation: float = 0.0


def unchanged(channel: Channel) -> Correction:
    """The correction of plain least squares."""
    return Correction(channel.values, np.ones(channel.values.size), Terms.zero(channel))


def screen(channel: Channel) -> Correction:
    """The correction for the first fit, which leaves out gross values."""
    return replace(unchanged(channel), trust=1.0 - gross_values(channel))


def diagnose(
    channels: Sequence[Channel],
    corrections: Sequence[Correction],
    predictions: Sequence[Prediction],
    respond: Response,
) -> tuple[list[Correction], bool]:
    """New corrections from a fit to the old ones, and whether that fit can stand."""
    verdicts = side_by_side(
        lambda three: _judge(*three), zip(channels, corrections, predictions, strict=True)
    )
    terms, step = [old.terms for old in corrections], np.inf
    change = max(verdict.change for verdict in verdicts)
    if max(verdict.upset for verdict in verdicts) < _UPSET:
        terms, step = improved_terms([verdict.problem for verdict in verdicts], respond)
    new = [_correction(*pair) for pair in zip(verdicts, terms, strict=True)]
    same_kinds = all(
        {found.kind for found in one.findings} == {found.kind for found in other.findings}
        and (one.trust.min(initial=1) == 0) == (other.trust.min(initial=1) == 0)
        for one, other in zip(corrections, new, strict=True)
    )
    return new, same_kinds and change < _SETTLED and step < 1


@dataclass(frozen=True, eq=False)
class _Verdict:
    trust: Reals
    findings: list[Finding]
    change: float  # see _SETTLED
    upset: float  # see _UPSET
    problem: Problem


def _judge(channel: Channel, old: Correction, prediction: Prediction) -> _Verdict:
    residuals = old.values - prediction.values
    trust, findings, scores = _trust(channel, residuals, prediction)
    change = np.mean(((trust - old.trust) * scores) ** 2)
    weights = prediction.precision * trust
    variances = prediction.term_variances or survey(
        channel,
        old.terms,
        prediction.values,
        residuals * (trust > 0),
        weights,
        prediction.common_share,
    )
    used = prediction.precision * old.trust
    problem = Problem(channel, old.terms, variances, prediction.values, used, residuals)
    upset = change
    if prediction.term_variances is not None:
        # Among few readings unequal gains pass for growing noise, which must not hold them up.
        upset = np.mean(scores**2 * (trust < _DISTRUSTED * old.trust))
    return _Verdict(trust, findings, float(change), float(upset), problem)


def _trust(
    channel: Channel, residuals: Reals, prediction: Prediction
) -> tuple[Reals, list[Finding], Reals]:
    """The factors on the weights, the reasons for them, and the residuals over the noise."""
    root = np.sqrt(prediction.precision)
    signal = float(np.sqrt(np.mean(prediction.precision * prediction.values**2)))
    scores = residuals * root
    noise = max(robust_scale(scores) / prediction.free_share, _NEGLIGIBLE * signal)
    if not noise:
        return np.ones(scores.size), [], scores
    scores /= noise
    trust, findings = np.ones(scores.size), []
    sentinels = obvious_sentinels(channel.values)

    white = unshared(channel, scores)
    unit = max(robust_scale(white), _LEAST_NOISE * signal / noise)
    white, whole = white / unit, scores / unit
    curve, growth = noise_curve(white, whole, prediction.values * root)
    if growth > 1:  # but one noisy sensor with large readings must not pass for that
        own = _own_scales(channel, whole)
        curve, growth = noise_curve(white / own, whole / own, prediction.values * root)
    if growth > 1:
        trust /= curve**2
        findings.append(Finding("growing_noise", channel.name, np.array([growth])))
    else:
        curve = np.maximum(curve, 1)
    level = scores / curve
    level /= max(robust_scale(level), 1)
    white /= curve

    for sensors in channel.groups:
        misfit, suspects = relative_scales(level, sensors.index, sensors.count)
        level /= np.maximum(misfit, 1)[sensors.index]
        if not suspects.any():
            continue
        broken, found = find_broken(channel, sensors, suspects, prediction.values)
        ratios, noisy = relative_scales(white, sensors.index, sensors.count)
        noisy &= suspects & ~broken
        if noisy.any():
            parts = (np.abs(white * curve), np.abs(whole))
            own, all_of_it = (group_medians(part, sensors.index, sensors.count) for part in parts)
            noisy &= own > WHITE * all_of_it
            if sensors.in_time:
                noisy &= white_in_time(sensors, whole)
        useless = noisy & _exceeds_signal(sensors, noisy, residuals, prediction.values)
        weights = np.where(noisy, 1 / np.maximum(ratios, 1) ** 2, 1)
        trust *= np.where(broken | useless, 0, weights)[sensors.index]
        for values in (level, white):
            values[(broken | useless)[sensors.index]] = 0
        white /= np.where(noisy, ratios, 1)[sensors.index]
        sentinels &= ~broken[sensors.index]
        findings += found
        findings += [
            Finding(
                "noisy", channel.name, ratios[which], np.flatnonzero(which), sensors, only_noise
            )
            for which, only_noise in ((useless, True), (noisy & ~useless, False))
            if which.any()
        ]

    level[sentinels] = 0
    repeated, spikes = find_outliers(channel, level, residuals, prediction.values)
    sentinels[repeated] = True
    for kind, where, sizes in (
        ("sentinels", np.flatnonzero(sentinels), channel.values),
        ("spikes", spikes, residuals),
    ):
        if where.size:
            trust[where] = 0
            findings.append(Finding(kind, channel.name, sizes[where], channel.rows[where]))
    return trust, findings, scores


def _own_scales(channel: Channel, scores: Reals) -> Reals:
    """For each reading, by how much its sensors' scores are clearly larger than the others'."""
    own = np.ones(scores.size)
    for sensors in channel.groups:
        if sensors.calibrated:
            ratios, larger = relative_scales(scores / own, sensors.index, sensors.count)
            own *= np.where(larger, ratios, 1)[sensors.index]
    return own


def _exceeds_signal(sensors: Sensors, noisy: Mask, residuals: Reals, predicted: Reals) -> Mask:
    """Which sensors have residuals that are larger than the signal."""
    signal = np.sqrt(np.mean(predicted**2))
    if not (noisy.any() and signal):
        return noisy
    return group_medians(np.abs(residuals) / signal, sensors.index, sensors.count) > 1


def _correction(verdict: _Verdict, terms: Terms) -> Correction:
    channel, findings, scale_variance = verdict.problem.channel, list(verdict.findings), 0.0
    for sensors, values, variances in zip(
        channel.groups, terms.by_group, verdict.problem.variances.by_group, strict=True
    ):
        for kind, sizes in (("gains", np.expm1(values[GAIN])), ("offsets", values[OFFSET])):
            if sizes.any():
                where = np.flatnonzero(sizes)
                findings.append(Finding(kind, channel.name, sizes[where], where, sensors))
        if variances[GAIN].all():
            scale_variance += 1 / np.sum(1 / variances[GAIN])
    if terms.common:
        findings.append(Finding("common_offset", channel.name, np.array([terms.common])))
    values = corrected(channel, terms)
    return Correction(values, verdict.trust, terms, tuple(findings), float(np.sqrt(scale_variance)))
