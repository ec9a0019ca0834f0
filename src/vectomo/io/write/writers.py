"""Writes rays, paths and results."""

from __future__ import annotations

import io
import re
from collections.abc import Iterable
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from vectomo import reconstruction
from vectomo._types import FilePath
from vectomo.errors import InputError
from vectomo.io.interpret.times import coarsest_unit, format_time_stamps
from vectomo.io.write.atomic import replacing, suffix_of
from vectomo.io.write.suffixes import DATA, TABLES
from vectomo.labelled import MEANINGS, Labelled
from vectomo.measurement import paths, rays
from vectomo.measurement.paths import Paths
from vectomo.measurement.rays import Rays
from vectomo.reconstruction import Reconstruction

_ROWS_PER_BATCH = 50_000
_CF_UNITS = {"s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds"}
_NOT_A_TIME = np.iinfo(np.int64).min  # NumPy's code for a missing time stamp


def write(data: Rays | Paths | Reconstruction, path: FilePath) -> None:
    """Store rays, paths or a result, whole or not at all.

    Parameters
    ----------
    data : Rays, Paths or Reconstruction
        What to store. `read_rays`, `read_paths` and `read_result` read it back.
    path : str or path-like
        The suffix names the format. .nc, .npz and .mat keep the geometry and the notes. .csv,
        .tsv and .txt keep the columns with every digit; the rows of a result with frames run
        frame by frame. "-" writes CSV to standard output.

    Raises
    ------
    InputError
        If the suffix is not one of these, or the file cannot be written. A file that was
        there before is then unchanged.
    """
    if isinstance(data, Rays):
        form = rays.labelled(data)
    elif isinstance(data, Paths):
        form = paths.labelled(data)
    elif isinstance(data, Reconstruction):
        form = reconstruction.labelled(data)
    else:
        raise InputError(
            f"write takes rays, paths or a result and then a path, not {type(data).__name__}."
        )
    suffix = suffix_of(path, DATA)
    arrays = {name: values for name, (_, values) in form.variables.items()}
    with replacing(path) as draft, draft.open("wb") as file:
        if suffix in TABLES:
            columns = reconstruction.table_of(data) if isinstance(data, Reconstruction) else arrays
            _write_table(file, columns, TABLES[suffix])
        elif suffix == ".nc":
            _write_netcdf(file, form)
        elif suffix == ".npz":
            np.savez(file, **arrays, **form.attributes)
        else:
            _write_mat(file, arrays | form.attributes)


def _write_table(file: BinaryIO, columns: dict[str, NDArray[Any]], delimiter: str) -> None:
    """Every digit is kept, and a missing number is NaN."""
    file.write(f"{delimiter.join(columns)}\n".encode())
    units = {name: coarsest_unit(v) for name, v in columns.items() if v.dtype.kind == "M"}
    for first in range(0, next(iter(columns.values())).size, _ROWS_PER_BATCH):
        batch = slice(first, first + _ROWS_PER_BATCH)
        cells = (_cells(values[batch], units.get(name)) for name, values in columns.items())
        rows = "\n".join(map(delimiter.join, zip(*cells, strict=True)))
        file.write(f"{rows}\n".encode())


def _cells(values: NDArray[Any], time_unit: Any) -> Iterable[str]:
    # Coordinates, frames and labels repeat, so each distinct one is formatted once.
    bits = values.view(np.int64) if values.dtype == float else values  # tells -0.0 from 0.0
    _, first, which = np.unique(bits, return_index=True, return_inverse=True)
    distinct = values[first]
    if values.dtype.kind == "M":
        texts = np.datetime_as_string(distinct, unit=time_unit).tolist()
    elif values.dtype.kind == "U":
        texts = [_quoted(label) for label in distinct.tolist()]
    else:
        texts = " ".join(map(repr, distinct.tolist())).replace("nan", "NaN").split()
    return np.array(texts, object)[which].tolist()


def _quoted(label: str) -> str:
    label = " ".join(label.splitlines())
    return '"{}"'.format(label.replace('"', '""')) if re.search(r'[,;|\t"#]', label) else label


def _write_netcdf(file: BinaryIO, form: Labelled) -> None:
    """The file is built in memory, since HDF5 can crash the process when a write to disk fails."""
    import h5netcdf
    import h5py

    image = io.BytesIO()
    with h5netcdf.File(image, "w") as dataset:
        dataset.attrs.update(form.attributes)
        for dims, values in form.variables.values():
            for dim, size in zip(dims, values.shape, strict=True):
                if dim not in dataset.dimensions:
                    dataset.dimensions[dim] = size
        for name, (dims, values) in form.variables.items():
            attributes, options = {"long_name": MEANINGS[name]}, {}
            if values.dtype.kind == "U":
                values, options = values.astype(object), {"dtype": h5py.string_dtype()}
            elif values.dtype.kind == "M":
                unit = coarsest_unit(values)
                attributes["units"] = f"{_CF_UNITS[unit]} since 1970-01-01"
                attributes["calendar"] = "proleptic_gregorian"
                options = {"fillvalue": _NOT_A_TIME} if np.isnat(values).any() else {}
                values = values.astype(f"datetime64[{unit}]").astype(np.int64)
            auxiliary = [
                other
                for other in form.coordinates
                if other not in dims and set(form.variables[other][0]) <= set(dims)
            ]
            if auxiliary and name not in form.coordinates:
                attributes["coordinates"] = " ".join(auxiliary)
            dataset.create_variable(name, dims, data=values, **options).attrs.update(attributes)
    file.write(image.getbuffer())


def _write_mat(file: BinaryIO, variables: dict[str, Any]) -> None:
    """Time stamps are written as ISO 8601 text, and text as a matrix of characters."""
    from scipy.io import savemat

    for name, values in variables.items():
        if isinstance(values, np.ndarray) and values.dtype.kind == "M":
            variables[name] = format_time_stamps(values)
    savemat(file, variables, oned_as="column")
