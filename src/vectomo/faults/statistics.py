"""Estimates of size that a minority of wild values cannot spoil."""

from __future__ import annotations

import numpy as np

from vectomo._types import Indices, Mask, Reals

MEDIAN_ABSOLUTE = 0.6745  # the median of |z| for a standard normal z
FEWEST_READINGS = 6  # a sensor with fewer is not judged as a whole
_SAMPLE = 30_000  # gives a median to 1%


def sample_of(count: int) -> Indices | slice:
    """Enough of `count` readings for a median. A stride could fall in step with the sensors."""
    return (
        slice(None) if count <= _SAMPLE else np.random.default_rng(0).integers(count, size=_SAMPLE)
    )


def robust_scale(values: Reals) -> float:
    """The standard deviation of a normal distribution with the same median of |values|."""
    if not values.size:
        return 0.0
    return float(np.median(np.abs(values[sample_of(values.size)]))) / MEDIAN_ABSOLUTE


def group_medians(values: Reals, group: Indices, count: int) -> Reals:
    """The median of each of `count` groups, or 0 for an empty one. Values should be of order 1."""
    # Squeezing the values into (-1/4, 1/4) lets one plain sort order all the groups at once.
    keys = np.arctan(values)
    keys /= 2 * np.pi
    keys += group
    keys.sort()
    edges = np.searchsorted(keys, np.arange(count + 1) - 0.5)
    filled = np.flatnonzero(np.diff(edges))
    middle = edges[filled] + edges[filled + 1] - 1
    medians = np.zeros(count)
    for position in (middle // 2, (middle + 1) // 2):
        medians[filled] += np.tan(2 * np.pi * (keys[position] - filled)) / 2
    return medians


def relative_scales(values: Reals, group: Indices, count: int) -> tuple[Reals, Mask]:
    """Each group's median of |values| over the typical one, and which are clearly larger.

    Values are in units of a scale below which no difference matters. Clearly larger means twice
    as large, and six standard errors of a median of half as many independent values.
    """
    members = np.bincount(group, minlength=count)
    judged = members >= FEWEST_READINGS
    if not judged.any():
        return np.ones(count), judged
    medians = group_medians(np.abs(values), group, count)
    ratios = np.where(judged, medians / max(np.median(medians[judged]), MEDIAN_ABSOLUTE), 1)
    return ratios, ratios > np.maximum(2, 1 + 10 / np.sqrt(np.maximum(members, 1)))
