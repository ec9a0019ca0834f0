"""Reads a list of points: the places of a result, or the sensors of a simulated array."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo._types import Complexes, FilePath, Reals
from vectomo.errors import InputError, errors_prefixed_with, warn
from vectomo.io.interpret.missing_values import without_sentinels
from vectomo.io.interpret.places import Origin, on_a_plane, on_a_sphere
from vectomo.io.interpret.units import DEGREE, parse_unit
from vectomo.io.read.file_arrays import FileArrays
from vectomo.io.read.opening import read_arrays
from vectomo.io.read.request import Columns, Kind, Missing, Request, Select
from vectomo.measurement.paths import Paths
from vectomo.measurement.rays import Rays
from vectomo.placing import distances_outside, extent_of
from vectomo.projection import ON_A_SPHERE, Projection
from vectomo.reconstruction import as_points
from vectomo.units import length_unit

POINTS = Kind("points", ("x", "y"))
SENSORS = Kind("sensors", ("x", "y"), ("name",))
_NEAR = 2  # times the sensors' extent


def read_points(
    path: FilePath,
    *,
    columns: Columns | None = None,
    missing: Missing | None = None,
    select: Select | None = None,
    project: bool | Origin = False,
) -> tuple[Reals, Reals]:
    """Return the columns x and y, in the file's order. The options are those of `read_field`.

    If `project` is an origin, points in degrees are projected about it and others are kept.
    """
    request = Request.of([POINTS], columns, missing, select)
    with errors_prefixed_with(path):
        return _points_from(read_arrays(path, request), project)


def read_points_for(path: FilePath, data: Rays | Paths) -> tuple[Reals, Reals]:
    """Return points in the coordinates of the data, converted from the unit that they state."""
    with errors_prefixed_with(path):
        file = _checked(read_arrays(path, Request.of([POINTS])))
        points = _converted(_as_points(file), file, data)
        return points.real, points.imag


def read_sensors(
    path: FilePath, project: bool | Origin = False
) -> tuple[Reals, Reals, NDArray[Any] | None]:
    """Return x, y and, if the file has a column such as `name` or `sensor`, the labels."""
    with errors_prefixed_with(path):
        file = read_arrays(path, Request.of([SENSORS]))
        x, y = _points_from(file, project)
        names = file.arrays.get("name")
        return x, y, names.ravel() if names is not None and names.size == x.size else None


def _points_from(file: FileArrays, project: bool | Origin) -> tuple[Reals, Reals]:
    file = _checked(file)
    in_degrees = file.unit_of("x") == DEGREE
    points = _as_points(on_a_plane(file, ["x"], ["y"], in_degrees and project)[0])
    return points.real, points.imag


def _checked(file: FileArrays) -> FileArrays:
    file = file.named_by_position(POINTS.required, quiet=True)
    file.require(POINTS.required)
    if file.arrays["x"].size != file.arrays["y"].size or not file.arrays["x"].size:
        raise InputError("needs as many x as y, and at least one point.")
    file = without_sentinels(file, coordinates=POINTS.required).in_one_unit("x", "y")
    return replace(file, arrays=file.arrays | {role: file.arrays[role].ravel() for role in "xy"})


def _as_points(file: FileArrays) -> Complexes:
    points = as_points(file.arrays["x"], file.arrays["y"])
    if not np.isfinite(points).any():
        raise InputError("no row has both x and y. Fill them in.")
    return points


def _converted(points: Complexes, file: FileArrays, data: Rays | Paths) -> Complexes:
    role = "x" if file.unit_of("x") else "y"
    own, stated, wanted = file.unit_of(role), file.labels[role].unit, length_unit(data.provenance)
    target = parse_unit(wanted or "")
    if data.provenance.get("projection_origin") is not None and own in (DEGREE, None):
        return _projected(points, data, is_stated=own is not None)
    if own and target and own.powers != target.powers:
        cure = " Give --project, or points" if target == DEGREE else " Give points"
        raise InputError(
            f"its points are in {stated}, but the data in {wanted}.{cure} in {wanted}."
        )
    if DEGREE in (own, target):  # longitudes count from the same meridian as the data's
        middle = sum(extent_of(data)).real / 2
        return points - 360 * np.round((points.real - middle) / 360)
    if own and target:
        return points * (own.size / target.size)
    if own and own != parse_unit("m"):
        warn(f"The points are in {stated}. The data state no unit, and were taken to be so too.")
    return points


def _projected(points: Complexes, data: Rays | Paths, is_stated: bool) -> Complexes:
    """Project longitudes and latitudes. Points without a unit are such if they then fit."""
    if np.nanmax(np.abs(points.imag)) > 90:
        if is_stated:
            raise InputError("has latitudes beyond 90 degrees. Check the order of its columns.")
        return points
    origin = data.provenance["projection_origin"]
    if data.provenance.get(ON_A_SPHERE):
        projected = on_a_sphere(points.real, points.imag, origin)
    else:
        projected = Projection.about(origin).forward(points.real, points.imag)
    if is_stated:
        return projected
    outside = distances_outside(projected[np.isfinite(points)], *extent_of(data))
    if not (np.all(outside < _NEAR) and np.any(points != 0)):
        return points
    warn(
        "The points state no unit. As longitudes and latitudes they are not far outside the "
        "sensors, and so were taken as such. If they are metres, name them `x [m]` and `y [m]`."
    )
    return projected
