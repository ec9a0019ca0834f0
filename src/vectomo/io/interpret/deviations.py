"""Checks that a column which is named like a standard deviation is one."""

from dataclasses import replace

import numpy as np

from vectomo.errors import warn
from vectomo.io.read.file_arrays import FileArrays


def with_usable_sigma(file: FileArrays, measured: str) -> FileArrays:
    """Make a percentage absolute, and leave aside a column `error` that holds codes or misses."""
    if "sigma" not in file.arrays:
        return file
    label, sigma, values = file.labels["sigma"], file.arrays["sigma"], file.arrays[measured]
    is_stated = label.key == "sigma" or "sigma" in file.request.columns
    if not is_stated and np.any((sigma <= 0) & (np.abs(values) > 0)):
        warn(
            f"The column {label.text!r} was not used as a standard deviation, since not all its "
            "values are positive."
        )
        return file.without("sigma")
    if "%" in label.text or label.unit.lower() in ("%", "percent"):
        sigma = sigma / 100 * np.abs(values)
    # A logger may write 0 as the deviation of a value that it did not get.
    sigma = np.where(np.isnan(values) & (sigma <= 0), np.nan, sigma)
    return replace(file, arrays=file.arrays | {"sigma": sigma})
