"""Finds which rows join the same two sensors, in either direction, although positions wobble."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from vectomo._types import Complexes, Indices
from vectomo.faults.statistics import group_medians
from vectomo.measurement.paths import Paths, distinct_paths, ends_of

FEWEST_GROUPS = 3  # so that most of the data remain when one is left out
_NEAR = 0.05  # of the typical path's length; a speaker and a microphone on one mast are nearer
_HALVINGS = 30
_MOST_REPEATS = 4  # labels that recur more often in one frame name something larger than a sensor


def sensor_pairs(paths: Paths) -> Indices:
    """Number the pairs of sensors in the order of their first rows. The ends must be finite."""
    return _unordered(*_sensors(paths))


def directed_paths(paths: Paths, are_radials: bool) -> Indices:
    """Number the paths, each of which may be measured in many frames. The ends must be finite."""
    if are_radials:
        return distinct_paths(paths)[1]
    source, receiver = _sensors(paths, of_masts=False)
    return np.unique(source * (receiver.max() + 1) + receiver, return_inverse=True)[1]


def _sensors(paths: Paths, of_masts: bool = True) -> Indices:
    """Return each row's source and receiver: ends with one label, or in one small clump.

    With `of_masts`, sensors that stand together count as one even if they can be told apart.
    """
    start, end = ends_of(paths)
    is_labelled = _labels_name_sensors(paths)
    if is_labelled:
        assert paths.source is not None and paths.receiver is not None
        start, end = _typical_places(start, paths.source), _typical_places(end, paths.receiver)
    places, which = np.unique(np.array([start, end]).ravel(), return_inverse=True)
    exact = which.reshape(2, -1)
    if not of_masts and (is_labelled or 2 * len(distinct_paths(paths)[0]) <= len(paths)):
        return exact
    reach = _NEAR * float(np.median(np.abs(end - start))) or 1.0
    for radius in reach / 2.0 ** np.arange(_HALVINGS):
        sensor = _clumps(places - places[0], radius)
        # A row of close sensors links up into one long clump, which is no sensor.
        is_compact = np.abs(places - _typical_places(places, sensor)).max() <= 2 * reach
        if is_compact and _unordered(*sensor[exact]).max() + 1 >= FEWEST_GROUPS:
            return sensor[exact]
    return exact


def _labels_name_sensors(paths: Paths) -> bool:
    if paths.source is None or paths.receiver is None:
        return False
    labels = np.unique(np.append(paths.source, paths.receiver), return_inverse=True)[1]
    pairs = _unordered(*labels.reshape(2, -1)).max() + 1
    frames = 1 if paths.frame is None else np.unique(paths.frame).size
    return bool(pairs >= max(FEWEST_GROUPS, len(paths) / frames / _MOST_REPEATS))


def _typical_places(places: Complexes, labels: NDArray[Any]) -> Complexes:
    """Replace each place by the median of those with its label."""
    names, index = np.unique(labels, return_inverse=True)
    size = float(np.abs(places - places[0]).max()) or 1.0
    local = (places - places[0]) / size
    x, y = (group_medians(part, index, names.size) for part in (local.real, local.imag))
    return places[0] + size * (x + 1j * y)[index]


def _clumps(places: Complexes, radius: float) -> Indices:
    """Number the sets of places that steps of about `radius` connect."""
    # Rounding bounds the number of links, however many places crowd together.
    cells, cell = np.unique(np.round(4 * places / radius), return_inverse=True)
    links = KDTree(np.column_stack([cells.real, cells.imag])).query_pairs(4, output_type="ndarray")
    graph = coo_array((np.ones(len(links)), tuple(links.T)), shape=(cells.size, cells.size))
    return np.asarray(connected_components(graph, directed=False)[1][cell], np.int64)


def _unordered(first: Indices, second: Indices) -> Indices:
    code = np.minimum(first, second) * (max(first.max(), second.max()) + 1)
    _, opening, pair = np.unique(
        code + np.maximum(first, second), return_index=True, return_inverse=True
    )
    return np.argsort(np.argsort(opening))[pair]
