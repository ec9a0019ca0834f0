"""The spectral method, from rays to a result."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vectomo import limits
from vectomo._threads import serial_blas
from vectomo._types import Complexes, Progress, Reals, no_progress
from vectomo.errors import InputError
from vectomo.faults.findings import details_of, warnings_of
from vectomo.faults.residuals import Residuals, residuals_of
from vectomo.measurement.noise import noise_levels
from vectomo.measurement.rays import Rays, hull_of, moments_of
from vectomo.reconstruction import Reconstruction, from_model
from vectomo.spectral.diagnostics import doubts, gaps
from vectomo.spectral.fit import NOISE_FLOOR, Options
from vectomo.spectral.forward.ray_data import Readings
from vectomo.spectral.predict.instrument import Instrument
from vectomo.spectral.robust import Outcome, fit_readings
from vectomo.spectral.smooth import prior
from vectomo.spectral.smooth.fit import HIGHEST_DENSE

_DEFAULT_POINTS = 4000
_ROUNDING = 1e-13  # of the largest moment; a smaller one is really zero


def reconstruct(
    rays: Rays,
    points: Complexes | None = None,
    progress: Progress = no_progress,
    *,
    degree: int | None = None,
    noise: ArrayLike | None = None,
    amplitude: float | None = None,
    decay: float | None = None,
    divergence_free: bool = False,
    robust: bool = True,
) -> Reconstruction:
    """Fit the whole domain, report the hull. The options are described at `vectomo.reconstruct`."""
    rank = len(moments_of(rays)) - 1
    options = Options(
        None if degree is None else limits.check_count("degree", degree, 2, limits.MAX_DEGREE),
        None,
        None if amplitude is None else limits.check_number("amplitude", amplitude),
        None if decay is None else limits.check_number("decay", decay, allow_zero=True),
        divergence_free,
        rank,
    )
    if rank == 2 and (options.degree or 0) > HIGHEST_DENSE:
        raise InputError(f"degree is at most {HIGHEST_DENSE} for a tensor, not {degree}.")
    levels = None if noise is None else np.array(noise_levels(noise, rank + 1))
    readings = Readings.of(rays)
    hull = hull_of(readings.rays)
    hull.require_area()

    def options_for(data: Reals, weights: Reals) -> Options:
        return options if levels is None else replace(options, noise=levels * _level(data, weights))

    with serial_blas():
        outcome = fit_readings(readings, options_for, robust, progress)
        progress("finding the error bars", 0.8)
        model = outcome.fit.model(readings.ellipse, hull)
    model = replace(
        model,
        scale_deviation=max(c.scale_deviation for c in outcome.corrections),
        instrument=Instrument.of(
            readings, outcome.corrections, outcome.fitted, outcome.fit.scatter
        ),
    )

    level = _level(outcome.data, outcome.weights)
    misfit = np.where(outcome.weights > 0, outcome.data - outcome.fitted, 0)
    residual = _norms(misfit, outcome.weights) / level
    stated = readings.stated_noise if levels is None else np.maximum(levels, NOISE_FLOOR) * level
    findings = [found for correction in outcome.corrections for found in correction.findings]
    warnings = [
        *gaps(readings, outcome, divergence_free),
        *doubts(readings, outcome, misfit, residual, stated, divergence_free),
        *warnings_of(findings),
    ]
    noise_found = outcome.fit.scatter / level if levels is None else levels
    details = _details(readings, outcome, noise_found, residual)
    details["divergence_free"] = divergence_free
    if robust:
        details["faults"] = details_of(findings)
    where = hull.lattice(_DEFAULT_POINTS) if points is None else points
    residuals = _residuals(readings, outcome)
    return from_model(model, hull, where, "spectral", details, warnings, residuals=residuals)


def _norms(values: Reals, weights: Reals) -> Reals:
    """Each transform's norm, over that of noise which has deviation 1 at unit weight."""
    variances = np.divide(1, weights, np.zeros(weights.shape), where=weights > 0).sum(axis=1)
    return np.asarray(np.sqrt(np.vecdot(values, values) / np.where(variances > 0, variances, 1)))


def _level(data: Reals, weights: Reals) -> Reals:
    """The standard deviation at unit weight of noise that is as large as the data."""
    level = _norms(data, weights)
    return np.where(level > _ROUNDING * level.max(), level, level.max() or 1.0)


def _details(readings: Readings, outcome: Outcome, noise: Reals, residual: Reals) -> dict[str, Any]:
    def by_transform(values: Reals) -> list[float | None]:
        return [float(own) if k in readings.measured else None for k, own in enumerate(values)]

    fit = outcome.fit
    return {
        "rays": len(readings.rays),
        "dropped_rays": readings.dropped,
        "values": readings.present.sum(axis=1).tolist(),
        "degree": fit.degree,
        "noise": by_transform(noise),
        "residual": by_transform(residual),
        "amplitude": float(np.exp(fit.spectrum[0, 0] / 2)),
        "decay": prior.tail_decay(fit.spectrum).tolist(),
        "effective_parameters": round(float(fit.spent.sum())),
    }


def _residuals(readings: Readings, outcome: Outcome) -> Residuals:
    direction = np.degrees(readings.rays.angle)
    each = zip(
        readings.measured, readings.channels, outcome.predictions, outcome.corrections, strict=True
    )
    return Residuals(
        tuple(
            residuals_of(
                channel,
                prediction,
                correction.findings,
                direction[readings.own(k)],
                "direction (degrees)",
            )
            for k, channel, prediction, correction in each
        )
    )
