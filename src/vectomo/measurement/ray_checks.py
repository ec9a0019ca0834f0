"""Checks the arrays from which rays are made."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vectomo import limits
from vectomo._types import Complexes, Reals
from vectomo.errors import InputError
from vectomo.geometry.domains import TURN, Domain, Ellipse, circle_through, parse_domain

_LARGEST = 1e100  # sums of squares must not overflow
_LARGEST_ANGLE = 2 * TURN + 1e-3  # two turns, and rounding; anything more is likely in degrees
# How far sensors may stand from the boundary, in radii: any one of them, and in root mean square.
# More than this points to a wrong domain or unit, not to a sensor that was badly placed.
_FARTHEST_SENSOR, _TYPICAL_SENSOR = 0.15, 0.05


class RayError(InputError):
    """One ray is at fault. A reader can turn its position into a line of the file."""

    def __init__(self, position: int, complaint: str) -> None:
        super().__init__(f"row {position + 1}: {complaint}")
        self.position, self.complaint = position, complaint

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.position, self.complaint)


def flat_columns(given: dict[str, ArrayLike]) -> dict[str, Reals]:
    """The arrays broadcast against each other, flattened, and with NaN where they are masked."""
    arrays = {name: np.asanyarray(value) for name, value in given.items()}
    for name, array in arrays.items():
        if array.dtype.kind not in "fiu" and not name.startswith("sigma"):
            raise InputError(f"{name} must be an array of real numbers.")
    try:
        shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {a.shape}" for name, a in arrays.items() if a.ndim)
        raise InputError(f"the arrays differ in shape: {shapes}. Give one value per ray.") from None
    limits.check_size("rays", int(np.prod(shape, dtype=object)), limits.MAX_RAYS)
    flat = {}
    for name, array in arrays.items():
        numbers = np.ma.filled(array.astype(float, copy=False), np.nan)
        # A copy that cannot be written to, since what is derived from it is cached.
        flat[name] = np.broadcast_to(numbers, shape).flatten()
        flat[name].flags.writeable = False
    return flat


def check_values(columns: dict[str, Reals]) -> None:
    """Refuse values that cannot be meant."""
    if not np.any(np.isfinite(columns["x"]) & np.isfinite(columns["y"])):
        raise InputError("there are no rays with a sensor position (x, y) or an offset.")
    too_large = np.flatnonzero(
        (np.abs(columns["angle"]) > _LARGEST_ANGLE) & np.isfinite(columns["angle"])
    )
    if too_large.size:
        raise RayError(
            int(too_large[0]),
            f"angle is {columns['angle'][too_large[0]]:g}, which looks like degrees, but "
            "`angle` is in radians. Name the column angle_deg, or convert it.",
        )
    for name, values in columns.items():
        absurd = np.flatnonzero((np.abs(values) > _LARGEST) & np.isfinite(values))
        if absurd.size:
            complaint = (
                f"{name} is {values[absurd[0]]:g}. If that marks a missing value, write NaN."
            )
            raise RayError(int(absurd[0]), complaint)
    for name in ("sigma0", "sigma1", "sigma2"):
        sigma = columns.get(name)
        if sigma is not None and np.any(sigma <= 0):
            row = int(np.argmax(sigma <= 0))
            raise RayError(
                row,
                f"{name} is {sigma[row]:g}, but a standard deviation must be positive. "
                "Correct it, or leave the column out to have the noise estimated.",
            )


def domain_of_offsets(stated: Domain | str | None) -> Ellipse:
    """The stated domain, which rays by offset cannot do without."""
    domain = None if stated is None else parse_domain(stated)
    if not isinstance(domain, Ellipse):
        raise InputError(
            "rays by offset have no sensors to show where the field lives. State its disc or "
            "ellipse (--domain disc:CX,CY,R or ellipse:CX,CY,A,B,DEGREES)."
        )
    return domain


def checked_domain(places: Complexes, stated: Domain | str | None) -> Domain:
    """The stated domain, or the circle through the sensors, if they all lie near its boundary."""
    rows = np.flatnonzero(np.isfinite(places) & np.append(True, places[1:] != places[:-1]))
    domain = circle_through(places[rows]) if stated is None else parse_domain(stated)
    miss = np.abs(domain.locate(places[rows])[1] - 1)
    if miss.max() > _FARTHEST_SENSOR or np.mean(miss**2) > _TYPICAL_SENSOR**2:
        row = int(rows[miss.argmax()])
        boundary = "the circle that fits the sensors best" if stated is None else domain
        raise RayError(
            row,
            f"the sensor at ({places[row].real:g}, {places[row].imag:g}) is off the boundary of "
            f"{boundary}, by {miss.max():.1%} of its radius. Check x and y and their unit, or "
            "state the right domain (--domain disc:CX,CY,R or ellipse:CX,CY,A,B,DEGREES).",
        )
    return domain
