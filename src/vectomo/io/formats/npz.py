"""Reads NumPy's .npz and .npy files. Nothing is unpickled."""

import math
import zipfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from vectomo.errors import InputError
from vectomo.io.formats.gathering import gather
from vectomo.io.formats.variables import Variable
from vectomo.io.interpret.labels import parse_label, timelike
from vectomo.io.read.file_arrays import FileArrays
from vectomo.io.read.request import Request
from vectomo.io.read.streams import check_unpacked_size

NPY_SIGNATURE = b"\x93NUMPY"


def read_npz(path: Path, request: Request) -> FileArrays:
    """Read an archive of arrays. The fields of a structured array count as variables."""
    with zipfile.ZipFile(path) as archive:
        members = [name for name in archive.namelist() if name.endswith(".npy")]
        if not members:
            raise InputError(
                "is an archive of several files, or a workbook other than .xlsx. Unpack it, or "
                "save the table as .xlsx or CSV."
            )
        found = [_variables(m.removesuffix(".npy"), partial(archive.open, m)) for m in members]
        return gather([variable for variables in found for variable in variables], request)


def read_npy(path: Path, request: Request) -> FileArrays:
    """Read one array: a structured one, or a matrix of columns."""
    return gather(_variables("the array", lambda: path.open("rb")), request)


def _variables(name: str, opener: Callable[[], IO[bytes]]) -> list[Variable]:
    with opener() as file:
        if np.lib.format.read_magic(file) == (1, 0):
            shape, _, dtype = np.lib.format.read_array_header_1_0(file)
        else:
            shape, _, dtype = np.lib.format.read_array_header_2_0(file)

    def load() -> Any:
        if dtype.hasobject:
            raise InputError(
                f"{name} holds pickled objects, which are never loaded. Save it as plain numbers "
                "or strings."
            )
        check_unpacked_size(math.prod(shape) * dtype.itemsize)
        with opener() as file:
            return np.lib.format.read_array(file, allow_pickle=False)

    if not dtype.names:
        label = parse_label(name)
        return [Variable(timelike(label, "time") if dtype.kind == "M" else label, shape, load)]
    whole = cache(load)
    return [
        Variable(
            parse_label(field), shape + dtype[field].shape, partial(lambda f: whole()[f], field)
        )
        for field in dtype.names
    ]
