"""Warnings about the data, the fit, and what the layout cannot see."""

from typing import Any

import numpy as np
from scipy.spatial import KDTree

from vectomo._types import Reals
from vectomo.faults.loop import UNSETTLED
from vectomo.fields.measures import rms
from vectomo.kriging.data.segments import Segments
from vectomo.kriging.data.times import UNSEEN
from vectomo.kriging.data.trend import FEWEST_LINES, uniform_design
from vectomo.kriging.instrument.repeats import opposites_differ, repeats_differ
from vectomo.kriging.instrument.robust_fit import RobustFit
from vectomo.kriging.model import KrigedField
from vectomo.kriging.prior.spectrum import NOISE_FLOOR

_CLEAR_DELAY = 3.0  # times the noise; smaller constant errors of paths are not worth a warning
_NOISE_MISMATCH = 2.0  # the factor between the found and the stated noise that is reported
_MOSTLY_NOISE = 0.7  # the noise's share of the data above which little of a field is seen
_VISIBLE = 100 * NOISE_FLOOR  # smaller relative misfits are those of the numerical method
_NARROW = 0.25  # the root mean square of a harmonic that the directions leave, if it is half seen
_NEIGHBOURS, _ONE_DIRECTION = 12, 0.95  # point samples this alike in direction see one component
_SAMPLE = 1000  # paths; enough for a median


def impossible_warnings(field: KrigedField) -> list[str]:
    """Return a warning if the values just sampled hold a speed or a flow that no path supports."""
    if field.supported is None or not (share := field.impossible):
        return []
    return [
        f"At {max(share, 0.01):.0%} of the points the fit implies a speed far outside that of "
        f"any path ({field.supported[0]:.4g} to {field.supported[1]:.4g}), or a flow nearly as "
        "fast as the signal. Those values are not findings, and their error bars were widened to "
        "say so. Check the times, the positions and their units."
    ]


def data_warnings(result: RobustFit, details: dict[str, Any]) -> list[str]:
    """Return warnings about the data and the fit."""
    record, warnings, noise = result.readings.record, [], details["noise"]
    stated, used = result.options.stated, result.correction.weights > 0
    if repeats_differ(record, result.fit.values, used):
        warnings.append(
            "Paths repeat within a frame, and their values differ by more than the noise, as if "
            "the field had changed. They were averaged. If they were measured at different times, "
            "check that the column of times was read (--columns) and that its stamps do not repeat."
        )
    if result.options.no_flow and opposites_differ(record, result.fit.values, used):
        warnings.append(
            "Opposite paths differ in time as a flow would make them. If something flows, leave "
            "out --no-flow."
        )
    if details["dropped_rows"]:
        warnings.append(f"{details['dropped_rows']:,} rows with NaN or empty values were dropped.")
    if slipped := len(details.get("slipped_rows", [])):
        warnings.append(f"{slipped:,} travel times had slipped by whole cycles, which were undone.")
    if not result.settled and (slipped or result.correction.findings):
        warnings.append(UNSETTLED)
    delay = details.get("delay_std", 0) / details["noise_std"]
    if delay > _CLEAR_DELAY and delay * noise > _VISIBLE:
        warnings.append(
            f"The paths have constant {'offsets' if record.speed is None else 'delays'} of about "
            f"{details['delay_std']:.2g}. They were estimated and removed, which leaves the steady "
            "part of the field less certain than its changes."
        )
    ratio = 1.0
    if stated.noise is not None:
        ratio = _miss(result)
    elif record.sigma is not None:
        ratio = details["noise_std"] / np.median(record.sigma)
    factor = max(ratio, 1 / ratio)
    if factor > _NOISE_MISMATCH and noise * factor > _VISIBLE:
        warnings.append(
            f"The data scatter {ratio:.3g} times as much as the stated noise allows: the two are "
            "not consistent. Check the stated noise and its unit."
        )
    elif noise > _MOSTLY_NOISE:
        warnings.append(
            "Most of the data are left unexplained, as noise. If that is not expected, check the "
            "sense of the paths and the order of the columns, and whether times slip (--cycle)."
        )
    lost = result.fit.posterior.prior.lost + result.fit.posterior.space.lost
    if lost > 1 and noise * np.sqrt(lost) > _VISIBLE:
        warnings.append(
            f"The data hold finer detail than the {details['waves']:,} waves that a fit of so many "
            "paths has room for. The result lacks it, and its error bars include it."
        )
    return warnings


