"""Groups a record's rows by receiver, by source and by path, and names the groups."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo._types import Indices, Reals
from vectomo.faults.channel import Sensors
from vectomo.kriging.data.record import Record
from vectomo.measurement.paths import Paths

_MOVING = 2  # with more places than this to a label, the labels identify the sensors
_FEWEST_PATHS = 3  # per sensor, on average, to tell its offset from noise


def groups_of(paths: Paths, record: Record) -> tuple[Sensors, ...]:
    """Return the receivers, the sources and, for linked frames, the paths."""
    receivers, sources = (
        _sensors(role, record, getattr(record, role)[record.path], getattr(paths, role))
        for role in ("receiver", "source")
    )
    if not record.dense:  # the fit may leave detail unresolved, which varies with the direction
        direction = np.angle(record.segments.chord)[record.path]
        receivers, sources = (
            replace(sensors, along=_ranks(direction, sensors.index))
            for sensors in (receivers, sources)
        )
    if not record.linked:
        return receivers, sources
    first = np.unique(record.path, return_index=True)[1]

    def name(path: int) -> str:
        row = first[path]
        start, end = (group.name(group.index[row]) for group in (sources, receivers))
        return f"from {start.removeprefix('at ')} to {end.removeprefix('at ')}"

    return (
        receivers,
        sources,
        Sensors("path", record.path, first.size, name, calibrated=False, in_time=True),
    )


def offset_owners(record: Record, groups: tuple[Sensors, ...]) -> dict[str, Indices]:
    """Return, for each kind of offset that the data could show, which paths share one."""
    first = np.unique(record.path, return_index=True)[1]
    owners = {"common_offset": np.zeros(first.size, int)}
    for sensors in groups:
        if sensors.role == "path" or 1 < sensors.count <= first.size / _FEWEST_PATHS:
            owners[f"{sensors.role}_offset"] = sensors.index[first]
    return owners


def _sensors(role: str, record: Record, place: Indices, labels: NDArray[Any] | None) -> Sensors:
    """Identify sensors by their places, unless each label has many: a radar, or a moving sensor."""
    used, first, index = np.unique(place, return_index=True, return_inverse=True)

    def position(sensor: int) -> str:
        point = record.places[used[sensor]]
        # Enough decimals to tell apart sensors a thousandth of the region from each other.
        decimals = max(0, 3 - int(np.floor(np.log10(record.region.size))))
        return (
            f"at ({round(point.real, decimals) + 0:.12g}, {round(point.imag, decimals) + 0:.12g})"
        )

    if labels is None:
        return Sensors(role, index, used.size, position)
    names, labelled = np.unique(labels[record.rows], return_inverse=True)
    if used.size > _MOVING * names.size:
        return Sensors(role, labelled, names.size, lambda sensor: str(names[sensor]))
    own = labelled[first]
    shared = np.bincount(own)[own] > 1

    def name(sensor: int) -> str:
        return str(names[own[sensor]]) + (f" {position(sensor)}" if shared[sensor] else "")

    return Sensors(role, index, used.size, name)


def _ranks(values: Reals, group: Indices) -> Reals:
    """Return each value's rank within its group, from 0 to 1."""
    order, members = np.lexsort((values, group)), np.bincount(group)
    ranks = np.empty(values.size)
    ranks[order] = np.arange(values.size) + 0.5
    return (ranks - (np.cumsum(members) - members)[group]) / members[group]
