"""Reads named arrays from NetCDF, .npz and MATLAB files. Nothing is unpickled or evaluated."""

import math
import zipfile
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from vectomo import limits
from vectomo.errors import InputError
from vectomo.io.file_arrays import NOTES, FileArrays, check_version, known_name, name_labels

_ENCODINGS = {"scale_factor", "add_offset", "_FillValue", "missing_value", "_Unsigned"}


@dataclass(frozen=True)
class _Entry:
    """An array that has not been loaded yet."""

    label: str
    shape: tuple[int, ...]
    load: Callable[[], Any]
    dims: tuple[str, ...] | None = None


def read_netcdf4(path: Path, wanted: Collection[str]) -> FileArrays:
    """Files with nothing to decode, as ours are, do not wait for xarray to be imported."""
    import h5netcdf

    with h5netcdf.File(path, "r", phony_dims="sort") as dataset:
        variables = dataset.variables
        if not any(_ENCODINGS.intersection(v.attrs) for v in variables.values()):
            entries = [_netcdf_entry(name, v, v.dimensions) for name, v in variables.items()]
            return _gather(entries, wanted, dict(dataset.attrs))
    return read_netcdf(path, wanted, engine="h5netcdf", phony_dims="sort")


def read_netcdf(path: Path, wanted: Collection[str], **backend: Any) -> FileArrays:
    import xarray

    with xarray.open_dataset(
        path, decode_times=False, create_default_indexes=False, **backend
    ) as dataset:
        entries = [_netcdf_entry(str(name), v, v.dims) for name, v in dataset.variables.items()]
        return _gather(entries, wanted, dict(dataset.attrs))


def _netcdf_entry(label: str, variable: Any, dims: tuple[Any, ...]) -> _Entry:
    if known_name(label) == "angle":
        label = f"{label} ({variable.attrs.get('units', 'rad')})"
    named = not any(dim.startswith("phony_dim") for dim in dims)
    return _Entry(label, variable.shape, lambda: variable[...], dims if named else None)


def read_npz(path: Path, wanted: Collection[str]) -> FileArrays:
    def load(member: str) -> Any:
        with archive.open(member) as file:
            return np.lib.format.read_array(file, allow_pickle=False)

    def refuse(label: str) -> None:
        raise InputError(
            f"{label} holds pickled objects, which are never loaded. Save it as plain numbers."
        )

    entries: list[_Entry] = []
    with zipfile.ZipFile(path) as archive:
        members = [name for name in archive.namelist() if name.endswith(".npy")]
        if not members:
            raise InputError("is a workbook or an archive without arrays. Save the table as CSV.")
        for member in members:
            with archive.open(member) as file:
                old = np.lib.format.read_magic(file) == (1, 0)
                header = getattr(np.lib.format, f"read_array_header_{1 if old else 2}_0")
                shape, _, dtype = header(file)
            label = member.removesuffix(".npy")
            whole = partial(refuse, label) if dtype.hasobject else partial(load, member)
            for name in dtype.names or ():
                entries.append(_Entry(name, shape, partial(lambda n, get: get()[n], name, whole)))
            if not dtype.names:
                entries.append(_Entry(label, shape, whole))
        return _gather(entries, wanted)


def read_mat(path: Path, wanted: Collection[str]) -> FileArrays:
    """MATLAB files up to version 7. The fields of a struct count as variables."""
    from scipy.io import loadmat, whosmat

    def load(name: str) -> Any:
        return loadmat(path, variable_names=[name], appendmat=False)[name]

    def members(struct: Any, name: str) -> Any:
        values = [item[name] for item in struct.ravel()]
        return values[0] if len(values) == 1 else np.concatenate([v.ravel() for v in values])

    entries = []
    for name, shape, kind in whosmat(path, appendmat=False):
        if kind == "struct":
            limits.check_size(f"values in {name}", math.prod(shape), limits.MAX_ARRAY_VALUES)
            struct = load(name)
            entries += [
                _Entry(n, (), partial(members, struct, n)) for n in struct.dtype.names or ()
            ]
        else:
            entries.append(_Entry(name, shape, partial(load, name)))
    return _gather(entries, wanted)


def read_mat73(path: Path, wanted: Collection[str]) -> FileArrays:
    """MATLAB's version 7.3 is HDF5, with each array transposed and text as UTF-16 codes."""
    import h5py

    def load(dataset: Any) -> Any:
        if dataset.attrs.get("MATLAB_class") in (b"char", "char"):
            return "".join(map(chr, dataset[()].ravel()))
        return dataset[()].T

    def visit(name: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset) and not name.startswith("#"):
            entries.append(_Entry(name.rpartition("/")[2], item.shape[::-1], partial(load, item)))

    entries: list[_Entry] = []
    with h5py.File(path, "r") as file:
        file.visititems(visit)
        return _gather(entries, wanted)


def _gather(
    entries: list[_Entry], wanted: Collection[str], notes: dict[str, Any] | None = None
) -> FileArrays:
    """Load the notes, then the wanted arrays, or else the one matrix that the file holds."""
    notes = notes or {}
    for entry in entries:
        if entry.label in NOTES and math.prod(entry.shape) < 2**20:
            value = np.asarray(entry.load())
            notes[entry.label] = value.item() if value.size == 1 else value.tolist()
    check_version(notes)
    labels = [entry.label for entry in entries]
    positions = name_labels(label * (known_name(label) in wanted) for label in labels)
    chosen = {name: entries[position] for name, position in positions.items()}
    matrices = [e for e in entries if len(e.shape) == 2 and 1 < min(e.shape) < 8 < max(e.shape)]
    if not chosen and len(matrices) == 1:
        matrix = _numbers(matrices[0])
        return FileArrays({}, labels, list(matrix.T if len(matrix) > 8 else matrix), notes)
    for entry in chosen.values():
        _check_shape(entry)
    dims = {name: entry.dims for name, entry in chosen.items() if entry.dims is not None}
    return FileArrays({name: _numbers(e) for name, e in chosen.items()}, labels, (), notes, dims)


def _check_shape(entry: _Entry) -> None:
    limits.check_size(f"values in {entry.label}", math.prod(entry.shape), limits.MAX_ARRAY_VALUES)


def _numbers(entry: _Entry) -> Any:
    _check_shape(entry)
    values = np.asarray(entry.load())
    if values.dtype.kind not in "fiub":
        raise InputError(f"{entry.label} is not an array of real numbers. Save it as one.")
    return values.astype(float, copy=False)
