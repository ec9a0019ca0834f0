"""Decides which gains and offsets the evidence calls for, and how large they may be.

Each sensor's residuals are averaged in a few blocks, and the averages are regressed on the
prediction. A gain or an offset is the same in all blocks, and detail that the fit missed is not.
So the scatter about the regression, and not the noise alone, sets the standard errors.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri

from vectomo._types import Mask, Reals
from vectomo.faults.channel import COMMON, GAIN, OFFSET, Channel, Prediction, Sensors, Terms
from vectomo.faults.statistics import FEWEST_READINGS, MEDIAN_ABSOLUTE

_BLOCKS = 8
_FALSE_ALARM = 1e-4
# Terms count if their mean square is this many times their standard errors'. Smaller ones add
# a few per cent to the field's error.
_CLEAR_EXCESS = 4.0
# Detail that the fit missed can pose as terms that vary smoothly along the sensors. Those need
# three standard errors, or six if they are larger than a calibrated instrument's could well be.
_SMOOTH_SHARE, _CLEAR_SMOOTH = 0.2, 9.0
_PLAUSIBLE, _CLEAR_IMPLAUSIBLE = 0.1, 36.0
_CLEAR_SINGLE = 12.0  # standard errors; high, since few blocks give them
_CLEAR_COMMON = 6.0  # standard errors
_ALL_BUT_DECISIVE = 1e-6  # the least share that the other blocks have in a block's fitted value
_WINDOW = 15  # sensors; a single one must stand out from their median
_OUTLYING = 4.0  # times the typical term
_LEAST_TYPICAL, _LEAST_SINGLE = 0.002, 0.01  # relative to the signal; smaller terms are ignored


@dataclass(frozen=True, eq=False)
class _Regression:
    """Per sensor, indexed [GAIN or OFFSET, sensor]."""

    estimates: Reals
    variances: Reals
    judged: Mask
    scatter: float  # the typical variance of a block's mean, times its weight


def variances_by_regression(
    channel: Channel, terms: Terms, prediction: Prediction, residuals: Reals, factors: Reals
) -> Terms:
    """The prior variance of each term, given the `factors` on the readings' weights."""
    predicted, weights = prediction.values, prediction.precision * factors
    variances, total = channel.zero_terms(), weights.sum()
    signal = np.sqrt(weights @ predicted**2 / total) if total else 0.0
    if not signal or not prediction.regress_gains:
        return variances
    residuals, common_variance = residuals * (factors > 0), 0.0
    scatter = float(weights @ residuals**2 / np.count_nonzero(weights))
    for sensors, prior in channel.by_group(variances).items():
        if not sensors.calibrated:
            continue
        along = channel.along if sensors is channel.groups[0] else sensors.along
        found = _regress(sensors, along, predicted, residuals, weights)
        for kind, unit in ((GAIN, 1.0), (OFFSET, signal))[: 2 - prediction.own_offsets]:
            sizes = (channel.by_group(terms)[sensors][kind] + found.estimates[kind]) / unit
            errors = found.variances[kind] / unit**2
            prior[kind] = unit**2 * _prior(sizes, errors, found.judged, sensors, along is not None)
        scatter = max(scatter, found.scatter)
        common_variance += prior[OFFSET].sum() / max(found.judged.sum(), 1) ** 2

    if prediction.own_offsets:
        return variances
    common = terms[COMMON] + weights @ residuals / total / prediction.common_share
    common_variance += scatter / (total * prediction.common_share)
    if abs(common) > max(_CLEAR_COMMON * np.sqrt(common_variance), _LEAST_TYPICAL * signal):
        variances[COMMON] = common**2 + signal**2
    return variances


