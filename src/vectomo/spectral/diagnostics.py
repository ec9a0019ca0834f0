"""Warnings about gaps in the data, and about signs that a fit should not be trusted."""

from __future__ import annotations

import numpy as np

from vectomo._types import Reals
from vectomo.faults.loop import UNSETTLED
from vectomo.fields.measures import rms
from vectomo.measurement.rays import MOMENTS, Rays, places_of, sensors_of
from vectomo.spectral.fit import NOISE_FLOOR, UNRESOLVED
from vectomo.spectral.forward.lines import Lines
from vectomo.spectral.forward.ray_data import Readings, units_of
from vectomo.spectral.robust import Outcome
from vectomo.spectral.smooth.fit import HIGHEST_DENSE

_RAYS_PER_CELL = 16  # of the grid on which lines count as neighbours
_VISIBLE = 100 * NOISE_FLOOR  # a smaller relative residual is rounding
_SERIOUS = 0.01  # a smaller relative residual is harmless, whatever its pattern
_MOST = 0.5  # a larger relative residual leaves most of the data unexplained
_PATTERNED, _SHARED_EXCESS = 0.2, 10  # see `patterned_share` and `SeriesFit.excess`
_NOISE_MISMATCH = 1.5  # the ratio of the residual to the stated noise, or its inverse
_OTHER_CURVE = 0.002  # in radii; a smaller departure of the sensors does not matter
_FEWEST_SENSORS = 12  # fewer do not show a curve
_STRAY_SIGNAL = 2  # times the noise, on lines that miss the domain
_FEWEST_STRAY = 20  # such lines; fewer say too little


def gaps(readings: Readings, outcome: Outcome, divergence_free: bool) -> list[str]:
    """Warnings about values that are missing or were not used."""
    warnings = []
    if readings.dropped:
        warnings.append(f"{readings.dropped:,} rays with NaN or empty values were dropped.")
    counts = readings.present.sum(axis=1)
    absent = [MOMENTS[k] for k in np.flatnonzero(counts == 0)]
    if readings.rank == 2 and absent and not (divergence_free and counts[0]):
        warnings.append(
            f"Without {' and '.join(absent)} a part of the tensor is not measured: it needs I0, I1 "
            "and I2. The result lacks that part, and the error bars take it to be as large as the "
            "rest. If the field has no divergence, I0 is enough: say so (--divergence-free)."
        )
    if readings.rank == 1 and not counts[1] and not divergence_free:
        warnings.append(
            "Without I1 the potential part of the field is not measured. The result lacks it, and "
            "the error bars take it to be as large as the solenoidal part. If the field has no "
            "sources, say so (--divergence-free)."
        )
    for name, count in zip(MOMENTS, counts, strict=False):
        if (count or (name == "I0" and readings.rank == 1)) and count < len(readings.rays):
            warnings.append(
                f"{name} is missing on {len(readings.rays) - count:,} of {len(readings.rays):,} "
                f"rays. Their other {'value was' if readings.rank == 1 else 'values were'} used."
            )
    for k in readings.measured if readings.data.any() else ():
        if not readings.data[k].any():
            warnings.append(f"{MOMENTS[k]} is 0 on every ray. If it was not measured, write NaN.")
    if (departure := _smooth_departure(readings.rays)) > _OTHER_CURVE:
        warnings.append(
            f"The sensors follow another curve than the boundary of {readings.ellipse}: they "
            f"depart from it smoothly, by {departure:.1%} of its radius. If they lie on the true "
            "boundary, state that domain (--domain ellipse:CX,CY,A,B,DEGREES)."
        )
    if readings.outside is not None:
        stray = readings.outside.I0 / units_of(readings.ellipse)[0]
        if _is_signal(stray[np.isfinite(stray)], outcome):
            warnings.append(
                f"{len(readings.outside):,} lines miss the domain, yet their I0 is not zero. They "
                "were not used. Check the domain, and the unit and the zero of the offsets."
            )
    return warnings


def _smooth_departure(rays: Rays) -> float:
    """How far the sensors' distance from the boundary varies, if neighbours agree on it."""
    if rays.offset is not None:
        return 0.0
    parameters, sensor = sensors_of(rays)
    places = np.zeros(parameters.size, complex)
    places[sensor] = places_of(rays)
    gauge = rays.domain.locate(places)[1]
    # Independent errors of placing make steps of 1.4 times their own size.
    is_smooth = gauge.size > _FEWEST_SENSORS and rms(np.diff(gauge)) < gauge.std() / 2
    return float(gauge.std()) if is_smooth else 0.0


