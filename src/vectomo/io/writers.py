"""Writes rays and results."""

from pathlib import Path
from typing import Any

import numpy as np

from vectomo import reconstruction
from vectomo._types import FilePath, Reals
from vectomo.errors import InputError
from vectomo.io.atomic import replacing, suffix_of
from vectomo.io.suffixes import DATA, TABLES
from vectomo.measurement import rays
from vectomo.measurement.rays import Rays
from vectomo.reconstruction import Reconstruction

_ROWS_PER_BATCH = 50_000


def write(data: Rays | Reconstruction, path: FilePath) -> None:
    """Store rays or a result, whole or not at all, in the format that the suffix names.

    .nc, .npz and .mat keep the geometry and the notes; .csv, .tsv and .txt only the columns.
    """
    if not isinstance(data, Rays | Reconstruction):
        raise InputError(
            f"write takes rays or a result and then a path, not {type(data).__name__}."
        )
    suffix = suffix_of(path, DATA)
    with replacing(path) as draft:
        if suffix in TABLES:
            columns = (
                rays.columns_of(data) if isinstance(data, Rays) else reconstruction.columns_of(data)
            )
            _write_table(draft, columns, TABLES[suffix])
        elif suffix == ".nc":
            # Through memory: HDF5 can crash the process when a write to disk fails.
            draft.write_bytes(data.to_xarray().to_netcdf(engine="h5netcdf"))
        else:
            dataset = data.to_xarray()
            arrays: dict[str, Any] = {str(name): v.values for name, v in dataset.variables.items()}
            _write_arrays(draft, arrays | dataset.attrs, suffix)


def _write_table(path: Path, columns: dict[str, Reals], delimiter: str) -> None:
    """Every digit is kept, and a missing value is NaN."""
    flat = [values.ravel() for values in columns.values()]
    with path.open("w", encoding="ascii") as file:
        file.write(delimiter.join(columns) + "\n")
        for first in range(0, flat[0].size, _ROWS_PER_BATCH):
            cells = (map(repr, values[first : first + _ROWS_PER_BATCH].tolist()) for values in flat)
            rows = "\n".join(map(delimiter.join, zip(*cells, strict=True)))
            file.write(rows.replace("nan", "NaN") + "\n")


def _write_arrays(path: Path, arrays: dict[str, Any], suffix: str) -> None:
    from scipy.io import savemat

    with path.open("wb") as file:
        if suffix == ".npz":
            np.savez(file, **arrays)
        else:
            savemat(file, arrays, oned_as="column")
