"""Reads NetCDF of every version, and plain HDF5, by the CF conventions."""

import math
import threading
import warnings
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo.errors import InputError
from vectomo.io.formats.gathering import gather
from vectomo.io.formats.variables import Variable
from vectomo.io.interpret import calendars
from vectomo.io.interpret.flags import GOOD_WORDS
from vectomo.io.interpret.labels import parse_label, timelike
from vectomo.io.read.file_arrays import FileArrays
from vectomo.io.read.request import Request

_LIBRARY_LOCK = threading.Lock()  # the NetCDF library crashes if two threads use it at once
_LIMITS = ("valid_range", "valid_min", "valid_max")


def read_netcdf(path: Path, request: Request) -> FileArrays:
    """Read the root group or, if that is empty, the groups within it."""
    import netCDF4

    with _LIBRARY_LOCK, netCDF4.Dataset(path.resolve()) as dataset:
        if dataset.data_model.startswith("NETCDF3") and path.stat().st_size < _least_size(dataset):
            raise InputError("is truncated: it is shorter than its header says. Save it again.")
        variables = [_variable(variable) for variable in _variables_in(dataset)]
        return gather(variables, request, vars(dataset))


def _variables_in(group: Any) -> list[Any]:
    inner = (variable for child in group.groups.values() for variable in _variables_in(child))
    return list(group.variables.values()) or list(inner)


def _variable(variable: Any) -> Variable:
    attributes, label = vars(variable), parse_label(variable.name)
    label = replace(
        label,
        unit=str(attributes.get("units", label.unit)),
        standard_key=parse_label(str(attributes.get("standard_name", ""))).key,
        calendar=str(attributes.get("calendar", "")).lower(),
    )
    label = timelike(label, "time") if calendars.is_cf_time(label.unit) else label
    # The last axis of an array of characters runs along each word.
    rank = variable.ndim - (variable.dtype == "S1" and variable.ndim > 0)
    is_named = not any(dim.startswith("phony_dim") for dim in variable.dimensions)
    dims = variable.dimensions[:rank] if is_named else None
    return Variable(label, variable.shape[:rank], partial(_decoded, variable), dims, True)


def _decoded(variable: Any, *window: slice) -> NDArray[Any]:
    """Return the values unpacked, with NaN for those that are missing, unwritten or invalid."""
    import netCDF4

    attributes = vars(variable)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of attributes of another type, which are applied below
        values = np.ma.asarray(variable[window or ...])
    if values.dtype == "S1":
        return netCDF4.chartostring(np.atleast_1d(values.filled(b"")))
    if values.dtype.kind in "OU":
        return np.asarray(values).astype(str)
    if values.dtype.kind not in "fiu":
        return np.asarray(values)
    values = _with_mistyped_attributes(variable, window, values)
    meanings = str(attributes.get("flag_meanings", "")).split()
    if "flag_values" in attributes and any(map(GOOD_WORDS.fullmatch, meanings)):
        words = np.full(values.shape, "missing", object)
        for code, meaning in zip(np.ravel(attributes["flag_values"]), meanings, strict=False):
            words[np.ma.filled(values == code, False)] = meaning
        return words.astype(str)
    units, calendar = (str(attributes.get(name, "")) for name in ("units", "calendar"))
    if (stamps := calendars.decoded(values, units, calendar)) is not None:
        return stamps
    return values.astype(float).filled(np.nan) if np.ma.is_masked(values) else np.asarray(values)


def _with_mistyped_attributes(variable: Any, window: tuple[slice, ...], values: Any) -> Any:
    """Apply limits and markers whose type is not the variable's, which netCDF4 may skip or misuse.

    On packed integers, limits of a floating type are in unpacked units, as in NCEP's reanalyses.
    """
    import netCDF4

    attributes = {name: np.ravel(value) for name, value in vars(variable).items()}
    stated = {name: attributes[name] for name in (*_LIMITS, "missing_value") if name in attributes}
    if all(value.dtype == variable.dtype for value in stated.values()) or "_Unsigned" in attributes:
        return values
    variable.set_auto_maskandscale(False)
    stored = np.asarray(variable[window or ...])
    variable.set_auto_maskandscale(True)
    unpacked = (
        stored * attributes.get("scale_factor", [1])[0] + attributes.get("add_offset", [0])[0]
    )
    bad = stored == attributes.get("_FillValue", netCDF4.default_fillvals[stored.dtype.str[1:]])
    for name, value in stated.items():
        is_unpacked = name in _LIMITS and value.dtype.kind == "f"
        compared = unpacked if is_unpacked and stored.dtype.kind != "f" else stored
        with suppress(ValueError), np.errstate(over="ignore"):  # text that is not a number
            value = value.astype(compared.dtype if compared.dtype.kind == "f" else float)
            if name == "missing_value":
                bad |= np.isin(stored, value)
            if name in ("valid_range", "valid_min"):
                bad |= compared < value[0]
            if name in ("valid_range", "valid_max"):
                bad |= compared > value[-1]
    return np.ma.masked_array(unpacked, bad.reshape(stored.shape))


def _least_size(dataset: Any) -> int:
    """Return the least size of a whole classic file. The library reads a missing end as zeros.

    In the header, each item is padded to 4 bytes, and counts and offsets take 4 or 8.
    """
    count = 8 if dataset.data_model == "NETCDF3_64BIT_DATA" else 4
    offset = 4 if dataset.data_model == "NETCDF3_CLASSIC" else 8
    tag = 4  # the signature, the code of a type, or the mark of a list

    def sized(value: Any) -> int:
        length = len(value) if isinstance(value, str) else np.asarray(value).nbytes
        return count + 4 * math.ceil(length / 4)

    def attributes(owner: Any) -> int:
        return tag + count + sum(sized(k) + tag + sized(v) for k, v in vars(owner).items())

    size = 3 * (tag + count) + attributes(dataset)
    size += sum(sized(name) + count for name in dataset.dimensions)
    for name, variable in dataset.variables.items():
        size += sized(name) + count * (variable.ndim + 2) + attributes(variable) + tag + offset
        size += math.prod(variable.shape) * variable.dtype.itemsize
    return size