def _is_signal(stray: Reals, outcome: Outcome) -> bool:
    if stray.size < _FEWEST_STRAY:
        return False
    # A wrong domain inflates the fit's residual, but not the steps from one line to the next.
    noise = min(outcome.fit.scatter[0], rms(np.diff(stray)) / np.sqrt(2))
    return rms(stray) > max(_STRAY_SIGNAL * noise, _SERIOUS * rms(outcome.data[0]))


def doubts(
    readings: Readings,
    outcome: Outcome,
    misfit: Reals,
    residual: Reals,
    stated_noise: Reals,
    divergence_free: bool,
) -> list[str]:
    """Warnings from the misfit of each value, its relative size, and the stated noise (or NaN)."""
    warnings, fit = [], outcome.fit
    sizes = " and ".join(f"{residual[k]:.2%} of {MOMENTS[k]}" for k in readings.measured)
    serious = residual > _SERIOUS
    if serious.any() and (
        fit.excess[serious].max() > _SHARED_EXCESS
        or patterned_share(readings.lines, misfit * np.sqrt(outcome.weights * serious[:, None]))
        > _PATTERNED
    ):
        warnings.append(
            f"The data are not consistent with any field of degree {fit.degree}: the residual is "
            f"{sizes}, and it is patterned, unlike noise. Check the moments' signs, the sense "
            "and zero of the angles, the origin of t and the domain. Very sharp features can also "
            "do this."
            + divergence_free * " So can sources, which --divergence-free denies."
            + (readings.rank == 1) * " If the field is a tensor, I2 is missing."
        )
    elif np.any((residual > _MOST) & np.isnan(stated_noise)):
        warnings.append(f"Most of the data are left unexplained: the residual is {sizes}.")
    if residual.max() > _VISIBLE and (fit.top_share > UNRESOLVED or fit.leaves_signal):
        at_limit = readings.rank == 2 and fit.degree == HIGHEST_DENSE
        cure = (
            "The field is rougher than any fit of a tensor resolves."
            if at_limit
            else "Try a higher degree (--degree)."
        )
        warnings.append(
            f"The data are not resolved at degree {fit.degree}: they hold finer detail, which "
            f"the result lacks and its error bars only estimate. {cure}"
        )
    if not fit.converged:
        warnings.append(
            "The iterative solver stopped before it converged, so the result may be off by more "
            "than its error bars. Try a lower degree (--degree)."
        )
    if not outcome.settled and any(correction.findings for correction in outcome.corrections):
        warnings.append(UNSETTLED)
    for k in readings.measured:
        ratio = fit.scatter[k] / stated_noise[k]
        if residual[k] > _VISIBLE and abs(np.log(ratio)) > np.log(_NOISE_MISMATCH):
            warnings.append(
                f"The residual of {MOMENTS[k]} is {ratio:.3g} times the stated noise: "
                "the two are not consistent. Check the stated noise and its unit."
            )
    return warnings


def patterned_share(lines: Lines, residuals: Reals) -> float:
    """The largest share of a transform's squared residual that neighbouring lines have in common.

    Independent noise has none. A share that chance could explain counts as 0.
    """
    reversed_line = lines.psi < 0
    psi = np.where(reversed_line, lines.psi + np.pi, lines.psi)
    beta = np.where(reversed_line, np.pi - lines.beta, lines.beta)
    side = max(2, int(np.sqrt(psi.size / _RAYS_PER_CELL)))
    row, column = (
        np.minimum(angle * (side / np.pi), side - 1).astype(int) for angle in (beta, psi)
    )
    cell = row * side + column
    partners = np.bincount(cell) - 1
    largest = 0.0
    for k, own in enumerate(residuals):
        values = np.where(reversed_line, (-1) ** (len(residuals) - 1 + k) * own, own)
        squares = np.bincount(cell, values**2)
        products = (np.bincount(cell, values) ** 2 - squares).sum()
        if products > 6 * np.sqrt(2 * (squares**2).sum()):  # six standard errors
            largest = max(largest, float(products / (partners * squares).sum()))
    return largest
