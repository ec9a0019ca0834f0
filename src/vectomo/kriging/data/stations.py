"""Tells which ends of paths belong to one sensor, and whether that sensor really moves.

A position that is logged with each frame wobbles. So a sensor is known by its label, or else by
nearness, and stands at its mean position unless the data show that it has moved.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from vectomo._types import Complexes, Indices, Mask, Reals
from vectomo.measurement.paths import Paths, ends_of, lengths_of

# All of these are shares of a short path's length.
_NEAR = 0.05  # ends of different frames that lie this close may be one sensor
_SAME = 0.0005  # ends that lie this close are one spot
_STILL = 0.003  # a smaller movement does not change what a path crosses
_UNTESTED_WOBBLE = 0.03  # I0 cannot show whether a movement is real; a larger one is taken to be
_WIDEST_WOBBLE = 0.25  # a position that scatters more is no error of GPS
_COMPACT = 6  # times the radius; near points that spread further are a track


@dataclass(frozen=True, eq=False)
class Role:
    """The sensors at the starts, or at the ends, of paths.

    `places` are the distinct positions, and `owners` their sensors. `means` holds each sensor's
    mean position, `labels` its label, and `still` whether it is taken to stay at that mean.
    """

    places: Complexes
    owners: Indices
    labels: NDArray[Any] | None
    means: Complexes
    still: Mask
    radius: float

    def sensors_at(self, points: Complexes, labels: NDArray[Any] | None) -> Indices:
        """Return the sensor at each point, or -1. A label counts if one sensor alone has it."""
        distance, nearest = KDTree(_pairs(self.places)).query(_pairs(points))
        sensors = np.where(distance <= self.radius, self.owners[nearest], -1)
        if labels is None or self.labels is None:
            return sensors
        names, first, count = np.unique(self.labels, return_index=True, return_counts=True)
        at = np.minimum(np.searchsorted(names, labels), names.size - 1)
        named = (names[at] == labels) & (count[at] == 1)
        wobbling = np.bincount(self.owners)[first[at]] > 1
        return np.where(named & wobbling, first[at], sensors)


@dataclass(frozen=True, eq=False)
class Located:
    """Rows of paths with their sensors, and with the ends and lengths that the fit uses."""

    source: Indices
    receiver: Indices
    start: Complexes
    end: Complexes
    lengths: Reals
    level: Reals


@dataclass(frozen=True, eq=False)
class Stations:
    """The sensors of a record. `real` is the share of their wobble that the travel times follow."""

    sources: Role
    receivers: Role
    real: float

    @classmethod
    def of(cls, paths: Paths, stamp: Indices) -> tuple[Stations, Located]:
        """Identify the sensors of rows that have all their numbers. `stamp` numbers the frames."""
        ends = ends_of(paths)
        short = float(np.quantile(np.abs(ends[1] - ends[0]), 0.1))
        fullest = stamp == np.bincount(stamp).argmax()
        gap = _least_gap(np.column_stack([_pairs(points[fullest]) for points in ends]))
        # A radar's label names no place.
        labels = (None, None) if has_sites(paths) else (paths.source, paths.receiver)
        roles, sensors = zip(
            *(_role(*own, stamp, gap, short) for own in zip(ends, labels, strict=True)),
            strict=True,
        )
        real, widest = 1.0, _UNTESTED_WOBBLE
        if paths.travel_time is not None:
            real = _real_share(paths.travel_time, lengths_of(paths)[0], *sensors)
            widest = _STILL if real > 0.5 else _WIDEST_WOBBLE
        sources, receivers = (
            replace(role, still=_scatter(points, own) <= widest * short)
            for role, points, own in zip(roles, ends, sensors, strict=True)
        )
        stations = cls(sources, receivers, real)
        return stations, stations._located(paths, *sensors)

    def locate(self, paths: Paths) -> Located:
        """Find the sensors of other rows."""
        start, end = ends_of(paths)
        source = self.sources.sensors_at(start, paths.source)
        return self._located(paths, source, self.receivers.sensors_at(end, paths.receiver))

    def _located(self, paths: Paths, source: Indices, receiver: Indices) -> Located:
        given, ends = ends_of(paths), []
        for role, own, points in zip(
            (self.sources, self.receivers), (source, receiver), given, strict=True
        ):
            wobbles = (own >= 0) & (role.still & (np.bincount(role.owners) > 1))[own]
            ends.append(np.where(wobbles, role.means[own], points))
        lengths, horizontal = lengths_of(paths)
        level = horizontal / lengths
        stretch = np.abs(ends[1] - ends[0]) / np.abs(given[1] - given[0])
        if paths.travel_time is not None:
            lengths = lengths * (1 + (1 - self.real) * (stretch - 1) * level**2)
        return Located(source, receiver, ends[0], ends[1], lengths, level)


def has_sites(paths: Paths) -> bool:
    """Whether each row has one label for both ends, as a radar's radials have."""
    return paths.source is not None and bool(np.all(paths.source == paths.receiver))


