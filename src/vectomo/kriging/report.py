"""What a fit tells the user besides the field: its details, its findings and its warnings."""

from __future__ import annotations

from typing import Any

import numpy as np

from vectomo._types import Reals
from vectomo.inference.findings import Finding
from vectomo.inference.residuals import Residuals, residuals_of
from vectomo.kriging.cleaning import Cleaned
from vectomo.kriging.spectrum import NOISE_FLOOR, OFFSETS, Stated
from vectomo.kriging.trend import UNSEEN, uniform_design
from vectomo.kriging.waves import POTENTIAL, SOLENOIDAL, SPEED

_CLEAR_DELAY = 3.0  # times the noise; smaller constant errors of paths are not worth a warning
_NOISE_MISMATCH = 2.0  # the factor between the found and the stated noise that is reported
_MOSTLY_NOISE = 0.7  # the noise's share of the data above which little of a field is seen
_VISIBLE = 100 * NOISE_FLOOR  # smaller relative misfits are those of the numerical method
_SHORT = 0.02  # of the region; a path this short samples the field at a point
_ONE_WAY = 0.5  # the share of paths without an opposite that is reported


def findings_of(result: Cleaned) -> list[Finding]:
    """Return the fault finder's findings, and the offsets that the fit itself estimated."""
    channel, fit = result.readings.channel, result.fit
    findings = list(result.correction.findings)
    estimated = dict(zip(OFFSETS, fit.spectrum.offsets, strict=True))
    if any(estimated[name] for name in OFFSETS[1:]):
        sizes = _offset_scale(result) * fit.posterior.solve(fit.values)
        for sensors in channel.groups[:2]:
            if variance := estimated[f"{sensors.role}_offset"]:
                own = variance * np.bincount(sensors.index, sizes, sensors.count)
                findings.append(Finding("offsets", channel.name, own, np.arange(own.size), sensors))
        if variance := estimated["common_offset"]:
            findings.append(
                Finding("common_offset", channel.name, variance * sizes.sum(keepdims=True))
            )
    return findings


def residuals(result: Cleaned, findings: list[Finding]) -> Residuals:
    """Return the leave-one-out residuals, by receiver and by frame or direction."""
    record, view = result.readings.record, result.view
    position, label = np.degrees(np.angle(record.segments.chord))[record.path] % 360, "direction"
    if record.frame_count > 1:  # each frame's width holds its paths in the order of direction
        position, label = record.frame + position / 360 - 0.5, "frame, counted from 0"
    return Residuals((residuals_of(view.channel, view.prediction, findings, position, label),))


def details(result: Cleaned, given_rows: int) -> dict[str, Any]:
    """Return what was read and estimated, in the user's units."""
    record, fit, slips = result.readings.record, result.fit, result.readings.slips
    variances = fit.spectrum.bands[..., 1:].sum(axis=(0, 2))
    flow = variances[SOLENOIDAL] + variances[POTENTIAL]
    per_datum = abs(fit.trend.unit / record.slope)
    found: dict[str, Any] = {
        "paths": len(record.segments),
        "frames": record.frame_count,
        "rows": record.rows.size,
        "dropped_rows": given_rows - record.rows.size,
        "noise": _relative_noise(result),
        "noise_std": float(per_datum * np.sqrt(np.median(fit.noise))),
        "amplitude": float(fit.trend.unit * np.sqrt(flow)),
        "scale": float(record.region.size * np.exp(fit.parameters["scale"])),
        "decay": float(1 + 2 * np.exp(fit.parameters["smoothness"])),
        "potential_share": float(variances[POTENTIAL] / flow),
        "waves": len(fit.posterior.prior.waves),
    }
    if record.speed is not None:
        found["speed"] = float(record.speed + fit.trend.coefficients[2])
        found["speed_amplitude"] = float(fit.trend.unit * np.sqrt(variances[SPEED]))
    if record.linked:
        found["delay_std"] = float(per_datum * np.sqrt(fit.spectrum.offsets[0]))
    if slips is not None:
        slipped = np.argsort(record.rows)[slips.counts[np.argsort(record.rows)] != 0]
        cycles = slips.counts[slipped].astype(int).tolist()
        found["slips"] = {"rows": record.rows[slipped].tolist(), "cycles": cycles}
    return found


