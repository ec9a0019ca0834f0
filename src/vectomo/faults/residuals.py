"""The misfit of every reading, kept with a result so that it can be drawn."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from vectomo._types import Indices, Mask, Reals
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
    suspect : ndarray
        Which readings are spikes or sentinels, or come from a faulty source, receiver or path.
    """

    name: str
    rows: Indices
    scores: Reals
    sensor: Indices
    position: Reals
    labels: tuple[str, str]
    faulty: dict[str, Indices]
    names: tuple[str, ...] = ()
    suspect: Mask = field(kw_only=True)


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
    sensors, findings = channel.groups[0], list(findings)
    scores = (channel.values - prediction.values) * np.sqrt(prediction.precision)
    faulty: dict[str, Indices] = {}
    suspect = np.zeros(channel.rows.size, bool)
    for found in findings:
        if found.sensors is None and found.where is not None:
            suspect |= np.isin(channel.rows, found.where)
    for (group, number), found in faulty_sensors(findings).items():
        suspect |= group.index == number
        if group is sensors:
            faulty[found.kind] = np.append(faulty.get(found.kind, []), number).astype(int)
    names = tuple(map(sensors.name, range(sensors.count))) if sensors.count <= _MOST_NAMED else ()
    labels = sensors.role, position_label
    columns = channel.rows, scores, sensors.index, position
    return ChannelResiduals(channel.name, *columns, labels, faulty, names, suspect=suspect)
