"""Recognises a regular sinogram: even angles, each with even offsets across the whole domain."""

import math

import numpy as np

from vectomo._types import Indices, Reals
from vectomo.fans.grid import UnfitRaysError

_SAME_ANGLE = 1e-5  # radians: angles that were printed to 6 digits differ by less
_OFF_GRID = 0.02  # of a step between angles
_UNEVEN = 1.6  # gaps between offsets may differ from the typical one by this factor


def _irregular(reason: str) -> UnfitRaysError:
    return UnfitRaysError(f"a regular sinogram of the whole domain, but {reason}")


def rows_of(angle: Reals, across: Reals) -> list[Indices]:
    """Return the lines of each angle, by falling offset. `across` is 1 and -1 at the tangents."""
    order = np.argsort(angle)
    groups = np.split(order, 1 + np.flatnonzero(np.diff(angle[order]) > _SAME_ANGLE))
    rows = [group[np.argsort(-across[group])] for group in groups]
    for row in rows:
        gaps = -np.diff(across[row], prepend=1, append=-1)
        typical, at = np.median(gaps), f"at the angle {angle[row[0]]:g}"
        if row.size < 3:
            raise _irregular(f"there are only {row.size} lines {at}")
        if max(gaps[0], gaps[-1]) > _UNEVEN * typical:
            raise _irregular(f"the offsets {at} do not reach the domain's edge")
        if not typical / _UNEVEN < gaps[1:-1].min() <= gaps.max() < _UNEVEN * typical:
            raise _irregular(f"the offsets {at} have gaps or repeats")
    return rows


def slots_of(angles: Reals) -> tuple[Indices, int]:
    """Return each angle's place in an even grid of a full turn, and the count in half a turn."""
    folded = np.sort((angles - angles[0]) % math.pi)
    count = int(np.sum(np.diff(folded, append=math.pi) > 10 * _SAME_ANGLE))
    steps = (angles - angles[0]) * count / math.pi
    slots = np.rint(steps).astype(int)
    if np.abs(steps - slots).max() > _OFF_GRID or np.unique(slots % count).size < count:
        raise _irregular("its angles do not cover half a turn evenly")
    return slots % (2 * count), count
