"""Sensors whose readings do not follow the field: dead, stuck, or reversed in sign."""

from __future__ import annotations

import numpy as np

from vectomo._types import Mask, Reals
from vectomo.faults.channel import Channel, Sensors
from vectomo.faults.findings import Finding
from vectomo.faults.statistics import group_medians

_STRICTER = 4

_ROUNDING = 1e-6  # relative to the signal; a smaller constant is zero


def find_broken(
    channel: Channel, sensors: Sensors, suspects: Mask, predicted: Reals
) -> tuple[Mask, list[Finding]]:
    """Which of the suspect sensors are broken, and how.

    A sensor is broken if a constant, or the prediction reversed, misses its readings by less than
    half of what the prediction does. The prediction is allowed a constant offset, which is a
    milder fault.
    """
    own = suspects[sensors.index]
    group, values, predicted = sensors.index[own], channel.values[own], predicted[own]
    series = group if channel.series is None else channel.series[own]
    unit = float(np.abs(predicted).mean()) or 1.0

    def medians(quantity: Reals) -> Reals:
        return unit * group_medians(quantity / unit, group, sensors.count)

    def spread(quantity: Reals) -> Reals:
        centres = unit * group_medians(quantity / unit, series, int(series.max()) + 1)
        return medians(np.abs(quantity - centres[series]))

    # The exact values, since a huge constant would be lost in the medians' rounding.
    level = np.zeros(sensors.count)
    level[group] = values
    values = values - level[group]
    miss, scatter = spread(values - predicted), spread(values)
    reversed_miss = spread(values + predicted)
    level += medians(values)
    # A sound series may change less than its prediction does, so it must be far more constant.
    flatness = scatter if channel.series is None else _STRICTER * scatter
    broken = suspects & (np.minimum(flatness, reversed_miss) < miss / 2)
    constant = broken & (scatter <= reversed_miss)
    dead = constant & (np.abs(level) <= np.maximum(scatter, _ROUNDING * unit))
    kinds = {"dead": dead, "stuck": constant & ~dead, "reversed": broken & ~constant}
    return broken, [
        Finding(
            kind, channel.name, level[which] * (kind == "stuck"), np.flatnonzero(which), sensors
        )
        for kind, which in kinds.items()
        if which.any()
    ]
