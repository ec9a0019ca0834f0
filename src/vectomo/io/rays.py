"""Reads rays."""

import numpy as np

from vectomo import limits
from vectomo._types import FilePath, Reals
from vectomo.errors import InputError, errors_prefixed_with, warn
from vectomo.geometry.domains import TURN, Domain, cross, parse_domain
from vectomo.io.broadcasting import layouts
from vectomo.io.file_arrays import FileArrays
from vectomo.io.opening import read_arrays
from vectomo.measurement.rays import COLUMNS, RayError, Rays, places_of, require_enough

NAMES = (*COLUMNS, "angle_deg")
_TANGENT = 1e-3  # the sine with the boundary below which rounding can turn a ray in or out


def read_rays(path: FilePath, domain: Domain | str | None = None) -> Rays:
    """Read rays from NetCDF, a text table, .npz or .mat; docs/files.md has the layouts.

    Without `domain`, it is the one stored in the file, or else the circle through the sensors.
    """
    stated = None if domain is None else parse_domain(domain)
    with errors_prefixed_with(path):
        return rays_from(read_arrays(path, NAMES), stated)


def rays_from(contents: FileArrays, domain: Domain | None) -> Rays:
    arrays = contents.named(COLUMNS[:5], COLUMNS[5:])
    if "I0" in arrays and not np.isfinite(arrays.get("I1", np.nan)).any() and arrays["I0"].size:
        raise InputError(
            "has no I1. I0 alone gives only the solenoidal part of a field, since gradients "
            "leave no trace in it. Add the first moment transform as I1."
        )
    contents.require(
        arrays, ["x", "y", "angle_deg" if "angle_deg" in arrays else "angle", "I0", "I1"]
    )
    for name in COLUMNS[5:]:
        if name in arrays and np.isnan(arrays[name]).all():  # a template's unused column
            del arrays[name]
    candidates = [_in_radians(c) for c in layouts(contents, arrays, "I0", along_rows=("x", "y"))]
    if not candidates[0]["I0"].size:
        require_enough(0)
    stored, provenance = contents.notes.get("domain"), contents.note("provenance", {})
    if domain is None and stored == "custom":
        raise InputError("its domain is a custom one. Pass that Domain to vectomo.read_rays.")
    try:
        readings = [Rays(**c, domain=domain or stored, provenance=provenance) for c in candidates]
    except RayError as error:
        if contents.lines is None:
            raise
        raise InputError(f"line {contents.lines[error.position]}: {error.complaint}") from None
    rays = readings[0] if len(readings) == 1 else _likelier(*readings)
    return _without_placeholders(rays)


def _in_radians(arrays: dict[str, Reals]) -> dict[str, Reals]:
    degrees = arrays.pop("angle_deg", None)
    if degrees is None or "angle" in arrays:
        return arrays
    if degrees.size >= limits.MIN_RAYS and not np.any(np.abs(degrees) > TURN + 0.01):
        raise InputError("angle_deg stays below 2 pi, so it looks like radians. Name it angle.")
    return {**arrays, "angle": np.radians(degrees)}


def _outwardness(rays: Rays) -> Reals:
    """The cosine between each ray and the outward normal."""
    tangent = rays.domain.tangent(rays.domain.locate(places_of(rays))[0])
    with np.errstate(invalid="ignore"):
        return cross(np.exp(1j * rays.angle), tangent / np.abs(tangent))


def _likelier(by_sensor: Rays, by_direction: Rays) -> Rays:
    """Tell the axes of a square array apart: on grazing rays, the transforms are small."""
    first, second = (
        np.nansum(
            (rays.I0**2 + (rays.I1 / rays.domain.size) ** 2)[np.abs(_outwardness(rays)) < 0.15]
        )
        for rays in (by_sensor, by_direction)
    )
    if max(first, second) <= 2 * min(first, second):
        warn("The arrays are square, and were taken to have one row per sensor.")
        return by_sensor
    return by_sensor if first < second else by_direction


def _without_placeholders(rays: Rays) -> Rays:
    """Drop all inward (or all outward) rays if none of them holds anything but 0 or NaN."""
    blank = ~((np.abs(rays.I0) > 0) | (np.abs(rays.I1) > 0))
    if not 0.25 < blank.mean() < 1:
        return rays
    outwardness = _outwardness(rays)
    for side in (outwardness, -outwardness):
        unused = side < -_TANGENT
        if unused.any() and blank[unused].all():
            return rays[~(blank & (side < _TANGENT))]
    return rays