def same_places(points: Complexes, short: float) -> Indices:
    """Number the points, so that those which coincide but for a wobble have one number."""
    places, which = np.unique(points, return_inverse=True)
    return _clusters(places, _SAME * short)[which]


def means_of(values: Complexes, group: Indices) -> Complexes:
    """Return the mean of each group of complex numbers."""
    sums = np.bincount(group, values.real) + 1j * np.bincount(group, values.imag)
    return sums / np.maximum(np.bincount(group), 1)


def _role(
    points: Complexes, labels: NDArray[Any] | None, stamp: Indices, gap: float, short: float
) -> tuple[Role, Indices]:
    """Identify the sensors at one end of the paths. `gap` is the typical one between paths."""
    places, first, place = np.unique(points, return_index=True, return_inverse=True)
    radius = min(_NEAR * short, gap / 3)
    owners = spots = _clusters(places, _SAME * short)
    candidates = [_clusters(places, radius)] if stamp.any() else []
    if labels is not None:
        candidates.append(np.unique(labels[first], return_inverse=True)[1])
    for groups in candidates:
        single = _is_one_sensor(points, groups[place], spots[place], stamp, gap)
        owners = np.where(single[groups], owners.max() + 1 + groups, owners)
    # Sensors are numbered in the order of their places.
    _, leader, owners = np.unique(owners, return_index=True, return_inverse=True)
    owners, leader = np.argsort(np.argsort(leader))[owners], np.sort(leader)
    sensor = owners[place]
    means = places[leader] + means_of(points - places[leader][sensor], sensor)
    names = None if labels is None else labels[first[leader]]
    reach = max(radius, _STILL * short)
    return Role(places, owners, names, means, np.ones(means.size, bool), reach), sensor


def _is_one_sensor(
    points: Complexes, group: Indices, spot: Indices, stamp: Indices, gap: float
) -> Mask:
    """Tell which groups of ends have one spot in each frame, or scatter a little and at random.

    The others are several sensors, or the cells of a radar.
    """
    visit = np.unique(stamp * points.size + group, return_inverse=True)[1]
    frames, spots, stays = (
        np.bincount(group[np.unique(key, return_index=True)[1]], minlength=group.max() + 1)
        for key in (visit, spot, stamp * points.size + spot)
    )
    strays = np.bincount(group, np.abs(points - means_of(points, visit)[visit]) > gap / 3)
    return np.asarray((stays == frames) | ((strays == 0) & (2 * spots > stays)))


def _clusters(places: Complexes, radius: float) -> Indices:
    """Join distinct places that lie in touching cells of this size, unless they spread too far."""
    from scipy.sparse import coo_array, csgraph

    scaled = (places - places[0]) / radius
    cells, cell = np.unique(np.round(scaled), return_inverse=True)
    touching = KDTree(_pairs(cells)).query_pairs(1.5, output_type="ndarray")
    graph = coo_array((np.ones(len(touching)), touching.T), (cells.size, cells.size))
    cluster = csgraph.connected_components(graph, directed=False)[1][cell]
    outside = np.abs(scaled - means_of(scaled, cluster)[cluster]) > _COMPACT
    loose = np.bincount(cluster, outside)[cluster] > 0
    numbers = np.where(loose, places.size + np.arange(places.size), cluster)
    return np.unique(numbers, return_inverse=True)[1]


def _real_share(times: Reals, lengths: Reals, source: Indices, receiver: Indices) -> float:
    """Regress each path's changes of time on those of its length. Errors of GPS give 0."""
    route = np.unique(source * (receiver.max() + 1) + receiver, return_inverse=True)[1]
    logs = np.log(lengths) + 1j * np.log(times)
    changes = logs - means_of(logs, route)[route]
    moved = np.abs(changes.real) > np.finfo(float).eps ** 0.75
    if not moved.any():
        return 1.0
    # A median of the slopes, weighted by the change of length, which wild times cannot spoil.
    slopes, weights = changes.imag[moved] / changes.real[moved], np.abs(changes.real[moved])
    return float(np.clip(np.quantile(slopes, 0.5, weights=weights, method="inverted_cdf"), 0, 1))


def _scatter(points: Complexes, sensor: Indices) -> Reals:
    squares = np.abs(points - means_of(points, sensor)[sensor]) ** 2
    return np.sqrt(np.bincount(sensor, squares) / np.bincount(sensor))


def _least_gap(paths: Reals) -> float:
    """Return the typical distance from a path's coordinates to those of the nearest other."""
    paths = np.unique(paths, axis=0)
    return float(np.median(KDTree(paths).query(paths[:: 1 + len(paths) // 1000], 2)[0][:, 1]))


def _pairs(points: Complexes) -> Reals:
    return np.column_stack([points.real, points.imag])
