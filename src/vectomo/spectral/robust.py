"""Fits the field and diagnoses the instrument in turn, until the two agree."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from vectomo._types import Progress, Reals
from vectomo.faults.channel import Prediction
from vectomo.faults.diagnosis import Correction, diagnose, first_correction
from vectomo.faults.loop import Round, until_settled
from vectomo.fields.measures import rms
from vectomo.spectral.fit import Options, SeriesFit
from vectomo.spectral.forward.gridded_sums import GriddedSums
from vectomo.spectral.forward.normal import NormalEquations
from vectomo.spectral.forward.projector import Projector
from vectomo.spectral.forward.ray_data import Readings, units_of
from vectomo.spectral.least_noise import balanced_noise
from vectomo.spectral.rough.fit import HIGHEST_DEGREE, fit_rough
from vectomo.spectral.smooth.dense import DensePosterior, DenseSolver
from vectomo.spectral.smooth.fit import HIGHEST_DENSE, fit_smooth

_MOST_SMOOTH_FITS, _MOST_ROUGH_FITS = 12, 3
_PRECISION = 1e-6  # of the transforms that only steer the search for gains and offsets
_FITTED_PRECISION = 1e-9  # far below the smallest residual that a fit can reach
_FAINT = 100  # times the least noise; a fainter moment is not fitted to 1%
_LEAST_SHARE = 0.01  # of a residual that a fit is taken to leave, however many parameters it has


@dataclass(frozen=True, eq=False)
class Outcome(Round):
    """The final fit, and what it was fitted to. Arrays are as in `Readings`."""

    fit: SeriesFit
    data: Reals
    weights: Reals
    fitted: Reals
    predictions: list[Prediction]  # one for each channel


def fit_readings(
    readings: Readings,
    options_for: Callable[[Reals, Reals], Options],
    robust: bool,
    progress: Progress,
) -> Outcome:
    """Fit the readings. `options_for` gives the options for some data and weights.

    Faults are first sought with smooth fits, which are cheap. A rough fit follows if the field
    needs it, and is repeated if its smaller residual shows further faults. For a tensor, the
    dense fit of the highest degree takes its place.
    """
    smooth_fits = rough_fits = 0

    def refit(corrections: list[Correction]) -> Outcome:
        nonlocal smooth_fits, rough_fits
        progress("summarising the rays", 0.0)
        data, weights = _arrays(readings, corrections)
        options = options_for(data, weights)
        a, b = readings.ellipse.a, readings.ellipse.b
        skew = (a * a - b * b) / (a * a + b * b) if options.divergence_free else 0.0
        highest = options.degree if options.degree and readings.rank == 1 else HIGHEST_DEGREE
        summary = GriddedSums.of(readings.lines, data, weights, highest, skew)
        widest = summary.equations(highest)
        smooth, posterior, final = fit_smooth(summary, widest, options, progress)
        smooth_fits += 1

        examine = partial(
            _examine,
            readings,
            summary,
            widest,
            data,
            weights,
            corrections,
            smooth,
            posterior,
            robust,
        )
        if final or (robust and not rough_fits):
            outcome = examine(smooth, smooth_fits >= _MOST_SMOOTH_FITS)
            if final or not (outcome.settled or outcome.last):
                return outcome
        if readings.rank == 1:
            rough = fit_rough(summary, widest, readings.lines, weights, smooth, options, progress)
        else:
            rough = fit_smooth(summary, widest, replace(options, degree=HIGHEST_DENSE), progress)[0]
        rough_fits += 1
        return examine(rough, rough_fits == _MOST_ROUGH_FITS)

    first = [first_correction(channel, robust) for channel in readings.channels]
    return until_settled(refit, first, end_disputes=False)


def _arrays(readings: Readings, corrections: Sequence[Correction]) -> tuple[Reals, Reals]:
    """The corrected data and weights. Those that need no correction are shared, to save memory."""
    pairs = zip(readings.channels, corrections, strict=True)
    if all(new.values is channel.values and np.all(new.weights == 1) for channel, new in pairs):
        return readings.data, readings.weights
    data, weights, units = readings.data.copy(), readings.weights.copy(), units_of(readings.ellipse)
    for k, correction in zip(readings.measured, corrections, strict=True):
        data[k, readings.own(k)] = np.where(correction.weights > 0, correction.values / units[k], 0)
        weights[k, readings.own(k)] *= correction.weights
    return data, weights


def _examine(
    readings: Readings,
    summary: GriddedSums,
    widest: NormalEquations,
    data: Reals,
    weights: Reals,
    corrections: list[Correction],
    smooth: SeriesFit,
    posterior: DensePosterior,
    robust: bool,
    fit: SeriesFit,
    last: bool,
) -> Outcome:
    """Diagnose a fit. The smooth fit and its posterior stand in for its response to changes."""
    units, measured = units_of(readings.ellipse), readings.measured
    projector = Projector(readings.lines, smooth.basis)

    @cache
    def at_this_noise() -> DensePosterior:
        if fit is smooth:
            return posterior
        return DenseSolver(summary.equations(smooth.degree))(posterior.deviations, fit.noise**-2)

    def respond(changes: Sequence[Reals]) -> list[Reals]:
        change, precision = np.zeros(data.shape), weights / fit.noise[:, None] ** 2
        for k, values in zip(measured, changes, strict=True):
            change[k, readings.own(k)] = values / units[k]
        pull = projector.adjoint(*(precision * change), precision=_PRECISION)
        change -= projector.forward(at_this_noise().covariance_times(pull), _PRECISION)
        return [(precision[k] * change[k])[readings.own(k)] / units[k] for k in measured]

    def common_share(k: int) -> float:
        if not (robust and energies[k] > 0):
            return 1.0
        absorbed = pulls[k] @ posterior.covariance_times(pulls[k]) / smooth.noise[k] ** 2
        return float(max(1 - absorbed / energies[k], _PRECISION))

    def predict(k: int) -> Prediction:
        own = readings.own(k)
        free_share = max(1 - fit.spent[k] / max(np.count_nonzero(weights[k]), 1), _LEAST_SHARE)
        own_precision = readings.weights[k, own] / (fit.noise[k] * units[k]) ** 2
        return Prediction(fitted[k, own] * units[k], own_precision, free_share, common_share(k))

    pulls, energies = summary.constant_pulls(projector)
    fitted = Projector(readings.lines, fit.basis).forward(fit.mean, _FITTED_PRECISION)
    for k, least in enumerate(balanced_noise(widest, fit.noise)):
        # Where a symmetry makes a moment vanish, its misfit is the fit's rounding and no evidence.
        kept = weights[k] > 0
        if (
            kept.any()
            and rms(data[k]) < _FAINT * least
            and rms((data[k] - fitted[k])[kept]) < least
        ):
            np.copyto(fitted[k], readings.data[k], where=np.abs(readings.data[k]) < _FAINT * least)
    predictions, settled = [predict(k) for k in measured], True
    if robust:
        corrections, settled = diagnose(readings.channels, corrections, predictions, respond)
    return Outcome(corrections, settled, last, 0, fit, data, weights, fitted, predictions)
