"""The misfit of every reading, kept with a result so that it can be drawn."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from vectomo._types import Indices, Reals
from vectomo.faults.channel import Channel, Prediction
from vectomo.faults.findings import Finding, faulty_sensors

_MOST_NAMED = 32  # more names do not fit along an axis


@dataclass(frozen=True, eq=False)
class ChannelResiduals:
    """The residuals of one measured quantity.

    Attributes
    ----------
    name : str
        The quantity, such as "I0".
    rows : ndarray
        Each reading's row in the table of measurements, counted from 0.
    scores : ndarray
        Measured less predicted, over the noise. Gains and offsets are not removed.
    sensor : ndarray
        The number of each reading's sensor.
    position : ndarray
        What tells apart the readings of one sensor, such as their direction.
    labels : (str, str)
        What `sensor` and `position` are.
    faulty : dict
        The numbers of the sensors that have each kind of fault.
    names : tuple of str
        The sensors' labels or places, if the sensors are few.
    """

    name: str
    rows: Indices
    scores: Reals
    sensor: Indices
    position: Reals
    labels: tuple[str, str]
    faulty: dict[str, Indices]
    names: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Residuals:
    """The misfit of every reading. `vectomo.plot` draws it.

    Attributes
    ----------
    channels : tuple of ChannelResiduals
        One for each measured quantity.
    """

    channels: tuple[ChannelResiduals, ...]


def residuals_of(
    channel: Channel,
    prediction: Prediction,
    findings: Iterable[Finding],
    position: Reals,
    position_label: str,
) -> ChannelResiduals:
    """A channel's residuals, by the sensors of its first group."""
    sensors = channel.groups[0]
    scores = (channel.values - prediction.values) * np.sqrt(prediction.precision)
    faulty: dict[str, Indices] = {}
    for (group, number), found in faulty_sensors(findings).items():
        if group is sensors:
            faulty[found.kind] = np.append(faulty.get(found.kind, []), number).astype(int)
    names = tuple(map(sensors.name, range(sensors.count))) if sensors.count <= _MOST_NAMED else ()
    labels = sensors.role, position_label
    return ChannelResiduals(
        channel.name, channel.rows, scores, sensors.index, position, labels, faulty, names
    )
