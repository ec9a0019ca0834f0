"""Turns the radial velocities of radars and lidars into short paths along their directions."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo._types import Complexes, Reals
from vectomo.errors import InputError, warn
from vectomo.io.interpret.deviations import with_usable_sigma
from vectomo.io.interpret.flags import without_flagged_values
from vectomo.io.interpret.labels import Label
from vectomo.io.interpret.missing_values import without_sentinels
from vectomo.io.interpret.places import Origin, continuous
from vectomo.io.interpret.roles import FLAGS, INSTANTS
from vectomo.io.interpret.units import ANGLE, DEGREE, LENGTH, SPEED, spelt
from vectomo.io.read.broadcasting import by_dimension_names, grid_layouts, long_dimensions
from vectomo.io.read.file_arrays import FileArrays
from vectomo.io.read.request import Kind
from vectomo.projection import Projection

_PLACE, _VELOCITY = ("x", "y"), "radial_velocity"
RADIALS = Kind(
    "radials",
    (*_PLACE, "azimuth", _VELOCITY),
    ("site", "name", "sigma", "range", "elevation", *INSTANTS, *FLAGS),
    telling=("azimuth", _VELOCITY),
)
_SHORT = 1e-3  # of the extent of the cells; a field hardly changes along such a path
_STEEPEST = 60  # degrees; a steeper beam measures mostly the vertical motion
_FOCUS = 0.02  # beams meet at a site if they miss it by less than this share of their ranges
_LEAST_FAN = 1e-3  # the variance of directions, in square radians, that fixes where beams meet


def radial_rows(file: FileArrays) -> FileArrays:
    """Return one file's radials as flat columns, with the azimuth in degrees."""
    file = file.named_by_position(RADIALS.required).without_empty(RADIALS.optional)
    file.require(RADIALS.required)
    file = without_sentinels(file, (_VELOCITY, "sigma"), (*_PLACE, "azimuth", "range"))
    file = file.in_one_unit(*_PLACE)
    if (unit := file.unit_of(_VELOCITY)) and unit.powers != SPEED:
        raise InputError(f"{_VELOCITY} is in {file.labels[_VELOCITY].unit}, which is no speed.")
    squeezed = {role: np.squeeze(values) for role, values in file.arrays.items()}
    placed = by_dimension_names(squeezed, long_dimensions(file), _VELOCITY)
    placed = placed or grid_layouts(file, _VELOCITY, ("azimuth", *INSTANTS))[0]
    file = replace(file, arrays={role: values.ravel() for role, values in placed.items()})
    file = with_usable_sigma(without_flagged_values(file, _VELOCITY), _VELOCITY)
    file = _horizontal(_in_degrees(file))
    return file if "range" not in file.arrays or _are_instruments(file) else file.without("range")


