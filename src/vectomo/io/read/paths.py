"""Reads measurements along paths between sensors."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from vectomo.errors import InputError, warn
from vectomo.io.interpret.deviations import with_usable_sigma
from vectomo.io.interpret.flags import without_flagged_values
from vectomo.io.interpret.frames import frames_of
from vectomo.io.interpret.labels import Label, listed
from vectomo.io.interpret.missing_values import without_sentinels
from vectomo.io.interpret.places import Origin, on_a_plane, stored_provenance
from vectomo.io.interpret.roles import FLAGS, INSTANTS
from vectomo.io.interpret.units import DEGREE, TIME
from vectomo.io.read.file_arrays import FileArrays
from vectomo.io.read.path_arrays import rows_of
from vectomo.io.read.radials import RADIALS, as_paths, radial_rows
from vectomo.io.read.request import Columns, Kind, Missing, Request, Select
from vectomo.io.read.several import Files, read_record
from vectomo.measurement.paths import COLUMNS, ENDS, HEIGHTS, LABELS, Paths

_MEASURED = ("I0", "travel_time")
PATHS = Kind(
    "paths",
    ENDS,
    (*_MEASURED, "sigma", "sigma0", *LABELS, *HEIGHTS, *INSTANTS, *FLAGS),
    telling=("travel_time", *ENDS),
)


def read_paths(
    path: Files,
    *,
    columns: Columns | None = None,
    missing: Missing | None = None,
    select: Select | None = None,
    project: bool | Origin = False,
) -> Paths:
    """Read paths or radials from text tables, workbooks, NetCDF, .npz, .mat or LLUV files.

    A file of paths holds x_start, y_start, x_end, y_end, and either I0 or travel_time. It may also
    hold sigma, frame, source, receiver, z_start and z_end. A file of radials holds x, y, azimuth
    and radial_velocity, and each becomes a short path. docs/files.md describes the layouts.

    Parameters
    ----------
    path : str or path-like, or a list of them
        The file, or the files of one record. Each may be compressed or a pipe. "-" is standard
        input.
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
        ``provenance["projection_origin"]``. Radials in degrees are always projected.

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
    request = Request.of([PATHS, RADIALS], columns, missing, select)
    return read_record(path, request, path_rows, partial(paths_from, project=project))


def path_rows(file: FileArrays) -> FileArrays:
    """Return one file's paths or radials as flat columns, with NaN for missing values."""
    if file.kind == RADIALS:
        return radial_rows(file)
    if file.unnamed and not file.arrays.keys() & _MEASURED:
        raise InputError(
            "its columns have no known names, so they may hold I0 or travel times. Add a header "
            "line, or give the column's number, as in --column travel_time=5."
        )
    file = file.named_by_position(ENDS, (*ENDS, "sigma"))
    file.require(ENDS)
    file = replace(file.without_empty(PATHS.optional), kind=PATHS, facts=stored_provenance(file))
    measured = _measured_role(file)
    file = without_sentinels(
        _with_one_sigma(file, measured), (measured, "sigma"), (*ENDS, *HEIGHTS)
    )
    file = file.in_one_unit(*ENDS)
    labels = {"frame": Label("")} | file.labels  # an axis of an array may have become the frame
    file = replace(file, arrays=rows_of(file, measured), labels=labels)
    file = without_flagged_values(file, measured)
    return with_usable_sigma(file, measured)


def paths_from(file: FileArrays, project: bool | Origin = False) -> Paths:
    """Make paths of the flat columns of a record."""
    if not file.row_count:
        raise InputError(f"has no rows of {file.kind.name}.")
    if file.kind == RADIALS:
        columns, notes = as_paths(file, project)
    else:
        file = _with_usable_heights(_without_rows_to_self(file), project)
        columns, notes = _on_the_plane(file, project)
    frames = frames_of(file, [columns[end] for end in ENDS])
    notes["units"] |= {"frame": frames.unit} if frames and frames.unit else {}
    spare = set(INSTANTS).difference(frames.roles if frames else ())
    notes["unused_columns"] = file.without(*spare).unused
    provenance = file.facts | {name: note for name, note in notes.items() if note}
    with file.rows_as_lines():
        return Paths(**columns, frame=frames.values if frames else None, provenance=provenance)


def _measured_role(file: FileArrays) -> str:
    measured = [role for role in _MEASURED if role in file.arrays]
    if len(measured) == 2:
        raise InputError(
            "has both I0 and travel_time, and paths take one. Remove the other, or give "
            f"--column ignore={file.labels['I0'].text}."
        )
    if not measured:
        raise InputError(
            f"has values for neither I0 nor travel_time (it holds {listed(file.names)}). Add one "
            "of them, or give --column travel_time=NAME."
        )
    return measured[0]


def _with_one_sigma(file: FileArrays, measured: str) -> FileArrays:
    """A name such as I0_std has the role that it has among rays."""
    if "sigma0" in file.arrays and measured == "I0" and "sigma" not in file.arrays:
        parts: dict[str, Any] = {"arrays": file.arrays, "labels": file.labels, "dims": file.dims}
        moved: dict[str, Any] = {
            name: part | {"sigma": part["sigma0"]}
            for name, part in parts.items()
            if "sigma0" in part
        }
        file = replace(file, **moved)
    return file.without("sigma0")


def _without_rows_to_self(file: FileArrays) -> FileArrays:
    """A logger lists every pair of sensors, and so each one with itself."""
    arrays = file.arrays
    to_self = (arrays["x_start"] == arrays["x_end"]) & (arrays["y_start"] == arrays["y_end"])
    if to_self.all() or not to_self.any():
        return file
    if count := np.sum(np.abs(arrays[_measured_role(file)][to_self]) > 0):
        warn(f"Rows whose ends coincide were left out, though {count:,} of them hold a value.")
    return file.with_rows(~to_self)


def _on_the_plane(
    file: FileArrays, project: bool | Origin
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the columns of paths, and notes for their provenance."""
    file, origin = on_a_plane(file, ENDS[::2], ENDS[1::2], project)
    if origin is not None:
        in_metres = {end: replace(file.labels[end], unit="m") for end in ENDS}
        file = replace(file, labels=file.labels | in_metres)
    file = file.in_one_unit(*ENDS, *HEIGHTS)
    _check_units(file)
    columns = {role: v for role, v in file.arrays.items() if role in COLUMNS and role != "frame"}
    return columns, {
        "projection_origin": origin and list(origin),
        "units": {} if file.is_stored and not origin else file.stated_units(*columns),
    }


def _with_usable_heights(file: FileArrays, project: bool | Origin) -> FileArrays:
    given = [role for role in HEIGHTS if role in file.arrays]
    if len(given) == 1:
        warn(
            f"There is {given[0]} but no height of the other end, so the paths were taken as level."
        )
    elif given and file.unit_of("x_start") == DEGREE and not project:
        warn("Heights cannot be used beside ends in degrees. Give --project.")
    else:
        return file
    return file.without(*given)


def _check_units(file: FileArrays) -> None:
    time = file.unit_of("travel_time")
    if time and time.powers == TIME and time.size != 1:
        unit = file.labels["travel_time"].unit
        warn(f"travel_time is in {unit}, so --cycle is too, and speeds are lengths per {unit}.")
    if time and time.powers != TIME:
        raise InputError(f"travel_time is in {file.labels['travel_time'].unit}, which is no time.")
    if "travel_time" in file.arrays and file.unit_of("x_start") == DEGREE:
        warn("The ends are in degrees, and so the speeds will be. Give --project for metres.")
