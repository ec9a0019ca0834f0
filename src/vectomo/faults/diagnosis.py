"""One round of the search for faults: from a fit's predictions to new corrections."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vectomo._threads import side_by_side
from vectomo._types import Reals
from vectomo.faults.calibration import Problem, corrected, improved_terms, scale_variance
from vectomo.faults.channel import COMMON, GAIN, OFFSET, Channel, Prediction, Response, Terms
from vectomo.faults.findings import Finding
from vectomo.faults.gain_evidence import variances_by_evidence
from vectomo.faults.gain_regression import variances_by_regression
from vectomo.faults.outliers import gross_values
from vectomo.faults.weights import weigh_readings

# The mean square change of the weighted residuals, in noise variances, that is not worth a refit,
# and the change that makes the fit too poor to estimate gains and offsets from.
_SETTLED, _UPSET = 0.02, 0.25
_DISTRUSTED = 0.1  # growing noise seldom lowers a reading's weight by a smaller factor


@dataclass(frozen=True, eq=False)
class Correction:
    """How one channel is to be fitted."""

    values: Reals  # without the gains and offsets
    weights: Reals  # a factor on each reading's weight; zero leaves it out
    terms: Terms
    findings: tuple[Finding, ...] = ()
    #: The relative standard deviation of the mean gain, which no data can tell from the field.
    scale_deviation: float = 0.0


def first_correction(channel: Channel, robust: bool) -> Correction:
    """The correction for the first fit. A robust one leaves out gross values."""
    weights = 1.0 - gross_values(channel) if robust else np.ones(channel.values.size)
    return Correction(channel.values, weights, channel.zero_terms())


def diagnose(
    channels: Sequence[Channel],
    corrections: Sequence[Correction],
    predictions: Sequence[Prediction],
    respond: Response,
) -> tuple[list[Correction], bool]:
    """New corrections from a fit to the old ones, and whether that fit can stand."""
    examined = side_by_side(
        lambda three: _examine(*three, respond),
        zip(channels, corrections, predictions, strict=True),
    )
    terms, step = [old.terms for old in corrections], np.inf
    if max(problem.upset for problem in examined) < _UPSET:
        terms, step = improved_terms(examined, respond)
    new = list(map(_correction, examined, terms))
    same_kinds = list(map(_kinds, corrections)) == list(map(_kinds, new))
    return new, same_kinds and max(problem.change for problem in examined) < _SETTLED and step < 1


@dataclass(frozen=True, eq=False)
class _Examined(Problem):
    weights: Reals
    findings: list[Finding]
    change: float  # see _SETTLED
    upset: float  # see _UPSET


def _examine(channel: Channel, old: Correction, fit: Prediction, respond: Response) -> _Examined:
    """Weigh the readings, and test which gains and offsets they call for."""
    residuals = old.values - fit.values
    weights, findings, scores = weigh_readings(channel, residuals, fit, old.weights)
    upset = change = float(np.mean(((weights - old.weights) * scores) ** 2))
    variances = variances_by_evidence(channel, old.terms, fit, old.weights > 0, respond)
    if variances is None:
        variances = variances_by_regression(channel, old.terms, fit, residuals, weights)
    else:  # among few readings unequal gains pass for growing noise, which must not hold them up
        upset = float(np.mean(scores**2 * (weights < _DISTRUSTED * old.weights)))
    problem = channel, old.terms, variances, fit.values, fit.precision * old.weights, residuals
    return _Examined(*problem, weights, findings, change, upset)


def _correction(examined: _Examined, terms: Terms) -> Correction:
    channel, findings = examined.channel, list(examined.findings)
    for sensors, own in channel.by_group(terms).items():
        for kind, sizes in (("gains", np.expm1(own[GAIN])), ("offsets", own[OFFSET])):
            if (where := np.flatnonzero(sizes)).size:
                findings.append(Finding(kind, channel.name, sizes[where], where, sensors))
    if terms[COMMON]:
        findings.append(Finding("common_offset", channel.name, terms[[COMMON]]))
    scale = scale_variance(channel, examined.variances) ** 0.5
    return Correction(corrected(channel, terms), examined.weights, terms, tuple(findings), scale)


def _kinds(correction: Correction) -> tuple[set[str], bool]:
    """The kinds of fault that were found, and whether any reading is left out."""
    return {found.kind for found in correction.findings}, not correction.weights.all()
