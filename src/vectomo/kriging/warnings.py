"""Warnings about the data, the fit, and what the layout cannot see."""

from typing import Any

import numpy as np
from scipy.spatial import KDTree

from vectomo._types import Reals
from vectomo.faults.loop import UNSETTLED
from vectomo.fields.measures import rms
from vectomo.kriging.data.record import Segments
from vectomo.kriging.data.trend import FEWEST_LINES, UNSEEN, uniform_design
from vectomo.kriging.instrument.robust_fit import RobustFit
from vectomo.kriging.prior.spectrum import NOISE_FLOOR, Stated

_CLEAR_DELAY = 3.0  # times the noise; smaller constant errors of paths are not worth a warning
_NOISE_MISMATCH = 2.0  # the factor between the found and the stated noise that is reported
_MOSTLY_NOISE = 0.7  # the noise's share of the data above which little of a field is seen
_VISIBLE = 100 * NOISE_FLOOR  # smaller relative misfits are those of the numerical method
_ONE_WAY = 0.5  # the share of paths without an opposite that is reported
_NEIGHBOURS, _ONE_DIRECTION = 12, 0.95  # point samples this alike in direction see one component
_SAMPLE = 1000  # paths; enough for a median


def data_warnings(result: RobustFit, details: dict[str, Any], stated: Stated) -> list[str]:
    """Return warnings about the data and the fit."""
    record, warnings, noise = result.readings.record, [], details["noise"]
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
    if record.frame_count > 1 and record.speed is not None and not record.linked:
        warnings.append(
            "The frames were solved one by one, because they share too few paths or have too many. "
            "So constant delays of single paths were not estimated, and count as noise."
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
    lost = result.fit.posterior.prior.lost
    if lost > 1 and noise * np.sqrt(lost) > _VISIBLE:
        warnings.append(
            f"The data hold finer detail than the {details['waves']:,} waves that a fit of so many "
            "paths has room for. The result lacks it, and its error bars include it."
        )
    return warnings


def layout_warnings(result: RobustFit, details: dict[str, Any], stated: Stated) -> list[str]:
    """Return warnings that say what the layout cannot see."""
    record, warnings = result.readings.record, []
    used = np.bincount(record.path, result.correction.weights) > 0
    segments, with_speed = record.segments[used], record.speed is not None
    if stated.potential_share != 0 and not record.pointlike:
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
    directions = uniform_design(segments, with_speed) / segments.lengths[:, None]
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
            "Neither is known, whatever the error bars say. Add paths in the opposite direction."
        )
    elif with_speed and np.mean(record.opposite[used] < 0) > _ONE_WAY:
        warnings.append(
            "Most paths are measured in one direction only, so they cannot see whether the speed "
            "or the flow changed a time. Only the prior tells the two apart."
        )
    return warnings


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
