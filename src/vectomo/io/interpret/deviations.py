"""Checks that a column which is named like a standard deviation is one."""

from dataclasses import replace

import numpy as np

from vectomo.errors import warn
from vectomo.io.interpret.units import SPEED, TIME
from vectomo.io.read.file_arrays import FileArrays

_POWERS = {"travel_time": TIME, "radial_velocity": SPEED}


def with_usable_sigma(file: FileArrays, measured: str) -> FileArrays:
    """Bring sigma to the measured unit, or leave aside a column `error` that is something else."""
    if "sigma" not in file.arrays:
        return file
    label, values = file.labels["sigma"], np.abs(file.arrays[measured])
    if "%" in label.text or label.unit.lower() in ("%", "percent"):
        file = replace(file, arrays=file.arrays | {"sigma": file.arrays["sigma"] / 100 * values})
    unit, is_stated = file.unit_of("sigma"), label.key == "sigma" or "sigma" in file.request.columns
    if not is_stated and unit and unit.powers != _POWERS.get(measured, unit.powers):
        return _left_aside(file, f"it is in {label.unit}")
    file = file.in_one_unit(measured, "sigma")
    sigma = file.arrays["sigma"]
    if not is_stated and np.any((sigma <= 0) & (values > 0)):
        return _left_aside(file, "not all its values are positive")
    if not is_stated and measured == "travel_time" and np.sum(sigma > values) > sigma.size / 2:
        return _left_aside(file, "it exceeds the travel times. State the units of both")
    if unit and unit.size != 1 and not file.unit_of(measured):
        warn(f"{measured} states no unit, and was taken to be in {label.unit}, as sigma is.")
    # A logger may write 0 as the deviation of a value that it did not get.
    sigma = np.where(np.isnan(values) & (sigma <= 0), np.nan, sigma)
    return replace(file, arrays=file.arrays | {"sigma": sigma})


def _left_aside(file: FileArrays, cause: str) -> FileArrays:
    name = file.labels["sigma"].text
    warn(f"The column {name!r} was not used as a standard deviation, since {cause}.")
    return file.without("sigma")
