"""Divides the rows into the parts that are left out in turn.

Rows that would vouch for each other stay together. Otherwise the test would measure only how well
a reading predicts its own repeat.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from vectomo import limits
from vectomo._types import Complexes, Indices, Mask
from vectomo.errors import InputError
from vectomo.measurement.paths import Paths, complete, ends_of
from vectomo.measurement.rays import Rays, sensors_of, usable_values
from vectomo.units import length_unit
from vectomo.validation.pairs import FEWEST_GROUPS, sensor_pairs

_SHORT = 0.01  # of the extent of the data; shorter paths are radials
_NEIGHBOURS = 8  # a patch as wide as the circle through this neighbour holds about ten radials
_LEAST_SHOWN = 0.25  # the share of the rows that every fit must keep


@dataclass(frozen=True)
class Folds:
    """Each row's fold, or -1 if it lacks a number, and in words what the folds consist of."""

    index: Indices
    description: str


def folds_of(data: Rays | Paths, count: int, patch: float | None) -> Folds:
    """Divide rays by sensor or view, paths by pair of sensors, and radials into patches."""
    usable = usable_rows(data)
    if not usable.any():
        raise InputError("no row has all its numbers, so there is nothing to leave out.")
    kept, rng = data if usable.all() else data[usable], np.random.default_rng(0)
    if isinstance(kept, Paths) and are_radials(kept):
        fold, description = _patches(kept, count, patch, rng)
    elif patch is not None:
        raise InputError("patch is for radials. Other data are left out by their sensors.")
    else:
        group, what = _groups(kept, rng)
        if (groups := group.max() + 1) < FEWEST_GROUPS:
            raise InputError(
                f"validation leaves out whole {what}, and needs at least {FEWEST_GROUPS}. "
                f"These data have {groups}."
            )
        fold, description = group % count, f"{groups:,} {what}"
    index = np.full(len(data), -1)
    index[usable] = np.unique(fold, return_inverse=True)[1]
    return Folds(index, description)


def usable_rows(data: Rays | Paths) -> Mask:
    """Return which rows have a place and a measured value."""
    return np.asarray(complete(data) if isinstance(data, Paths) else usable_values(data).any(0))


def are_radials(paths: Paths) -> bool:
    """Whether the paths are so short that each measures the field at a point."""
    start, end = (ends[complete(paths)] for ends in ends_of(paths))
    extent = max(np.ptp(start.real), np.ptp(start.imag))
    return "radial_length" in paths.provenance or np.median(abs(end - start)) < _SHORT * extent


def _groups(data: Rays | Paths, rng: np.random.Generator) -> tuple[Indices, str]:
    """Number the groups so that every fifth, say, is a fair part of the instrument."""
    if isinstance(data, Paths):
        pairs = sensor_pairs(data)
        return rng.permutation(pairs.max() + 1)[pairs], "pairs of sensors"
    if data.offset is None:
        return sensors_of(data)[1], "sensors"
    half_turns = np.round(data.angle / np.pi % 1, 9) % 1  # opposite views hold the same lines
    return np.unique(half_turns, return_inverse=True)[1], "views"


def _patches(
    radials: Paths, count: int, side: float | None, rng: np.random.Generator
) -> tuple[Indices, str]:
    """Lay squares over each frame, at a random shift, and give neighbours different folds."""
    places = np.mean(ends_of(radials), axis=0)
    sweep = _sweeps(radials, places)
    nearest, usual = _spacing(places[sweep == np.bincount(sweep).argmax()])
    unit = f" {length_unit(radials.provenance) or ''}".rstrip()
    cure = f"Give it in the unit of the coordinates; {usual:g}{unit} would suit these radials."
    side = usual if side is None else limits.check_number("patch", side)
    if side < nearest / 2:
        raise InputError(f"a patch of {side:g} is smaller than the gaps between radials. {cure}")
    shift = rng.uniform(0, count, (2, sweep.max() + 1))[:, sweep]
    across, up = np.floor(np.array([places.real, places.imag]) / side + shift).astype(np.int64)
    fold = (across + up * (2 if count > 3 else 1)) % count
    if np.bincount(fold).max() > (1 - _LEAST_SHOWN) * fold.size:
        raise InputError(f"a patch of {side:g} hides nearly all the radials at once. {cure}")
    return fold, f"patches of {side:g}{unit}"


def _sweeps(radials: Paths, places: Complexes) -> Indices:
    """Number the frames. Where each is only a beam or two of a scan, join those of one scan."""
    if radials.frame is None:
        return np.zeros(len(radials), int)
    frame = np.unique(radials.frame, return_inverse=True)[1]
    per_scan = np.unique(places).size // np.bincount(frame).max()
    return frame // per_scan if per_scan >= _NEIGHBOURS else frame


def _spacing(places: Complexes) -> tuple[float, float]:
    """Return the usual gap between cells, and the default side of a patch."""
    cells = np.unique(places)
    if cells.size <= _NEIGHBOURS:
        raise InputError(f"validation needs radials at more than {_NEIGHBOURS} places.")
    points = np.column_stack([cells.real, cells.imag])
    nearest, further = np.median(KDTree(points).query(points, [2, _NEIGHBOURS + 1])[0], axis=0)
    return nearest, float(f"{2 * further:.2g}")
