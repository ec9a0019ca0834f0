"""Reads MATLAB files of every version. The fields of a struct count as variables."""

import math
import struct
import zlib
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo import limits
from vectomo.errors import InputError
from vectomo.io.formats.gathering import gather
from vectomo.io.formats.matlab_objects import load_with_objects
from vectomo.io.formats.variables import Variable
from vectomo.io.interpret.labels import parse_label
from vectomo.io.read.file_arrays import FileArrays
from vectomo.io.read.request import Request
from vectomo.io.read.selection import position_of
from vectomo.io.read.streams import check_unpacked_size

# Versions 5 to 7 have a header that ends in a mark of the byte order. Each variable after it
# starts with a tag of two 32-bit numbers: its type, and its length in bytes.
_HEADER_BYTES, _TAG_BYTES = 128, 8
_OBJECTS_AT = slice(116, 124)  # the place in the header that says where the objects are
_BYTE_ORDERS = {b"IM": "<", b"MI": ">"}
_COMPRESSED = 15  # the type of a variable that is compressed with zlib
_PEEK_BYTES = 1024  # enough compressed bytes to hold the tag within
# Version 4 has no signature. It starts with five 32-bit numbers, of which the first is a code
# below 5000, the fourth says whether the matrix is complex, and the fifth is its name's length.
_VERSION_4_CODES, _LONGEST_NAME = 5000, 64


def is_mat(head: bytes) -> bool:
    """Return whether a file with these first bytes is of version 4 to 7."""
    if head.startswith(b"MATLAB") and head[_HEADER_BYTES - 2 : _HEADER_BYTES] in _BYTE_ORDERS:
        return True
    starts = [struct.unpack_from(f"{order}5I", head.ljust(20)) for order in "<>"]
    return any(
        code < _VERSION_4_CODES and is_complex < 2 and 0 < name_length <= _LONGEST_NAME
        for code, _, _, is_complex, name_length in starts
    )


def read_mat(path: Path, request: Request) -> FileArrays:
    """Read a file of version 4 to 7."""
    from scipy.io import loadmat, whosmat

    def load(name: str) -> Any:
        return loadmat(path, variable_names=[name], appendmat=False)[name]

    if _checked_for_objects(path):
        return _gather_with_cells(*load_with_objects(path), request)
    variables, cells = [], {}
    for name, shape, kind in whosmat(path, appendmat=False):
        if kind == "struct":
            limits.check_size(f"values in {name}", math.prod(shape), limits.MAX_ARRAY_VALUES)
            records = load(name)
            for field in records.dtype.names or ():
                items = records[field].ravel()
                if items.size == 1 and items[0].dtype != object:
                    variables.append(Variable.of(field, items[0]))
                else:
                    cells[field] = list(items[0].ravel() if items.size == 1 else items)
        elif kind == "cell":
            cells[name] = list(load(name).ravel())
        else:
            variables.append(Variable(parse_label(name), shape, partial(load, name)))
    return _gather_with_cells(variables, cells, request)


def read_mat73(path: Path, request: Request) -> FileArrays:
    """Read version 7.3, which is HDF5 with each array transposed and text as UTF-16 codes."""
    import h5py

    def load(dataset: Any) -> Any:
        if not isinstance(dataset, h5py.Dataset) or dataset.attrs.get("MATLAB_empty"):
            return np.empty((0, 0))
        limits.check_size(f"values in {dataset.name}", dataset.size, limits.MAX_ARRAY_VALUES)
        if dataset.attrs.get("MATLAB_class") in (b"char", "char"):
            return np.array(["".join(map(chr, row)) for row in np.atleast_2d(dataset[()].T)])
        return dataset[()].T

    def visit(path_within: str, item: Any) -> None:
        if not isinstance(item, h5py.Dataset) or path_within.startswith("#"):
            return
        name = path_within.rpartition("/")[2]
        if h5py.check_ref_dtype(item.dtype):
            members = [file[reference] for reference in load(item).ravel()]
            check_unpacked_size(sum(getattr(member, "nbytes", 0) for member in members))
            cells[name] = [load(member) for member in members]
        else:
            shape = (0, 0) if item.attrs.get("MATLAB_empty") else item.shape[::-1]
            variables.append(Variable(parse_label(name), shape, partial(load, item)))

    variables: list[Variable] = []
    cells: dict[str, list[NDArray[Any]]] = {}
    with h5py.File(path, "r") as file:
        if "#subsystem#" in file:  # all of the file will be loaded
            sizes: list[int] = []
            file.visititems(lambda _, item: sizes.append(getattr(item, "nbytes", 0)))
            check_unpacked_size(sum(sizes))
            return _gather_with_cells(*load_with_objects(path), request)
        file.visititems(visit)
        return _gather_with_cells(variables, cells, request)


def _gather_with_cells(
    variables: list[Variable], cells: dict[str, list[NDArray[Any]]], request: Request
) -> FileArrays:
    """Cells of numbers, words or vectors are joined into a column. Cells of matrices are frames."""
    rest = dict(request.select)
    for name, items in cells.items():
        if any(np.squeeze(item).ndim > 1 and item.size for item in items):
            key = next((key for key in ("frame", "time") if key in request.select), None)
            if key is None and len(items) > 1 and request.count_known([name]):
                raise InputError(
                    f"{name} holds {len(items)} frames. Choose one, as in --select frame=#0."
                )
            position = 0 if key is None else position_of(key, request.select[key], len(items))
            variables.append(Variable.of(name, items[position]))
            rest.pop(key or "", None)
        else:
            is_text = any(item.dtype.kind == "U" for item in items)
            parts = [item.ravel() if item.size or not is_text else [""] for item in items]
            is_plain = items and all(item.dtype.kind in "fiubUMm" for item in items)
            variables.append(Variable.of(name, np.concatenate(parts) if is_plain else np.empty(0)))
    return gather(variables, replace(request, select=rest))


def _checked_for_objects(path: Path) -> bool:
    """Return whether the file has objects. Refuse a variable that would unpack past the limit."""
    with path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
        order = _BYTE_ORDERS.get(header[-2:])
        while order and len(tag := file.read(_TAG_BYTES)) == _TAG_BYTES:
            kind, length = struct.unpack(f"{order}2I", tag)
            following = file.tell() + length
            if kind == _COMPRESSED:
                inner = zlib.decompressobj().decompress(file.read(_PEEK_BYTES), _TAG_BYTES)
                check_unpacked_size(struct.unpack(f"{order}2I", inner)[1])
            file.seek(following)
    return (
        bool(order) and 0 < struct.unpack(f"{order}Q", header[_OBJECTS_AT])[0] < path.stat().st_size
    )
