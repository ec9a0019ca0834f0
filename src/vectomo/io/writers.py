"""Writes rays and results."""

import io
from typing import BinaryIO

import numpy as np

from vectomo import reconstruction
from vectomo._types import FilePath, Reals
from vectomo.errors import InputError
from vectomo.io.atomic import replacing, suffix_of
from vectomo.io.suffixes import DATA, TABLES
from vectomo.labelled import MEANINGS, Labelled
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
    form = rays.labelled(data) if isinstance(data, Rays) else reconstruction.labelled(data)
    arrays = {name: values for name, (_, values) in form.variables.items()}
    with replacing(path) as draft, draft.open("wb") as file:
        if suffix in TABLES:
            names = rays.COLUMNS + reconstruction.COLUMNS
            _write_table(file, {n: v for n, v in arrays.items() if n in names}, TABLES[suffix])
        elif suffix == ".nc":
            _write_netcdf(file, form)
        elif suffix == ".npz":
            np.savez(file, **arrays, **form.attributes)
        else:
            from scipy.io import savemat

            savemat(file, arrays | form.attributes, oned_as="column")


def _write_table(file: BinaryIO, columns: dict[str, Reals], delimiter: str) -> None:
    """Every digit is kept, and a missing value is NaN."""
    flat = [values.ravel() for values in columns.values()]
    file.write(f"{delimiter.join(columns)}\n".encode())
    for first in range(0, flat[0].size, _ROWS_PER_BATCH):
        cells = (map(repr, values[first : first + _ROWS_PER_BATCH].tolist()) for values in flat)
        rows = "\n".join(map(delimiter.join, zip(*cells, strict=True)))
        file.write(f"{rows}\n".replace("nan", "NaN").encode())


def _write_netcdf(file: BinaryIO, form: Labelled) -> None:
    """Built in memory, since HDF5 can crash the process when a write to disk fails."""
    import h5netcdf

    image = io.BytesIO()
    with h5netcdf.File(image, "w") as dataset:
        dataset.attrs.update(form.attributes)
        for name, (dims, values) in form.variables.items():
            variable = dataset.create_variable(name, dims, data=values)
            variable.attrs["long_name"] = MEANINGS[name]
            if name not in form.coordinates and dims == form.variables["x"][0]:
                variable.attrs["coordinates"] = " ".join(form.coordinates)
    file.write(image.getbuffer())
