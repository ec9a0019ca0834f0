"""Reads a list of points: the places of a result, or the sensors of a simulated array."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo._types import FilePath, Reals
from vectomo.errors import InputError, errors_prefixed_with
from vectomo.io.interpret.missing_values import without_sentinels
from vectomo.io.interpret.places import Origin, on_a_plane
from vectomo.io.interpret.units import DEGREE
from vectomo.io.read.file_arrays import FileArrays
from vectomo.io.read.opening import read_arrays
from vectomo.io.read.request import Columns, Kind, Missing, Request, Select
from vectomo.reconstruction import as_points

POINTS = Kind("points", ("x", "y"))
SENSORS = Kind("sensors", ("x", "y"), ("name",))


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
    file = file.named_by_position(POINTS.required, quiet=True)
    file.require(POINTS.required)
    if file.arrays["x"].size != file.arrays["y"].size or not file.arrays["x"].size:
        raise InputError("needs as many x as y, and at least one point.")
    file = without_sentinels(file, coordinates=POINTS.required).in_one_unit("x", "y")
    in_degrees = file.unit_of("x") == DEGREE
    arrays = on_a_plane(file, ["x"], ["y"], in_degrees and project)[0].arrays
    points = as_points(arrays["x"].ravel(), arrays["y"].ravel())
    if not np.isfinite(points).any():
        raise InputError("no row has both x and y. Fill them in.")
    return points.real, points.imag