def as_paths(file: FileArrays, project: bool | Origin) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the columns of paths, and notes for their provenance.

    Longitudes and latitudes are always projected, since a direction has no meaning in degrees.
    """
    file, projection = continuous(file, ["x"], ["y"], project or file.unit_of("x") == DEGREE)
    arrays, turn = file.arrays, 1j * np.exp(-1j * np.radians(file.arrays["azimuth"]))
    labels = arrays.get("site", arrays.get("name"))
    sites = file.facts.get("sites", {})
    if projection is None:
        places = arrays["x"] + 1j * arrays["y"]
    else:
        places = projection.forward(arrays["x"], arrays["y"])
        turn *= projection.east(places) * projection.scale(places)
        sites = {name: complex(projection.forward(*np.array(at))) for name, at in sites.items()}
    if not np.isfinite(places + turn).any():
        raise InputError("no row has x, y and azimuth. Fill them in.")
    if "range" in arrays:
        places = places + turn * _ranges(file, projection)
    if labels is not None and not sites:
        sites = _where_beams_meet(places, turn / np.abs(turn), labels)
    length = _length(places, None if projection else file)
    start, end = places - turn * length / 2, places + turn * length / 2
    columns = {"x_start": start.real, "y_start": start.imag, "x_end": end.real, "y_end": end.imag}
    columns |= {"I0": arrays[_VELOCITY] * length, "source": labels, "receiver": labels}
    columns |= {"sigma": arrays["sigma"] * length} if "sigma" in arrays else {}
    units = file.stated_units("x", _VELOCITY) | ({"x": "m"} if projection else {})
    if "x" in units:
        along = units.pop("x")
        units |= dict.fromkeys(("x_start", "y_start", "x_end", "y_end"), along)
        if _VELOCITY in units:
            units["I0"] = spelt(f"{units[_VELOCITY]} {along}")
    return columns, {
        "radial_length": length,
        "sites": {name: [at.real, at.imag] for name, at in sites.items()},
        "projection_origin": projection and list(projection.origin),
        "units": units,
    }


def _in_degrees(file: FileArrays) -> FileArrays:
    unit, azimuth = file.unit_of("azimuth"), file.arrays["azimuth"]
    if unit and unit.powers == ANGLE:
        azimuth = azimuth * (unit.size / DEGREE.size)
    elif 0 < np.nanmax(np.abs(azimuth), initial=0) < 2 * math.pi + 1e-3:
        warn(
            "No azimuth is beyond 2 pi, so they were taken to be in radians. To state the unit, "
            "name the column azimuth_rad or azimuth_deg."
        )
        azimuth = np.degrees(azimuth)
    label = replace(file.labels["azimuth"], unit="deg")
    return replace(
        file, arrays=file.arrays | {"azimuth": azimuth}, labels=file.labels | {"azimuth": label}
    )


def _horizontal(file: FileArrays) -> FileArrays:
    """A beam that is tilted upwards sees only the cosine's share of a horizontal flow."""
    if "elevation" not in file.arrays:
        return file
    unit, label = file.unit_of("elevation"), file.labels["elevation"]
    if not (unit.powers == ANGLE if unit else "angle" in label.key):
        if unit is None:
            warn(
                f"The column {label.text!r} was not used, since it may be a height. If it is the "
                "beam's angle above the horizon, name it elevation_deg."
            )
        return file.without("elevation")
    arrays = dict(file.arrays)
    tilt = arrays.pop("elevation") * (unit or DEGREE).size
    steep = np.abs(np.cos(tilt)) < math.cos(math.radians(_STEEPEST)) - 1e-9
    if steep.any():
        warn(f"{steep.sum():,} radials are steeper than {_STEEPEST} degrees, and were left out.")
    arrays[_VELOCITY] = np.where(steep, np.nan, arrays[_VELOCITY]) / np.cos(tilt)
    arrays |= {"sigma": arrays["sigma"] / np.abs(np.cos(tilt))} if "sigma" in arrays else {}
    arrays |= {"range": arrays["range"] * np.cos(tilt)} if "range" in arrays else {}
    return replace(file, arrays=arrays)


def _are_instruments(file: FileArrays) -> bool:
    """A cell has one range from each instrument, but an instrument's own place has them all."""
    places = file.arrays["x"] + 1j * file.arrays["y"]
    known = places[np.isfinite(places)]
    return np.unique(file.arrays["range"][np.isin(places, known[:1])]).size >= np.unique(known).size


def _ranges(file: FileArrays, projection: Projection | None) -> Reals:
    """Return the ranges in the unit of the plane."""
    if projection is not None:
        file = replace(file, labels=file.labels | {"x": Label("x", unit="m")})
    return file.in_one_unit("x", "range").arrays["range"]


def _length(places: Complexes, file: FileArrays | None) -> float:
    """Return 1 m, or a smaller power of ten if the cells are close together."""
    known = places[np.isfinite(places)]
    unit = file.unit_of("x") if file else None
    metre = 1 / unit.size if unit and unit.powers == LENGTH else 1.0
    extent = max(np.ptp(known.real), np.ptp(known.imag))
    return min(metre, 10.0 ** math.floor(math.log10(_SHORT * extent))) if extent else metre


def _where_beams_meet(
    places: Complexes, directions: Complexes, labels: NDArray[Any]
) -> dict[str, complex]:
    """Return the place of each site whose beams fan out from one point."""
    sites = {}
    for label in np.unique(labels).tolist():
        own = (labels == label) & np.isfinite(places + directions)
        if own.sum() < 3:  # any two lines meet
            continue
        middle, across = places[own].mean(), 1j * directions[own]
        normals = np.column_stack([across.real, across.imag])
        offsets = ((places[own] - middle) * across.conj()).real
        point, _, rank, _ = np.linalg.lstsq(normals, offsets, rcond=math.sqrt(_LEAST_FAN))
        site = complex(middle + complex(*point))
        miss = np.abs(normals @ point - offsets).mean()
        if rank == 2 and miss < _FOCUS * np.abs(places[own] - site).mean():
            sites[f"{label:.15g}" if isinstance(label, float) else str(label)] = site
    return sites
