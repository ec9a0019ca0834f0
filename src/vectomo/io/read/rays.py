"""Reads rays, given by sensor and angle or by angle and offset."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from vectomo._types import Reals
from vectomo.errors import InputError, warn
from vectomo.geometry.domains import TURN, Domain, cross, parse_domain
from vectomo.io.interpret.flags import without_flagged_values
from vectomo.io.interpret.missing_values import without_sentinels
from vectomo.io.interpret.roles import FLAGS
from vectomo.io.interpret.units import ANGLE
from vectomo.io.read.broadcasting import grid_layouts
from vectomo.io.read.file_arrays import FileArrays
from vectomo.io.read.request import Columns, Kind, Missing, Request, Select
from vectomo.io.read.several import Files, read_record
from vectomo.measurement.rays import COLUMNS, MOMENTS, Rays, columns_of, places_of, require_enough

_VALUES = ("I0", "I1", "sigma0", "sigma1", "I2", "sigma2")
_SIGMAS = ("sigma0", "sigma1", "sigma2")
RAYS = Kind("rays", ("x", "y", "angle", "I0"), (*_VALUES[1:], *FLAGS))
OFFSET_RAYS = Kind("rays", ("angle", "offset", "I0"), RAYS.optional)

_TANGENT = 1e-3  # the sine with the boundary below which rounding can turn a ray in or out
_GRAZING = 0.15  # a ray with a smaller sine has a short chord, and so small transforms
_GRAZING_OFFSET = 0.3  # the same for evenly spaced offsets, of which few are near the boundary
# The ratio of the grazing rays' energy between the two orders of a square array that decides
# for one of them, and the ratio that leaves no doubt.
_DECISIVE, _CERTAIN = 2, 10
_LEAST_PADDING = 0.25  # half of a sensor-by-direction array points inwards


def read_rays(
    path: Files,
    domain: Domain | str | None = None,
    *,
    columns: Columns | None = None,
    missing: Missing | None = None,
    select: Select | None = None,
) -> Rays:
    """Read rays from a text table, a workbook, NetCDF, .npz or .mat.

    The file holds x, y, angle and I0, or else angle, offset and I0. It may also hold I1, sigma0
    and sigma1, and for a tensor I2 and sigma2. docs/files.md describes the layouts.

    Parameters
    ----------
    path : str or path-like, or a list of them
        The file, or the files of one record. Each may be compressed or a pipe. "-" is standard
        input.
    domain : Domain or str, optional
        Where the field lives. By default it is the domain stored in the file, or else the circle
        through the sensors. Rays by offset need one.
    columns : mapping, optional
        The name in the file, or the column's number from 1, for each role that the file does
        not name in a usual way, such as ``{"angle_deg": "theta", "I0": 4}``.
        The roles "valid", "invalid" and "ignore" state the sense of a flag.
    missing : float or sequence of float, optional
        Values that mark a missing entry. The usual ones, such as -9999, are found with a warning.
    select : mapping, optional
        One time, level, zone or sheet of the file, by value or by position, such as
        ``{"time": "2024-05-17T12:00", "depth": "#0"}``.

    Returns
    -------
    Rays
        In the file's order, with angles in radians and NaN for missing values.

    Raises
    ------
    InputError
        If the file cannot be read as rays. The message names the file, the cause and the cure.

    Warns
    -----
    VectomoWarning
        For each guess, such as the order of columns without names.
    """
    stated = None if domain is None else parse_domain(domain)
    request = Request.of([RAYS, OFFSET_RAYS], columns, missing, select)
    return read_record(
        path, request, partial(ray_rows, domain=stated), partial(rays_from, domain=stated)
    )


def ray_rows(file: FileArrays, domain: Domain | None) -> FileArrays:
    """Return one file's rays as flat columns, with angles in radians and NaN for missing values."""
    by_offset = "offset" in file.arrays
    if by_offset:
        file = file.named_by_position(*(("angle", "offset", *_VALUES[:n]) for n in (1, 2, 4)))
    else:
        file = file.named_by_position(COLUMNS[:5], COLUMNS, COLUMNS[:4])
    file.require((OFFSET_RAYS if by_offset else RAYS).required)
    file = without_sentinels(file, _VALUES, ("x", "y", "angle", "offset"))
    file = _in_radians(file.in_one_unit("x", "y")).without_empty(("I1", *_SIGMAS))
    if "I2" in file.arrays and not file.is_stored and np.isnan(file.arrays["I2"]).all():
        warn("I2 is empty, but marks the rays as a tensor's. To undo that: --column ignore=I2.")
    for k, moment in enumerate(MOMENTS):
        file = file.in_one_unit(moment, f"sigma{k}")
    file = replace(file, kind=RAYS, facts=file.note("provenance", {}))
    layouts = grid_layouts(file, "I0", along_rows=("angle",) if by_offset else ("x", "y"))
    tables = [without_flagged_values(replace(file, arrays=a), *MOMENTS) for a in layouts]
    if len(tables) == 1:
        return replace(tables[0], arrays={r: v.ravel() for r, v in tables[0].arrays.items()})
    choose = _likelier_sinogram if by_offset else _likelier
    return replace(file, arrays=columns_of(choose(*(_built(table, domain) for table in tables))))


