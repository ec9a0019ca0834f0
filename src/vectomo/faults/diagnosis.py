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
from vectomo._types import Reals
from vectomo.faults.calibration import GAIN, OFFSET, Problem, Terms, corrected, improved_terms
from vectomo.faults.channel import Channel, Prediction, Response
from vectomo.faults.findings import Finding
from vectomo.faults.gain_regression import survey
from vectomo.faults.outliers import gross_values
from vectomo.faults.weights import judge_readings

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
    trust, findings, scores = judge_readings(channel, residuals, prediction, old.trust)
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
