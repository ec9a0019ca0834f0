"""What a fit tells the user besides the field: its details, its findings and its residuals."""

from typing import Any

import numpy as np

from vectomo.faults.findings import Finding
from vectomo.faults.residuals import Residuals, residuals_of
from vectomo.kriging.data.sensors import offset_of
from vectomo.kriging.instrument.robust_fit import RobustFit
from vectomo.kriging.prior.terms import (
    ANISOTROPY,
    MEDIA,
    OFFSETS,
    POTENTIAL,
    SITE_ERROR,
    SOLENOIDAL,
    SPEED,
    VARYING,
)
from vectomo.kriging.solve.targets import Estimates

# An offset is not named if it is below these shares of the noise or of the data. The terms that
# the linear model of travel times neglects can be that large.
_LEAST_OF_NOISE, _LEAST_OF_DATA = 0.3, 0.002


def findings_of(result: RobustFit, estimates: Estimates) -> list[Finding]:
    """Return the fault finder's findings, and the offsets that the fit itself estimated."""
    channel, fit, record = result.readings.channel, result.fit, result.readings.record
    findings = list(result.correction.findings)
    if not set(fit.clear_offsets) & set(OFFSETS[1:]):
        return findings
    prior, weights = fit.posterior.prior, estimates.offset_weights()
    noise = np.sqrt(np.median(fit.noise))
    least = max(_LEAST_OF_NOISE * noise, _LEAST_OF_DATA * noise / (_relative_noise(result) or 1))
    groups = {offset_of(sensors): sensors for sensors in channel.groups}
    for name, variance, owners in zip(OFFSETS, prior.offsets, prior.owners, strict=True):
        if name == "path_offset" or name not in fit.clear_offsets:
            continue
        sensors = groups.get(name)
        means = variance * weights @ fit.posterior.space.shared(owners, np.arange(owners.max() + 1))
        if np.sqrt(np.mean(means**2)) > least:
            sizes = means * fit.trend.unit / record.slope
            where = None if sensors is None else np.arange(sizes.size)
            kind = "common_offset" if sensors is None else "offsets"
            findings.append(Finding(kind, channel.name, sizes, where, sensors))
    return findings


def residuals(result: RobustFit, findings: list[Finding]) -> Residuals:
    """Return the leave-one-out residuals, by receiver and by frame or direction."""
    record, channel = result.readings.record, result.readings.channel
    position, label = np.degrees(np.angle(record.segments.chord))[record.path] % 360, "direction"
    if record.frame_count > 1:  # each frame's width holds its paths in the order of direction
        position, label = record.stamp + position / 360 - 0.5, "frame, counted from 0"
    return Residuals((residuals_of(channel, result.prediction, findings, position, label),))


def details(result: RobustFit, given_rows: int) -> dict[str, Any]:
    """Return what was read and estimated, in the user's units."""
    record, fit, slips = result.readings.record, result.fit, result.readings.slips
    variances = fit.spectrum.bands[..., 1:].sum(axis=(0, 2))
    flow = variances[SOLENOIDAL] + variances[POTENTIAL]
    unit, options = fit.trend.unit, result.options
    per_datum = abs(fit.trend.unit / record.slope)
    found: dict[str, Any] = {
        "paths": len(record.segments),
        "frames": record.clock.sweep.size,
        "rows": record.rows.size,
        "dropped_rows": given_rows - record.rows.size,
        "noise": _relative_noise(result),
        "noise_std": float(per_datum * np.sqrt(np.median(fit.noise))),
        "scale": float(record.region.size * np.exp(fit.parameters["scale"])),
        "decay": float(1 + 2 * np.exp(fit.parameters["smoothness"])),
        "waves": len(fit.posterior.prior.waves),
    }
    if not options.no_flow:
        found["amplitude"] = float(unit * np.sqrt(flow))
        found["potential_share"] = float(variances[POTENTIAL] / flow)
    if record.speed is not None:
        found["speed_amplitude"] = float(unit * np.sqrt(variances[SPEED]))
        if options.anisotropic:
            found["anisotropy_amplitude"] = float(
                unit * np.sqrt(variances[ANISOTROPY]) / record.speed
            )
    if variances[SITE_ERROR]:
        found["site_error_std"] = float(unit * np.sqrt(variances[SITE_ERROR]))
    if record.frame_count > 1:
        found |= _in_time(result)
    if result.readings.channel.series is not None:
        found["delay_std"] = float(per_datum * np.sqrt(fit.spectrum.offsets[0]))
    if slips is not None:
        order = np.argsort(record.rows)
        slipped = order[slips.counts[order] != 0]
        found["slipped_rows"] = record.rows[slipped].tolist()
        found["slipped_cycles"] = slips.counts[slipped].astype(int).tolist()
        found["slipped_times"] = slips.times[slipped].tolist()
    return found


def _in_time(result: RobustFit) -> dict[str, Any]:
    """Return the drift and the memory of the leading medium, and of the speed beside a flow."""
    posterior, clock = result.fit.posterior, result.readings.record.clock
    coupling, prior = posterior.windows.coupling, posterior.prior
    found: dict[str, Any] = {"changes": result.options.changes, "time_unit": clock.unit}
    media = [m for m in ("flow", "speed") if m in MEDIA[prior.waves.part]]
    for prefix, medium in zip(("", "speed_"), media, strict=False):
        drift, memory = 0j, 0.0
        if coupling is not None:
            drift = coupling.law.drift[medium == MEDIA][0] * prior.region.size / clock.period
            memory = coupling.law.memory(prior.waves, prior.variances[VARYING], medium)
        found[f"{prefix}drift"] = [float(drift.real), float(drift.imag)]
        found[f"{prefix}memory"] = memory * clock.period
    return found


def _relative_noise(result: RobustFit) -> float:
    """Return the noise over the linear data, in the L2 norm."""
    fit, used = result.fit, result.fit.posterior.precision > 0
    if not result.correction.values.any():
        return 0.0
    record = result.readings.record
    data = fit.values + fit.trend.on(record.segments)[record.path] / fit.trend.unit
    signal = record.about_mean_speed(data, used)
    return float(np.sqrt(fit.noise[used].sum() / (np.sum(signal**2) or np.inf)))
