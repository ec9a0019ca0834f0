"""Puts a result where its data were taken: units, the Earth's axes, sites and a regular grid."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from vectomo import limits
from vectomo._types import Complexes, Reals
from vectomo.errors import InputError
from vectomo.measurement.paths import Paths, complete, ends_of
from vectomo.measurement.rays import Rays, hull_of
from vectomo.projection import ON_A_SPHERE
from vectomo.reconstruction import Reconstruction, columns_of, on_the_earth, points_of
from vectomo.units import result_units

_KEPT_NOTES = ("projection_origin", ON_A_SPHERE, "sites", "medium", "radial_length")
_FAR = 1.0  # of the longer side of the sensors' box; the field beyond is hardly more than its mean
_ROUNDING = 1e-6  # of a step; a box that ends on a grid line gains no further line


def placed(result: Reconstruction, data: Rays | Paths, grid: float | None = None) -> Reconstruction:
    """Give a method's result what its data state of units and places.

    `grid` is the step, if the points came from `grid_points`.
    """
    details: dict[str, Any] = dict(result.details)
    details |= {name: data.provenance[name] for name in _KEPT_NOTES if name in data.provenance}
    if units := result_units(data.provenance, columns_of(result)):
        details["units"] = units
    warnings = result.warnings
    if grid is not None:
        details["grid_step"] = float(grid)
    elif isinstance(data, Paths):
        warnings += _far_points(points_of(result), *extent_of(data))
    return on_the_earth(replace(result, details=details, warnings=warnings))


def grid_points(data: Rays | Paths, step: float) -> Complexes:
    """Return the whole multiples of `step`, [y, x], that cover the sensors."""
    step, (low, high) = limits.check_number("grid", step), extent_of(data)
    width, height = (high - low).real, (high - low).imag
    count = (width / step + 1) * (height / step + 1)
    if step > max(width, height) or count > limits.MAX_POINTS:
        many = f"gives over {limits.MAX_POINTS:,} points"
        raise InputError(
            f"a grid step of {step:g} {many if count > limits.MAX_POINTS else 'is too long'} for "
            f"sensors that span {width:g} by {height:g}. Give it in the unit of the coordinates, "
            "which is metres if they were projected."
        )
    x, y = (
        step * np.arange(math.floor(a / step + _ROUNDING), math.ceil(b / step - _ROUNDING) + 1.0)
        for a, b in ((low.real, high.real), (low.imag, high.imag))
    )
    return x + 1j * y[:, None]


def extent_of(data: Rays | Paths) -> tuple[complex, complex]:
    """Return the lower left and the upper right corner of the sensors' box."""
    if isinstance(data, Paths):  # a radar flags its cells over land, and they have no value
        usable = complete(data)
        places = np.array(ends_of(data))[:, usable if usable.any() else slice(None)]
    else:
        places = hull_of(data).outline()
    places = places[np.isfinite(places)]
    x, y = places.real, places.imag
    return complex(x.min(), y.min()), complex(x.max(), y.max())


def distances_outside(points: Complexes, low: complex, high: complex) -> Reals:
    """Return how far points lie from a box, over the length of its longer side."""
    x, y = np.clip(points.real, low.real, high.real), np.clip(points.imag, low.imag, high.imag)
    return np.abs(points - (x + 1j * y)) / max((high - low).real, (high - low).imag)


def _far_points(points: Complexes, low: complex, high: complex) -> tuple[str, ...]:
    outside = distances_outside(points[np.isfinite(points)], low, high)
    if not (count := int(np.sum(outside > _FAR))):
        return ()
    return (
        f"{count:,} of the {points.size:,} points lie far outside the sensors, by up to "
        f"{outside.max():.3g} times their extent, where the data say little. The sensors have x "
        f"from {low.real:.9g} to {high.real:.9g} and y from {low.imag:.9g} to {high.imag:.9g}: "
        "check the points' unit, origin and order.",
    )