def layout_warnings(result: RobustFit, details: dict[str, Any], may_rest: bool) -> list[str]:
    """Return warnings that say what the layout cannot see. `may_rest` if no flow is shown."""
    record, stated = result.readings.record, result.options.stated
    warnings: list[str] = []
    flow = not result.options.no_flow
    used = np.bincount(record.path, result.correction.weights) > 0
    segments, with_speed = record.segments[used], record.speed is not None
    if not used.any():
        return warnings
    if flow and stated.potential_share != 0 and not record.pointlike:
        origin = (
            "as judged from the sensors alone" if stated.potential_share is None else "as stated"
        )
        warnings.append(
            "Paths cannot see sources and sinks between the sensors: a potential part that "
            "vanishes at every sensor changes no measurement. The error bars allow for a potential "
            f"part with {details['potential_share']:.0%} of the variance, {origin}; a larger one "
            "would exceed them. If the flow has none, use --divergence-free."
        )
    if np.unique(segments.line).size < FEWEST_LINES:
        warnings.append(
            "So few paths cannot see how much the field varies between them. The error bars are "
            "only a guess, unless the amplitude and the scale are given."
        )
    directions = uniform_design(segments) / segments.lengths[:, None]
    if result.options.anisotropic:
        warnings.append(_unseen_anisotropy(segments))
    if not flow:
        return warnings
    singular = np.linalg.svd(directions[:, :2], compute_uv=False)
    if singular[-1] < UNSEEN * singular[0]:
        warnings.append(
            "All paths are nearly parallel, so they cannot see the flow across them. That "
            "component comes from the prior, and its error bars are only a guess."
        )
    elif record.pointlike and _local_alignment(segments) > _ONE_DIRECTION:
        warnings.append(
            "Neighbouring paths are nearly parallel, as those of a single radar are, so they "
            "cannot see the flow across them. That component comes from the prior."
        )
    if with_speed and _speed_apart_from_flow(directions) < UNSEEN:
        warnings.append(
            "The paths' directions are too alike to tell the signal's speed from a uniform flow. "
            "Neither is known, whatever the error bars say. Add paths in the opposite direction, "
            "or use --no-flow if the medium is at rest."
        )
    elif record.one_way:
        verdict = "A medium at rest explains them clearly less well."
        if may_rest:
            verdict = (
                "A medium at rest explains them about as well, and the error bars allow for it."
            )
        warnings.append(
            "Most paths are measured in one direction only, so they cannot see whether the speed "
            f"or the flow changed a time. Only the prior tells the two apart. {verdict} If nothing "
            "flows, use --no-flow."
        )
    return warnings


def _unseen_anisotropy(segments: Segments) -> str:
    warning = (
        "Paths see only one combination of the speed and the anisotropy in each feature, that "
        "along its crest. Only the prior tells the two apart, so fine layers can pass for "
        "anisotropy. The error bars allow for that."
    )
    doubled = (segments.chord / segments.lengths) ** 2
    sizes, axes = np.linalg.eigh(np.cov(doubled.real, doubled.imag, bias=True))
    if sizes[0] > _NARROW**2:
        return warning
    angle = np.degrees(np.arctan2(axes[1, 0], axes[0, 0])) / 2 % 90
    return (
        f"{warning} These paths also have few directions, so they can hardly tell a fast axis at "
        f"{angle:.0f} or {angle + 90:.0f} degrees from a change of the speed."
    )


def _local_alignment(segments: Segments) -> float:
    """Return the typical alignment of neighbouring paths: 1 if parallel, 0 if in all directions."""
    places = np.column_stack([segments.middle.real, segments.middle.imag])
    some = places[:: 1 + len(places) // _SAMPLE]
    near = KDTree(places).query(some, min(_NEIGHBOURS, len(places)))[1].reshape(len(some), -1)
    return float(np.median(np.abs(((segments.chord / segments.lengths) ** 2)[near].mean(axis=1))))


def _speed_apart_from_flow(directions: Reals) -> float:
    """Return the share of a uniform speed's effect that no uniform flow has."""
    flow, speed = directions[:, :2], directions[:, 2]
    return rms(speed - flow @ np.linalg.lstsq(flow, speed, rcond=None)[0])


def _miss(result: RobustFit) -> float:
    """Return the leave-one-out residuals' root mean square, in their standard deviations."""
    correction, prediction = result.correction, result.prediction
    weights = prediction.precision * correction.weights
    return rms(((correction.values - prediction.values) * np.sqrt(weights))[weights > 0]) or 1.0