def _regress(
    sensors: Sensors, along: Reals | None, predicted: Reals, residuals: Reals, weights: Reals
) -> _Regression:
    owner, members = sensors.index, np.bincount(sensors.index, weights > 0, sensors.count)
    if along is not None:
        block = owner * _BLOCKS + np.minimum(along * _BLOCKS, _BLOCKS - 1).astype(int)
        sums = [np.bincount(block, weights * part) for part in (predicted, residuals)]
        weights = np.bincount(block, weights)
        predicted, residuals = (part / np.where(weights > 0, weights, 1) for part in sums)
        owner = np.arange(weights.size) // _BLOCKS

    def summed(values: Reals) -> Reals:
        return np.bincount(owner, values, sensors.count)

    blocks, weight = summed(weights > 0), summed(weights)
    judged = (members >= FEWEST_READINGS) & (blocks >= 4)  # two terms, and two blocks to spare
    weight[~judged] = 1
    mean_prediction, mean_residual = (summed(weights * v) / weight for v in (predicted, residuals))
    predicted, residuals = predicted - mean_prediction[owner], residuals - mean_residual[owner]
    lever = summed(weights * predicted**2)
    judged &= lever > 0
    lever[~judged] = 1
    gain = summed(weights * predicted * residuals) / lever
    misses = residuals - gain[owner] * predicted
    scatter = summed(weights * misses**2) / np.maximum(blocks - 2, 1)
    typical = float(np.mean(scatter[judged])) if judged.any() else 0.0
    per_scatter = np.stack([1 / lever, 1 / weight + mean_prediction**2 / lever])
    estimates = np.stack([gain, mean_residual - gain * mean_prediction])

    # A sharp feature puts a sensor's signal in one block, which any gain then fits. The jackknife
    # shows this: it measures how far the estimates move when each block is left out.
    on_gain = weights * predicted / lever[owner]
    on_offset = weights / weight[owner] - on_gain * mean_prediction[owner]
    misses /= np.maximum(1 - weights / weight[owner] - on_gain * predicted, _ALL_BUT_DECISIVE)
    jackknife = np.stack([summed((effect * misses) ** 2) for effect in (on_gain, on_offset)])
    return _Regression(estimates, np.maximum(per_scatter * typical, jackknife), judged, typical)


def _prior(sizes: Reals, errors: Reals, judged: Mask, sensors: Sensors, in_a_row: bool) -> Reals:
    """The prior variance of one kind of term. Sizes and their variances are relative."""
    prior = np.zeros(sizes.size)
    judged = judged & (errors > 0)
    if judged.sum() < 3:
        return prior
    sizes, errors = sizes[judged], errors[judged]
    excess, bends = sizes**2 / errors, np.diff(sizes, 2) / np.sqrt(6)
    mean_excess, clear_excess = np.minimum(excess, _CLEAR_SINGLE**2).mean(), _CLEAR_EXCESS
    single = (excess > _CLEAR_SINGLE**2) & (np.abs(sizes) > _LEAST_SINGLE)
    if sensors.mimics_field:  # only terms that jump from each sensor to the next are beyond doubt
        mean_excess, single[:] = np.median(bends**2 / errors[1:-1]) / MEDIAN_ABSOLUTE**2, False
    elif in_a_row:
        single &= np.abs(sizes) > _OUTLYING * _running_median(np.abs(sizes))
        if bends @ bends < _SMOOTH_SHARE * (sizes @ sizes):
            clear_excess = _CLEAR_SMOOTH if sizes.std() < _PLAUSIBLE else _CLEAR_IMPLAUSIBLE
    usual = sizes**2 <= _OUTLYING**2 * np.median(sizes**2) / MEDIAN_ABSOLUTE**2
    typical = max(np.average(sizes[usual] ** 2 - errors[usual], weights=1 / errors[usual]), 0)
    if mean_excess > max(clear_excess, chdtri(sizes.size, _FALSE_ALARM) / sizes.size):
        single |= ~usual & (excess > _OUTLYING**2) & (np.abs(sizes) > _LEAST_SINGLE)
        if typical > _LEAST_TYPICAL**2:
            prior[:], single = typical, single & ~usual
    prior[judged] = np.where(single, sizes**2, prior[judged])
    return prior


def _running_median(values: Reals) -> Reals:
    """The median of each value and its neighbours. SciPy's is slow to import."""
    padded = np.pad(values, _WINDOW // 2, "reflect")
    return np.asarray(np.median(np.lib.stride_tricks.sliding_window_view(padded, _WINDOW), axis=1))
