"""Single readings that are wrong: sentinels, which stand for a missing value, and spikes."""

from __future__ import annotations

import numpy as np
from scipy.special import bdtrc, ndtri, stdtr

from vectomo._types import Indices, Mask, Reals
from vectomo.faults.channel import Channel
from vectomo.faults.statistics import sample_of

_FALSE_ALARM = 1e-3  # the chance that normal noise gives any spike
_FALSE_SHARE = 0.01  # once there are spikes, the share of those named that may be noise
_MEDIAN_EFFICIENCY = 0.37  # a scale from a median is as good as one from this share of the squares
_CANDIDATE = 3.0  # in standard deviations; nothing smaller is ever a spike
_NEIGHBOURS = 16
_RANKS = range(4, 13)  # so many neighbours must share a large residual for it to count as detail
_CHANCE_CLUSTER = 1e-5  # the chance that so many neighbours are spikes
_STEP_SHARE = 0.2  # of a step that counts as a standard deviation, so a spike must exceed the step
_MOST_DOUBT = 3.0  # times the local scale; where the neighbours fit well, a step is no jump
_MANY = 0.005  # a share of spikes that no jump explains
_GAP = 10  # a sentinel is obvious if it is this many times larger than all other values
_MOST_OBVIOUS = 3  # distinct ones
_GROSS = 30  # times the upper quartile
_FEWEST_REPEATS = 3


def obvious_sentinels(values: Reals, gap: float = _GAP, most: int = _MOST_OBVIOUS) -> Mask:
    """Whole numbers, of `most` sizes, that are `gap` times every other value. This needs no fit."""
    sizes, found = np.abs(values), np.zeros(values.size, bool)
    top = sizes.max(initial=0)
    for _ in range(most):
        following = sizes.max(initial=0, where=sizes < top)
        if not following or top != np.round(top):
            break
        if top > gap * following:
            found = sizes >= top
        top = following
    return found


def gross_values(channel: Channel) -> Mask:
    """Values that would ruin a first fit. They may be real, and are judged again after it."""
    sizes = np.abs(channel.values)
    quartile = np.quantile(sizes[sample_of(sizes.size)], 0.75) if sizes.size else 0
    gross = sizes > (_GROSS * quartile or np.inf)
    if gross.any() and channel.order is not None:  # a strong local feature spans several readings
        ordered = sizes[channel.order]
        beside = np.maximum(np.roll(ordered, 1), np.roll(ordered, -1))
        gross[channel.order] &= ordered > _GAP * beside
    return obvious_sentinels(channel.values) | gross


def find_outliers(
    channel: Channel, scores: Reals, residuals: Reals, predicted: Reals
) -> tuple[Indices, Indices]:
    """The sentinels and the spikes. The scores are the residuals over their standard deviation."""
    sizes = np.abs(scores)
    candidates = np.flatnonzero(sizes > _CANDIDATE)
    if not _discoveries(sizes[candidates], sizes.size, _FALSE_ALARM).any():
        return candidates[:0], candidates[:0]
    repeated = _repeated_values(channel.values, candidates)
    sizes[repeated] = 0
    candidates = candidates[~repeated[candidates]]
    return np.flatnonzero(repeated), _isolated(channel, sizes, candidates, residuals, predicted)


def _discoveries(sizes: Reals, total: int, false_share: float) -> Mask:
    """Which of the largest of `total` scores are not normal noise, by Benjamini and Hochberg."""
    falling = np.sort(sizes)[::-1]
    # Student's distribution, since the scores' scale comes from the same, perhaps few, readings.
    expected = 2 * total * stdtr(_MEDIAN_EFFICIENCY * total, -falling)
    passed = falling[expected <= false_share * np.arange(1, sizes.size + 1)]
    return sizes >= passed.min(initial=np.inf)


def _repeated_values(values: Reals, candidates: Indices) -> Mask:
    """The readings that hold a value which is repeated, and is wrong in most of its places."""
    distinct, repeats = np.unique(values[candidates], return_counts=True)
    found = np.zeros(values.size, bool)
    # Coarsely rounded readings repeat too, but then many values are about as common.
    common = repeats >= max(_FEWEST_REPEATS, candidates.size / 10)
    for value, wrong in zip(distinct[common], repeats[common], strict=True):
        holders = values == value
        if wrong > holders.sum() / 2 and not _has_close_company(values, value, holders):
            found |= holders
    return found


def _has_close_company(values: Reals, value: float, holders: Mask) -> bool:
    """Whether the next value is repeated too, as for rounded readings or a symmetric field."""
    others = values[~holders]
    if not others.size:
        return True
    nearest = others[np.abs(others - value).argmin()]
    return bool(
        np.sum(others == nearest) > holders.sum() / 4 and abs(nearest - value) < abs(value) / 2
    )


def _isolated(
    channel: Channel, sizes: Reals, candidates: Indices, residuals: Reals, predicted: Reals
) -> Indices:
    """The candidates that stand out from their neighbours, as detail of the field does not."""
    near = None
    if sizes.size > 2 * _NEIGHBOURS and candidates.size and channel.neighbours is not None:
        near = channel.neighbours(candidates, _NEIGHBOURS)
    own, others = sizes[candidates], sizes.copy()
    spikes = np.zeros(candidates.size, bool)
    # Among dense spikes some hide each other. Each pass removes those found from the neighbours.
    while True:
        scores = own
        if near is not None:
            share = spikes.sum() / sizes.size
            local = _local_scale(others[near], share)
            # Twice the excess over the noise, since so few neighbours give only a rough scale.
            scores = own / np.maximum(1, 2 * (local - 1))
            if share < _MANY:
                # A line that grazes a jump is missed by a part of the prediction's step around it.
                # Such lines can be too few for their neighbours to vouch for them.
                step = np.ptp(np.abs(predicted[near]), axis=1) * own / np.abs(residuals[candidates])
                doubt = np.minimum(_STEP_SHARE * step, _MOST_DOUBT * np.maximum(local, 1))
                scores = np.minimum(scores, own / np.hypot(1, doubt))
        if not _discoveries(scores, sizes.size, _FALSE_ALARM).any():
            return candidates[spikes]
        found = _discoveries(scores, sizes.size, _FALSE_SHARE) & (scores > _CANDIDATE)
        if found.sum() <= spikes.sum():
            return candidates[spikes]
        spikes = found
        others[candidates[spikes]] = 0


def _local_scale(neighbours: Reals, spike_share: float) -> Reals:
    """The standard deviation that each row of sizes suggests, by a rank beyond the spikes."""
    rare = (r for r in _RANKS if bdtrc(r - 1, _NEIGHBOURS, spike_share) < _CHANCE_CLUSTER)
    rank = next(rare, _RANKS[-1])
    expected = -ndtri(rank / (2 * (_NEIGHBOURS + 1)))  # at that rank, for a standard normal |z|
    return np.asarray(np.sort(neighbours, axis=1)[:, -rank] / expected)
