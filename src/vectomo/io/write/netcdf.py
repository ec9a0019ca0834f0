"""Writes NetCDF-4, by the CF conventions."""

from __future__ import annotations

import io
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from vectomo._types import Progress
from vectomo.io.interpret.times import coarsest_unit
from vectomo.labelled import Labelled

_CF_UNITS = {"s": "seconds", "ms": "milliseconds", "us": "microseconds"}
_NOT_A_TIME = np.iinfo(np.int64).min  # NumPy's code for a missing time stamp


def write_netcdf(file: BinaryIO, form: Labelled, progress: Progress) -> None:
    """The file is built in memory, since HDF5 can crash the process when a write to disk fails."""
    import h5netcdf
    import h5py

    image, variables = io.BytesIO(), form.described()
    with h5netcdf.File(image, "w") as dataset:
        dataset.attrs.update(_as_characters(form.global_attributes))
        for dims, values, _ in variables.values():
            for dim, size in zip(dims, values.shape, strict=True):
                if dim not in dataset.dimensions:
                    dataset.dimensions[dim] = size
        for done, (name, (dims, values, attributes)) in enumerate(variables.items()):
            progress("writing", done / len(variables))
            options: dict[str, Any] = {}
            if values.dtype.kind == "U":
                values, options = values.astype(object), {"dtype": h5py.string_dtype()}
            elif values.dtype.kind == "M":
                values, attributes["units"], options = _counted(values)
                attributes["calendar"] = "proleptic_gregorian"
            elif values.dtype.kind == "f" and name not in dims:
                options = {"fillvalue": np.nan}
            auxiliary = [
                other
                for other in form.coordinates
                if other not in dims and set(variables[other][0]) <= set(dims)
            ]
            if auxiliary and dims and name not in form.coordinates:
                attributes["coordinates"] = " ".join(auxiliary)
            variable = dataset.create_variable(name, dims, data=values, **options)
            variable.attrs.update(_as_characters(attributes))
    file.write(image.getbuffer())


def _counted(stamps: NDArray[Any]) -> tuple[NDArray[Any], str, dict[str, Any]]:
    """Return time stamps as numbers, their unit, and the fill value if some are missing."""
    fill: Any
    unit, missing = coarsest_unit(stamps), np.isnat(stamps)
    if unit in _CF_UNITS:
        counts = stamps.astype(f"datetime64[{unit}]").astype(np.int64)
        since, fill = f"{_CF_UNITS[unit]} since 1970-01-01", _NOT_A_TIME
    else:  # cftime has no nanoseconds; fractions of microseconds hold them for weeks
        day = stamps[~missing].min().astype("datetime64[D]")
        counts = (stamps - day) / np.timedelta64(1, "us")
        since, fill = f"microseconds since {day}", np.nan
    return counts, since, {"fillvalue": fill} if missing.any() else {}


def _as_characters(attributes: dict[str, Any]) -> dict[str, Any]:
    """Older programs read text only as characters, and not as NetCDF-4's strings."""
    return {
        name: np.bytes_(value) if isinstance(value, str) and value and value.isascii() else value
        for name, value in attributes.items()
    }
