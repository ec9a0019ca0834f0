"""Longitude and latitude: joins a region that is cut at 0 or 180 degrees, and projects it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from vectomo._types import Reals
from vectomo.errors import InputError, warn
from vectomo.io.interpret.units import DEGREE
from vectomo.io.read.file_arrays import FileArrays

#: The longitude and latitude that a projection maps to (0, 0).
Origin: TypeAlias = tuple[float, float]

_METRES_PER_DEGREE = math.radians(6_371_008.8)  # on a sphere of the Earth's mean radius
_TOLERATED_DISTORTION = 0.05  # of lengths from east to west; about the error of a good result
# Values without a unit are longitudes if at least this many steps are equal to within this share.
_LEAST_STEPS, _UNEVEN = 4, 0.02
_CUT_GAP = 1.5  # a gap must be this many times the others, so a global grid stays as it is


def on_a_plane(
    file: FileArrays, xs: Sequence[str], ys: Sequence[str], project: bool | Origin
) -> tuple[FileArrays, Origin | None]:
    """Return the file with continuous plane coordinates, and the origin if they are projected.

    The projection is x = R cos(lat0) (lon - lon0) and y = R (lat - lat0), with angles in radians.
    It keeps a grid rectangular, and east and north along x and y.
    """
    units = {file.unit_of(role) for role in (*xs, *ys)} - {None}
    if units - {DEGREE} and not project:
        return file, None
    lon, lat = (np.concatenate([file.arrays[r].ravel() for r in roles]) for roles in (xs, ys))
    lon, lat = lon[np.isfinite(lon)], lat[np.isfinite(lat)]
    if units - {DEGREE} or not (lon.size and lat.size) or np.abs(lat).max() > 90:
        if project:
            raise InputError("its coordinates are not longitude and latitude. Leave out --project.")
        return file, None
    if not units and not project:
        if not _is_cut_grid(lon):
            return file, None
        warn("x was taken as longitude, since it continues evenly across 0 or 180 degrees.")
    cut, shifts = _cut(lon)
    arrays = file.arrays | {r: file.arrays[r] + np.where(file.arrays[r] < cut, *shifts) for r in xs}
    if not project:
        _warn_of_degrees(lat)
        return replace(file, arrays=arrays), None
    lon = lon + np.where(lon < cut, *shifts)
    middle = (float(lon.min() + lon.max()) / 2, float(lat.min() + lat.max()) / 2)
    lon0, lat0 = middle if project is True else _checked(project)
    turns = 360 * round((middle[0] - lon0) / 360)
    east = _METRES_PER_DEGREE * math.cos(math.radians(lat0))
    arrays |= {role: east * (arrays[role] - turns - lon0) for role in xs}
    arrays |= {role: _METRES_PER_DEGREE * (arrays[role] - lat0) for role in ys}
    distortion = np.abs(np.cos(np.radians(lat)) / math.cos(math.radians(lat0)) - 1).max()
    if distortion > _TOLERATED_DISTORTION:
        warn(
            f"The region is too large for a plane: lengths from east to west are off by up to "
            f"{distortion:.0%} at its edge. Use a smaller range of latitude."
        )
    return replace(file, arrays=arrays), (lon0, lat0)


def _cut(longitudes: Reals) -> tuple[float, tuple[int, int]]:
    """Return a longitude in the largest gap, and what to add to those below and above it."""
    distinct = np.unique(longitudes)
    gaps = np.diff(distinct, append=distinct[0] + 360)  # the last is the gap round the back
    widest = int(gaps.argmax())
    if widest == gaps.size - 1 or gaps[widest] < _CUT_GAP * np.delete(gaps, widest).max():
        return 0.0, (0, 0)
    return distinct[widest] + gaps[widest] / 2, (360, 0) if distinct[0] < 0 else (0, -360)


def _is_cut_grid(x: Reals) -> bool:
    """Return whether values have one large gap, and are evenly spaced once 360 closes it."""
    distinct = np.unique(x)
    steps = np.sort(np.diff(distinct, append=distinct[0] + 360))[:-1]
    is_even = steps.size >= _LEAST_STEPS and np.ptp(steps) < _UNEVEN * steps[0]
    return bool(is_even and _cut(x)[1] != (0, 0))


def _warn_of_degrees(latitudes: Reals) -> None:
    middle = float(latitudes.min() + latitudes.max()) / 2
    ratio = math.cos(math.radians(middle))
    if 1 - ratio > _TOLERATED_DISTORTION:
        warn(
            f"Degrees of longitude are only {ratio:.2f} of a degree of latitude here, so lengths "
            "and angles are distorted. Give --project to work in metres on a local plane."
        )


def _checked(origin: object) -> Origin:
    try:
        lon0, lat0 = np.asarray(origin, float).tolist()
        if math.isfinite(lon0) and abs(lat0) < 90:
            return lon0, lat0
    except (TypeError, ValueError):
        pass
    raise InputError(f"project must be True, False or (longitude, latitude), not {origin!r}.")
