"""Reads measurements along paths between sensors."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo._types import FilePath
from vectomo.errors import InputError, errors_prefixed_with, warn
from vectomo.io.interpret.flags import without_flagged_values
from vectomo.io.interpret.missing_values import without_sentinels
from vectomo.io.interpret.places import Origin, on_a_plane
from vectomo.io.interpret.roles import FLAGS
from vectomo.io.interpret.times import as_instants
from vectomo.io.interpret.units import DEGREE, TIME
from vectomo.io.read.file_arrays import FileArrays
from vectomo.io.read.opening import read_arrays
from vectomo.io.read.path_arrays import INSTANTS, rows_of
from vectomo.io.read.request import Columns, Kind, Missing, Request, Select
from vectomo.measurement.paths import COLUMNS, ENDS, Paths

PATHS = Kind("paths", ENDS, (*COLUMNS[4:], "time", "date", *FLAGS))
_MEASURED = ("I0", "travel_time")


def read_paths(
    path: FilePath,
    *,
    columns: Columns | None = None,
    missing: Missing | None = None,
    select: Select | None = None,
    project: bool | Origin = False,
) -> Paths:
    """Read paths from a text table, a workbook, NetCDF, .npz or .mat.

    The file holds x_start, y_start, x_end, y_end, and either I0 or travel_time. It may also hold
    sigma, frame, source and receiver. docs/files.md describes the layouts.

    Parameters
    ----------
    path : str or path-like
        The file, which may be compressed or a pipe. "-" is standard input.
    columns : mapping, optional
        The name in the file, or the column's number from 1, for each role that the file does
        not name in a usual way, such as ``{"travel_time": "delay", "frame": "shot"}``.
        The roles "valid", "invalid" and "ignore" state the sense of a flag.
    missing : float or sequence of float, optional
        Values that mark a missing entry. The usual ones, such as -9999, are found with a warning.
    select : mapping, optional
        One time, level, zone or sheet of the file, by value or by position, such as
        ``{"time": "2024-05-17T12:00", "depth": "#0"}``.
    project : bool or (float, float)
        Convert longitude and latitude to metres on a local plane. Its origin is the middle of
        the sensors, or the given (longitude, latitude), and is kept in
        ``provenance["projection_origin"]``.

    Returns
    -------
    Paths
        In the file's order, with NaN for missing values.

    Raises
    ------
    InputError
        If the file cannot be read as paths. The message names the file, the cause and the cure.

    Warns
    -----
    VectomoWarning
        For each guess, such as the order of columns without names.
    """
    request = Request.of([PATHS], columns, missing, select)
    with errors_prefixed_with(path):
        return paths_from(read_arrays(path, request), project)


def paths_from(file: FileArrays, project: bool | Origin = False) -> Paths:
    """Make paths of a file's arrays."""
    if file.unnamed and not file.arrays.keys() & _MEASURED:
        raise InputError(
            "its columns have no known names, so they may hold I0 or travel times. Add a header "
            "line, or give the column's number, as in --column travel_time=5."
        )
    file = file.named_by_position(ENDS, (*ENDS, "sigma"))
    file.require(ENDS)
    # A template's unused columns are empty.
    unused = [role for role in PATHS.optional if role in file.arrays and _is_empty(file, role)]
    file = replace(file, arrays={r: v for r, v in file.arrays.items() if r not in unused})
    measured = [role for role in _MEASURED if role in file.arrays]
    if len(measured) == 2:
        raise InputError(
            "has both I0 and travel_time, and paths take one. Remove the other, or give "
            f"--column ignore={file.labels['I0'].text}."
        )
    if not measured:
        raise InputError(
            "has values for neither I0 nor travel_time. Add one of them, or give "
            "--column travel_time=NAME."
        )
    file = without_sentinels(file, (*measured, "sigma"), ENDS)
    file = file.in_one_unit(*ENDS).in_one_unit(*measured, "sigma")
    file, origin = on_a_plane(file, ENDS[::2], ENDS[1::2], project)
    _warn_of_units(file, projected=origin is not None)
    file = without_flagged_values(replace(file, arrays=rows_of(file, measured[0])), *measured)
    arrays: dict[str, Any] = {role: v for role, v in file.arrays.items() if role not in INSTANTS}
    provenance = file.note("provenance", {}) | (
        {} if origin is None else {"projection_origin": list(origin)}
    )
    with file.rows_as_lines():
        return Paths(**arrays, frame=_frames(file), provenance=provenance)


def _is_empty(file: FileArrays, role: str) -> bool:
    values = file.arrays[role]
    return bool(np.all(values == "") if values.dtype.kind == "U" else np.isnan(values).all())


def _warn_of_units(file: FileArrays, projected: bool) -> None:
    time = file.unit_of("travel_time")
    if time and time.powers == TIME and time.size != 1:
        unit = file.labels["travel_time"].unit
        warn(f"travel_time is in {unit}, so --cycle is too, and speeds are lengths per {unit}.")
    if time and time.powers != TIME:
        raise InputError(f"travel_time is in {file.labels['travel_time'].unit}, which is no time.")
    if "travel_time" in file.arrays and file.unit_of("x_start") == DEGREE and not projected:
        warn("The ends are in degrees, and so the speeds will be. Give --project for metres.")


def _frames(file: FileArrays) -> NDArray[Any] | None:
    """Return the column `frame`, or else a column of times or dates that rows share."""
    role = next((role for role in INSTANTS if role in file.arrays), None)
    if role is None:
        return None
    frames = as_instants(file.arrays[role])
    if role == "time" and file.arrays[role].dtype.kind == "U" and "date" in file.arrays:
        dates = as_instants(file.arrays["date"])
        if frames.dtype.kind == "f" and dates.dtype.kind == "M":  # seconds since midnight
            frames = dates + np.rint(frames * 1e6).astype("timedelta64[us]")
    if role != "frame" and frames.size > 1 and np.unique(frames).size == frames.size:
        name = file.labels[role].text
        warn(
            f"The column {name!r} differs on every row, so all rows were taken as one frame. "
            "Add a column `frame` to group them."
        )
        return None
    return frames
