"""Noise that is not the same everywhere: it grows with the signal, or some sensors have more."""

from __future__ import annotations

import numpy as np

from vectomo._types import Mask, Reals
from vectomo.faults.channel import Channel, Sensors
from vectomo.faults.statistics import group_medians, robust_scale, sample_of

_MOST_BINS, _LEAST_PER_BIN = 8, 100
_WHITE_IN_TIME = 0.5  # as WHITE, but lower since a series may have few readings
WHITE = 0.7  # residuals count as noise if their unshared part is this share of them
_CLEAR_GROWTH = 2.0  # weighting for less gains under 10% in accuracy
_WIDEST_RANGE = 10.0  # the prediction is too uncertain near zero to weight a reading more than this


def unshared(channel: Channel, residuals: Reals) -> Reals:
    """The residuals less what each shares with the next, scaled to keep independent noise's size.

    Detail that the fit missed, a gain and an offset all but vanish from these.
    """
    if channel.order is None:
        return residuals
    ordered = residuals[channel.order]
    differences = np.empty(residuals.size)
    differences[channel.order] = (ordered - np.roll(ordered, 1)) / np.sqrt(2)
    return differences


def white_in_time(sensors: Sensors, scores: Reals) -> Mask:
    """Which sensors' scores jump from one reading to the next, as detail of the field does not."""
    order = np.argsort(sensors.index, kind="stable")
    group, scores = sensors.index[order], scores[order]
    spread = scores - group_medians(scores, group, sensors.count)[group]
    steps = np.diff(scores, prepend=scores[0]) * (np.diff(group, prepend=group[0]) == 0)
    # Sums of squares, since a reading that jumps between two levels has a median step of zero.
    step, size = (np.bincount(group, part**2, sensors.count) for part in (steps, spread))
    return step / 2 > _WHITE_IN_TIME**2 * size


def noise_curve(scores: Reals, whole: Reals, signal: Reals) -> tuple[Reals | float, float]:
    """How the size of the `unshared` scores depends on |signal|.

    They and the `whole` scores are in units of a scale below which no difference matters.

    Returns
    -------
    relative
        The size at each reading over the typical size; 1 if it hardly varies.
    growth
        The size for the largest signals over that for the smallest, or 1 unless clearly more.
    """
    some = sample_of(scores.size)
    strength, sampled = np.abs(signal[some]), scores[some]
    bins = min(_MOST_BINS, strength.size // _LEAST_PER_BIN)
    if bins < 2:
        return 1.0, 1.0
    members = np.array_split(np.argsort(strength), bins)
    centres = np.array([np.median(strength[own]) for own in members])
    # Rounded readings repeat where the signal is flat, which leaves no differences to measure.
    unshared_sizes, whole_sizes = (
        np.array([robust_scale(part[own]) for own in members]) for part in (sampled, whole[some])
    )
    is_noise = unshared_sizes[-1] > WHITE * whole_sizes[-1]
    sizes = np.maximum.accumulate(np.maximum(unshared_sizes, is_noise * WHITE * whole_sizes))
    chance = 1 + 8 / np.sqrt(members[0].size)  # five standard errors of a ratio of two medians
    if sizes[-1] < max(1, chance * sizes[0]) or centres[-1] <= centres[-2]:
        return 1.0, 1.0
    sizes = np.maximum(sizes, sizes[-1] / _WIDEST_RANGE)
    strength = np.abs(signal)
    slope = (sizes[-1] - sizes[-2]) / (centres[-1] - centres[-2])
    curve = np.interp(strength, centres, sizes) + slope * np.maximum(strength - centres[-1], 0)
    growth = float(sizes[-1] / sizes[0])
    return curve / np.median(sizes), growth if growth > _CLEAR_GROWTH and is_noise else 1.0