def data_warnings(result: Cleaned, found: dict[str, Any], stated: Stated) -> list[str]:
    """Return warnings about the data and the fit, given the `details`."""
    record, fit, warnings = result.readings.record, result.fit, []
    if found["dropped_rows"]:
        warnings.append(f"{found['dropped_rows']:,} rows with NaN or empty values were dropped.")
    if slipped := len(found.get("slips", {}).get("rows", [])):
        warnings.append(f"{slipped:,} travel times had slipped by whole cycles, which were undone.")
    if record.linked and fit.spectrum.offsets[0] > _CLEAR_DELAY**2 * np.median(fit.noise):
        kind = "offsets" if record.speed is None else "delays"
        warnings.append(
            f"The paths have constant {kind} of about {found['delay_std']:.2g}. They were "
            "estimated and removed, which leaves the steady part of the field less certain than "
            "its changes."
        )
    ratio = 1.0
    if stated.noise is not None:
        ratio = _miss(result)
    elif record.sigma is not None:
        ratio = found["noise_std"] / np.median(record.sigma)
    if (
        abs(np.log(ratio)) > np.log(_NOISE_MISMATCH)
        and found["noise"] * max(ratio, 1 / ratio) > _VISIBLE
    ):
        warnings.append(
            f"The data scatter {ratio:.3g} times as much as the stated noise allows: the two are "
            "not consistent. Check the stated noise and its unit."
        )
    elif found["noise"] > _MOSTLY_NOISE:
        warnings.append(
            "Most of the data are left unexplained, as noise. If that is not expected, check the "
            "sense of the paths and the order of the columns, and whether times slip (--cycle)."
        )
    if (
        fit.posterior.prior.lost > 1
        and found["noise"] * np.sqrt(fit.posterior.prior.lost) > _VISIBLE
    ):
        warnings.append(
            f"The data hold finer detail than the {found['waves']:,} waves that a fit of so many "
            "paths has room for. The result lacks it, and its error bars include it."
        )
    return warnings


def layout_warnings(result: Cleaned, found: dict[str, Any], stated: Stated) -> list[str]:
    """Return warnings that say what the layout cannot see."""
    record, warnings = result.readings.record, []
    used = np.bincount(record.path, result.correction.trust) > 0
    segments, with_speed = record.segments[used], record.speed is not None
    pointlike = np.median(segments.lengths) < _SHORT
    if stated.potential_share is None and not pointlike:
        warnings.append(
            "Paths cannot see sources and sinks between the sensors: a potential part that "
            "vanishes at every sensor changes no measurement. The error bars allow for a potential "
            f"part with {found['potential_share']:.0%} of the variance, as judged from the sensors "
            "alone; a larger one would exceed them. If the flow has none, use --divergence-free."
        )
    directions = uniform_design(segments, with_speed) / segments.lengths[:, None]
    if _flat(directions[:, :2]):
        warnings.append(
            "All paths are nearly parallel, so they cannot see the flow across them. That "
            "component comes from the prior, and its error bars are only a guess."
        )
    if with_speed and np.linalg.norm(_unexplained(directions)) < UNSEEN * np.sqrt(len(segments)):
        warnings.append(
            "The paths' directions are too alike to tell the signal's speed from a uniform flow. "
            "Neither is known, whatever the error bars say. Add paths in the opposite direction."
        )
    elif with_speed and np.mean(record.opposite[used] < 0) > _ONE_WAY:
        warnings.append(
            "Most paths are measured in one direction only, so they cannot see whether the speed "
            "or the flow changed a time. Only the prior tells the two apart."
        )
    return warnings


def _flat(directions: Reals) -> bool:
    singular = np.linalg.svd(directions, compute_uv=False)
    return bool(singular[-1] < UNSEEN * singular[0])


def _unexplained(directions: Reals) -> Reals:
    """Return the part of a uniform speed's effect that no uniform flow has."""
    flow, speed = directions[:, :2], directions[:, 2]
    return speed - flow @ np.linalg.lstsq(flow, speed, rcond=None)[0]


def _offset_scale(result: Cleaned) -> float:
    """Return the factor from a fitted offset to the user's unit, as a mean over separate frames."""
    record = result.readings.record
    return result.fit.trend.unit / record.slope / (1 if record.linked else record.frame_count)


def _relative_noise(result: Cleaned) -> float:
    """Return the noise over the linear data, in the L2 norm."""
    fit, used = result.fit, result.fit.posterior.precision > 0
    data = fit.values + fit.trend.on_rows(result.readings.record) / fit.trend.unit
    return float(np.sqrt(fit.noise[used].sum() / (np.sum(data[used] ** 2) or np.inf)))


def _miss(result: Cleaned) -> float:
    """Return the leave-one-out residuals' root mean square, in their standard deviations."""
    prediction, correction = result.view.prediction, result.correction
    squares = (correction.values - prediction.values) ** 2 * prediction.precision * correction.trust
    return float(np.sqrt(np.mean(squares[correction.trust > 0]))) or 1.0
