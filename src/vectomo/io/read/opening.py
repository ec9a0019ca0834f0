"""Opens any input file by what it holds, whatever its name says."""

import csv
import zipfile
from collections.abc import Callable
from pathlib import Path

from vectomo._types import FilePath
from vectomo.errors import InputError
from vectomo.io.formats import lluv, matlab, netcdf, npz, octave, tecplot, text, workbook
from vectomo.io.read.file_arrays import FileArrays
from vectomo.io.read.request import Request
from vectomo.io.read.streams import ZIP_SIGNATURE, plain_file

_HEAD_BYTES = 2**16
_HDF5 = b"\x89HDF"
_MATLAB_USER_BLOCK = 512  # the bytes before the HDF5 file in version 7.3
# The signatures of formats that are not read, with the cure for each.
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or encrypted Excel workbook. Save it as .xlsx or CSV",
    b"Octave-1-": "in Octave's own binary format. Save it with `save -v7`",
    b"#!TDV": "a binary Tecplot file. Write it as ASCII",
    b"#!SZPLT": "a binary Tecplot file. Write it as ASCII",
    b"GRIB": "a GRIB file. Convert it to NetCDF",
    b"PAR1": "a Parquet file. Save the table as CSV",
    b"\x0e\x03\x13\x01": "an HDF4 file. Convert it to NetCDF",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard. Unpack it, or pipe it through zstdcat",
    b"version https://git-lfs": "a Git LFS pointer, not the data. Run `git lfs pull`",
}


def read_arrays(path: FilePath, request: Request, select_rows: bool = True) -> FileArrays:
    """Return the arrays that a request asks for. The messages leave out the file's name."""
    file = _opened(path, request)
    return file.with_rows_selected() if select_rows else file


def _opened(path: FilePath, request: Request) -> FileArrays:
    with plain_file(path) as plain:
        with plain.open("rb") as file:
            head = file.read(_HEAD_BYTES)
        if not head:
            raise InputError("is empty. Save it again.")
        for signature, description in _UNREADABLE.items():
            if head.startswith(signature):
                raise InputError(f"is {description}.")
        try:
            if reader := _binary_reader(plain, head):
                return reader(plain, request)
        except (InputError, MemoryError, Warning):
            raise
        except Exception as error:  # each library has its own ways to fail on a damaged file
            raise InputError(
                f"is truncated, damaged or of a kind that cannot be read ({error}). "
                "Save it again, as plain arrays of numbers."
            ) from None
        try:
            return _text_reader(head)(plain, request)
        except (csv.Error, UnicodeError) as error:
            raise InputError(
                f"is not a table that can be read ({error}). Save it as CSV."
            ) from None


def _binary_reader(path: Path, head: bytes) -> Callable[[Path, Request], FileArrays] | None:
    if head.startswith(ZIP_SIGNATURE):
        with zipfile.ZipFile(path) as archive:
            is_workbook = "xl/workbook.xml" in archive.namelist()
        return workbook.read_workbook if is_workbook else npz.read_npz
    if head.startswith(npz.NPY_SIGNATURE):
        return npz.read_npy
    if head[_MATLAB_USER_BLOCK:].startswith(_HDF5):
        return matlab.read_mat73
    if head.startswith((_HDF5, b"CDF\1", b"CDF\2", b"CDF\5")):
        return netcdf.read_netcdf
    return matlab.read_mat if matlab.is_mat(head) else None


def _text_reader(head: bytes) -> Callable[[Path, Request], FileArrays]:
    start = head.decode(text.encoding_of(head), errors="replace")
    if lluv.is_lluv(start):
        return lluv.read_lluv
    if octave.is_octave(start):
        return octave.read_octave
    return tecplot.read_tecplot if tecplot.is_tecplot(start) else text.read_text