def rays_from(file: FileArrays, domain: Domain | None) -> Rays:
    """Make rays of the flat columns of a record."""
    if not file.row_count:
        require_enough(0)
    rays = _built(file, domain)
    return rays if "offset" in file.arrays else _without_padding(rays)


def _built(file: FileArrays, domain: Domain | None) -> Rays:
    stored = file.notes.get("domain")
    if domain is None and stored == "custom":
        raise InputError("its domain is a custom one. Pass that Domain to vectomo.read_rays.")
    units = {} if file.is_stored else file.stated_units("x", "y", "offset", *_VALUES)
    notes = {"units": units, "unused_columns": file.unused}
    provenance = file.facts | {name: note for name, note in notes.items() if note}
    build = Rays.from_offsets if "offset" in file.arrays else Rays
    try:
        with file.rows_as_lines():
            return build(**file.arrays, domain=domain or stored, provenance=provenance)
    except InputError as error:
        if not file.labels["angle"].key.isdecimal() or len(file.names) != 5:
            raise
        raise type(error)(
            f"{error} Its columns have no known names: if it holds paths and not rays, give "
            "--column travel_time=5 or a header."
        ) from None


def _in_radians(file: FileArrays) -> FileArrays:
    """Believe a stated unit of angle. Without one, `Rays` refuses angles that look like degrees."""
    unit = file.unit_of("angle")
    if unit is None or unit.powers != ANGLE:
        return file
    angle = file.arrays["angle"] * unit.size
    if np.any(np.abs(angle) > 2 * TURN):
        with np.errstate(invalid="ignore"):
            angle = angle % TURN
    labels = file.labels | {"angle": replace(file.labels["angle"], unit="")}
    return replace(file, arrays=file.arrays | {"angle": angle}, labels=labels)


def _outwardness(rays: Rays) -> Reals:
    """Return the cosine between each ray and the outward normal."""
    with np.errstate(invalid="ignore"):
        tangent = rays.domain.tangent(rays.domain.locate(places_of(rays))[0])
        return cross(np.exp(1j * rays.angle), tangent / np.abs(tangent))


def _grazing_energy(rays: Rays, sine: float) -> float:
    """Return the sum of squares of the transforms on the lines that graze or miss the domain."""
    grazing = ~(np.abs(_outwardness(rays)) >= sine)
    return float(np.nansum([rays.I0[grazing] ** 2, (rays.I1[grazing] / rays.domain.size) ** 2]))


def _likelier(by_sensor: Rays, by_direction: Rays) -> Rays:
    """Choose the order of a square array in which the grazing rays have small transforms."""
    first, second = (_grazing_energy(rays, _GRAZING) for rays in (by_sensor, by_direction))
    if max(first, second) <= _DECISIVE * min(first, second):
        warn("The arrays are square, and were taken to have one row per sensor.")
        return by_sensor
    return by_sensor if first < second else by_direction


def _likelier_sinogram(by_angle: Rays, by_offset: Rays) -> Rays:
    """Choose the order of a square sinogram in the same way, or refuse it."""
    first, second = (_grazing_energy(rays, _GRAZING_OFFSET) for rays in (by_angle, by_offset))
    cure = "Give angle and offset as arrays of the shape of I0, or name the dimensions in NetCDF."
    if max(first, second) <= _DECISIVE * min(first, second):
        raise InputError(
            "I0 is square, and its values do not show whether its rows are angles or offsets. "
            + cure
        )
    if max(first, second) <= _CERTAIN * min(first, second):
        rows = "angle" if first < second else "offset"
        warn(f"I0 is square, and by its values was taken to have one row per {rows}. {cure}")
    return by_angle if first < second else by_offset


def _without_padding(rays: Rays) -> Rays:
    """Drop all inward (or all outward) rays if none of them holds anything but 0 or NaN."""
    blank = ~((np.abs(rays.I0) > 0) | (np.abs(rays.I1) > 0))
    if not _LEAST_PADDING < blank.mean() < 1:
        return rays
    outwardness = _outwardness(rays)
    for side in (outwardness, -outwardness):
        unused = side < -_TANGENT
        if unused.any() and blank[unused].all():
            return rays[~(blank & (side < _TANGENT))]
    return rays
