"""What a fit tells the user besides the field: its details, its findings and its residuals."""

from typing import Any

import numpy as np

from vectomo.faults.findings import Finding
from vectomo.faults.residuals import Residuals, residuals_of
from vectomo.kriging.instrument.robust_fit import RobustFit
from vectomo.kriging.prior.terms import OFFSETS, POTENTIAL, SOLENOIDAL, SPEED

# An offset is not named if it is below these shares of the noise or of the data. The terms that
# the linear model of travel times neglects can be that large.
_LEAST_OF_NOISE, _LEAST_OF_DATA = 0.3, 0.002


def findings_of(result: RobustFit) -> list[Finding]:
    """Return the fault finder's findings, and the offsets that the fit itself estimated."""
    channel, fit, record = result.readings.channel, result.fit, result.readings.record
    findings = list(result.correction.findings)
    if not set(fit.clear_offsets) & set(OFFSETS[1:]):
        return findings
    # An offset's posterior mean is its variance times the sum of C^-1 y over its rows.
    solved = fit.posterior.solve(fit.values) / (1 if record.linked else record.frame_count)
    noise = np.sqrt(np.median(fit.noise))
    least = max(_LEAST_OF_NOISE * noise, _LEAST_OF_DATA * noise / (_relative_noise(result) or 1))
    owners = {f"{sensors.role}_offset": sensors for sensors in channel.groups}
    for name, variance in zip(OFFSETS[1:], fit.spectrum.offsets[1:], strict=True):
        sensors = owners.get(name)
        sums = solved.sum(keepdims=True) if sensors is None else np.bincount(sensors.index, solved)
        if name in fit.clear_offsets and variance * np.sqrt(np.mean(sums**2)) > least:
            sizes = variance * sums * fit.trend.unit / record.slope
            where = None if sensors is None else np.arange(sizes.size)
            kind = "common_offset" if sensors is None else "offsets"
            findings.append(Finding(kind, channel.name, sizes, where, sensors))
    return findings


def residuals(result: RobustFit, findings: list[Finding]) -> Residuals:
    """Return the leave-one-out residuals, by receiver and by frame or direction."""
    record, channel = result.readings.record, result.readings.channel
    position, label = np.degrees(np.angle(record.segments.chord))[record.path] % 360, "direction"
    if record.frame_count > 1:  # each frame's width holds its paths in the order of direction
        position, label = record.frame + position / 360 - 0.5, "frame, counted from 0"
    return Residuals((residuals_of(channel, result.prediction, findings, position, label),))


def details(result: RobustFit, given_rows: int) -> dict[str, Any]:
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
        found["speed_amplitude"] = float(fit.trend.unit * np.sqrt(variances[SPEED]))
    if record.linked:
        found["delay_std"] = float(per_datum * np.sqrt(fit.spectrum.offsets[0]))
    if slips is not None:
        order = np.argsort(record.rows)
        slipped = order[slips.counts[order] != 0]
        found["slipped_rows"] = record.rows[slipped].tolist()
        found["slipped_cycles"] = slips.counts[slipped].astype(int).tolist()
    return found


def _relative_noise(result: RobustFit) -> float:
    """Return the noise over the linear data, in the L2 norm."""
    fit, used = result.fit, result.fit.posterior.precision > 0
    if not result.correction.values.any():
        return 0.0
    record = result.readings.record
    data = fit.values + fit.trend.on_rows(record) / fit.trend.unit
    signal = record.about_mean_speed(data, used)
    return float(np.sqrt(fit.noise[used].sum() / (np.sum(signal**2) or np.inf)))
