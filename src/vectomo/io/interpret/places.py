"""Longitude and latitude: joins a region that is cut at 0 or 180 degrees, and projects it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeAlias, TypeVar

import numpy as np

from vectomo._types import Complexes, Named, Reals
from vectomo.components import GROUPS, turned
from vectomo.errors import InputError, warn
from vectomo.fields.gridded import GriddedField, GriddedTensor
from vectomo.io.interpret.units import DEGREE
from vectomo.io.read.file_arrays import FileArrays
from vectomo.projection import ON_A_SPHERE, Projection, joined

#: The longitude and latitude that a projection maps to (0, 0).
Origin: TypeAlias = tuple[float, float]
Field = TypeVar("Field", GriddedField, GriddedTensor)

_TOLERATED_DISTORTION = 0.05  # of lengths; about the error of a good result
# Values without a unit are longitudes if at least this many steps are equal to within this share.
_LEAST_STEPS, _UNEVEN = 4, 0.02
_MOST_REFINED = 4  # a projected grid has at most so many times the lines that the longer side had
_METRES_PER_DEGREE = math.radians(6_371_008.8)  # on the sphere of stored format 2


def on_a_plane(
    file: FileArrays, xs: Sequence[str], ys: Sequence[str], project: bool | Origin
) -> tuple[FileArrays, Origin | None]:
    """Return the file with continuous plane coordinates, and the origin if they are projected."""
    file, projection = continuous(file, xs, ys, project)
    if projection is None:
        return file, None
    arrays = dict(file.arrays)
    for x, y in zip(xs, ys, strict=True):
        lon, lat = arrays[x], arrays[y]
        if lon.size == lat.size:  # one may be a row and the other a column
            lat = lat.reshape(lon.shape) if lon.squeeze().shape == lat.squeeze().shape else lat
        try:
            points = projection.forward(lon, lat)
        except ValueError:
            raise InputError(
                f"{x} {lon.shape} and {y} {lat.shape} differ in shape. Give one pair per sensor."
            ) from None
        arrays[x], arrays[y] = points.real, points.imag
    return replace(file, arrays=arrays), projection.origin


def continuous(
    file: FileArrays, xs: Sequence[str], ys: Sequence[str], project: bool | Origin
) -> tuple[FileArrays, Projection | None]:
    """Return the file with any longitudes continuous, and the projection that was asked for."""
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
    file = replace(file, arrays=file.arrays | {r: joined(file.arrays[r], lon) for r in xs})
    if not project:
        _warn_of_degrees(lat)
        return file, None
    projection = Projection.around(lon, lat) if project is True else _about(project)
    _warn_of_distortion(projection, joined(lon), lat)
    return file, projection


def projected_field(field: Field, projection: Projection) -> Field:
    """Resample a field of longitude and latitude on the plane, in the map's own axes."""
    nodes = projection.forward(field.x, field.y[:, None])
    x, y = (
        _lines(part, np.abs(np.diff(nodes, axis=axis)), _MOST_REFINED * max(nodes.shape))
        for part, axis in ((nodes.real, 1), (nodes.imag, 0))
    )
    points = x + 1j * y[:, None]
    lon, lat = projection.inverse(points)
    lon -= 360 * np.round((lon - (field.x[0] + field.x[-1]) / 2) / 360)
    column, row = _nearest(field.x, lon), _nearest(field.y, lat)
    valid = np.pad(field.valid, 1)[row + 1, column + 1]
    names = GROUPS["tensor" if isinstance(field, GriddedTensor) else "vector"]
    values: Any = field(lon, lat)
    parts: Named = turned(dict(zip(names, values, strict=True)), projection.east(points))
    arguments: list[Any] = [x, y, *parts.values(), valid, projection.origin]
    return type(field)(*arguments)


def stored_provenance(file: FileArrays) -> dict[str, Any]:
    """Return a file's provenance, with a mark if it was projected as format 2 did it."""
    provenance: dict[str, Any] = file.note("provenance", {})
    is_old = "projection_origin" in provenance and float(file.notes.get("format_version", 3)) < 3
    return provenance | ({ON_A_SPHERE: True} if is_old else {})


def on_a_sphere(lon: Any, lat: Any, origin: Origin) -> Complexes:
    """Project as stored format 2 did: equirectangular, from a sphere."""
    east = ((lon - origin[0] + 180) % 360 - 180) * math.cos(math.radians(origin[1]))
    return _METRES_PER_DEGREE * (east + 1j * (lat - origin[1]))


def _lines(reach: Reals, steps: Reals, most: int) -> Reals:
    low, high = np.nanmin(reach), np.nanmax(reach)
    return np.linspace(
        low, high, int(np.clip(round((high - low) / np.nanmedian(steps)), 1, most)) + 1
    )


def _nearest(lines: Reals, values: Reals) -> Reals:
    """Return the nearest line's number: -1 or their count from half a cell beyond the ends."""
    padded = np.pad(lines, 1, "reflect", reflect_type="odd")
    return np.searchsorted((padded[1:] + padded[:-1]) / 2, values) - 1


def _warn_of_distortion(projection: Projection, lon: Reals, lat: Reals) -> None:
    corners = projection.forward(
        np.array([lon.min(), lon.max()]), np.array([[lat.min()], [lat.max()]])
    )
    distortion = np.nan_to_num(projection.scale(corners), nan=np.inf).max() - 1
    if distortion > _TOLERATED_DISTORTION:
        warn(
            f"The region is too large for a plane: its edge is enlarged by up to {distortion:.0%}, "
            "and long paths are bent. Use a smaller region."
        )


def _is_cut_grid(x: Reals) -> bool:
    """Return whether values have one large gap, and are evenly spaced once 360 closes it."""
    distinct = np.unique(x)
    steps = np.sort(np.diff(distinct, append=distinct[0] + 360))[:-1]
    is_even = steps.size >= _LEAST_STEPS and np.ptp(steps) < _UNEVEN * steps[0]
    return bool(is_even and np.any(joined(x) != x))


def _warn_of_degrees(latitudes: Reals) -> None:
    middle = float(latitudes.min() + latitudes.max()) / 2
    ratio = math.cos(math.radians(middle))
    if 1 - ratio > _TOLERATED_DISTORTION:
        warn(
            f"Degrees of longitude are only {ratio:.2f} of a degree of latitude here, so lengths "
            "and angles are distorted. Give --project to work in metres on a local plane."
        )


def _about(origin: object) -> Projection:
    try:
        return Projection.about(origin)
    except InputError:
        raise InputError(
            f"project must be True, False or (longitude, latitude), not {origin!r}."
        ) from None
