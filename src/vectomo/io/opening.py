"""Opens any input file by what it holds, whatever its name says."""

import csv
from collections.abc import Collection
from pathlib import Path

from vectomo._types import FilePath
from vectomo.errors import InputError
from vectomo.io.file_arrays import FileArrays
from vectomo.io.formats import binary
from vectomo.io.formats.text import read_text


def read_arrays(path: FilePath, wanted: Collection[str]) -> FileArrays:
    """The wanted arrays. Call it within `errors_prefixed_with(path)`: its messages leave the name out."""
    path = Path(path)
    try:
        with path.open("rb") as file:
            magic = file.read(520)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check the name.") from None
    if not magic:
        raise InputError("is empty. Save it again.")
    try:
        if magic.startswith(b"PK\3\4"):
            return binary.read_npz(path, wanted)
        if magic[512:].startswith(b"\x89HDF"):
            return binary.read_mat73(path, wanted)
        if magic.startswith(b"\x89HDF"):
            return binary.read_netcdf4(path, wanted)
        if magic.startswith((b"CDF\1", b"CDF\2")):
            return binary.read_netcdf(path, wanted, engine="scipy")
        is_mat = path.suffix.lower() == ".mat" and 0 in magic  # version 4 has no signature
        if is_mat or (magic.startswith(b"MATLAB") and magic[126:128] in (b"IM", b"MI")):
            return binary.read_mat(path, wanted)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each library has its own ways to fail on a damaged file
        raise InputError(
            f"is truncated, damaged or of a kind that cannot be read ({error}). "
            "Save it again, as plain arrays of numbers."
        ) from None
    try:
        return read_text(path, wanted)
    except (csv.Error, UnicodeError) as error:
        raise InputError(f"is not a table that can be read ({error}). Save it as CSV.") from None
