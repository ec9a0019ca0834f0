"""Groups a record's rows by receiver, by source and by path, and names the groups."""

from dataclasses import replace
from functools import partial

import numpy as np

from vectomo._types import Indices, Reals
from vectomo.faults.channel import Sensors
from vectomo.kriging.data.record import Record
from vectomo.kriging.data.stations import Role
from vectomo.kriging.prior.terms import OFFSETS

_SHARED = 2  # with more sensors than this to a label, the label is the instrument: a radar
_FEWEST_PATHS = 3  # per sensor, on average, to tell its offset from noise
_RESOLVED = 2500  # with more paths in a frame, a draft may leave detail that varies with direction


def groups_of(record: Record) -> tuple[Sensors, ...]:
    """Return the receivers and the sources, or else the radars; and the paths that repeat."""
    stations, path = record.stations, record.path
    groups = [
        _sensors("receiver", stations.receivers, record.receiver[path], record.region.size),
        _sensors("source", stations.sources, record.source[path], record.region.size),
    ]
    if record.rows.size > _RESOLVED * record.frame_count and not record.sites.size:
        direction = np.angle(record.segments.chord)[path]
        groups = [replace(own, along=_ranks(direction, own.index)) for own in groups]
    route = record.route[path]
    first = np.unique(route, return_index=True)[1]

    def name(number: int) -> str:
        end, start = (own.name(own.index[first[number]]) for own in groups)
        if record.sites.size:
            return f"of {record.sites[record.segments.site[path[first[number]]]]} {start}"
        return f"from {start.removeprefix('at ')} to {end.removeprefix('at ')}"

    routes = Sensors("path", route, first.size, name, calibrated=False, in_time=True)
    repeated = record.frame_count > 1 and first.size < route.size
    if names := record.sites.tolist():
        site = Sensors("site", record.segments.site[path], len(names), names.__getitem__)
        return (site, *[routes] * repeated)
    return (*groups, *[routes] * repeated)


def offset_owners(record: Record, groups: tuple[Sensors, ...]) -> dict[str, Indices]:
    """Return, for each kind of offset that the data could show, which paths share one."""
    first = np.unique(record.path, return_index=True)[1]
    owners = {"common_offset": np.zeros(first.size, int)}
    for sensors in groups:
        if sensors.role == "path" or 1 < sensors.count <= (record.route.max() + 1) / _FEWEST_PATHS:
            owners[offset_of(sensors)] = sensors.index[first]
    return {name: owners[name] for name in OFFSETS if name in owners}


def offset_of(sensors: Sensors) -> str:
    """Return the name of the offsets that these sensors have."""
    return "receiver_offset" if sensors.role == "site" else f"{sensors.role}_offset"


def _sensors(title: str, role: Role, sensor: Indices, size: float) -> Sensors:
    position = partial(_position, role, size)
    if role.labels is None:
        return Sensors(title, sensor, role.means.size, position)
    names, own = np.unique(role.labels, return_inverse=True)
    if own.size > _SHARED * names.size:
        return Sensors(title, own[sensor], names.size, lambda number: str(names[number]))
    shared = np.bincount(own)[own] > 1

    def name(number: int) -> str:
        return str(names[own[number]]) + (f" {position(number)}" if shared[number] else "")

    return Sensors(title, sensor, own.size, name)


def _position(role: Role, size: float, sensor: int) -> str:
    point = role.means[sensor]
    # Enough decimals to tell apart sensors a thousandth of the region from each other.
    decimals = max(0, 3 - int(np.floor(np.log10(size))))
    return f"at ({round(point.real, decimals) + 0:.12g}, {round(point.imag, decimals) + 0:.12g})"


def _ranks(values: Reals, group: Indices) -> Reals:
    """Return each value's rank within its group, from 0 to 1."""
    order, members = np.lexsort((values, group)), np.bincount(group)
    ranks = np.empty(values.size)
    ranks[order] = np.arange(values.size) + 0.5
    return (ranks - (np.cumsum(members) - members)[group]) / members[group]
