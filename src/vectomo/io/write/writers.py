"""Writes rays, paths and results."""

from __future__ import annotations

from typing import Any, BinaryIO

import numpy as np

from vectomo import reconstruction
from vectomo._types import FilePath, Progress, no_progress
from vectomo.errors import InputError
from vectomo.io.interpret.times import format_time_stamps
from vectomo.io.write.atomic import replacing, suffix_of
from vectomo.io.write.netcdf import write_netcdf
from vectomo.io.write.suffixes import DATA, TABLES
from vectomo.io.write.tables import write_table
from vectomo.measurement import paths, rays
from vectomo.measurement.paths import Paths
from vectomo.measurement.rays import Rays
from vectomo.reconstruction import Reconstruction


def write(
    data: Rays | Paths | Reconstruction, path: FilePath, *, progress: Progress = no_progress
) -> None:
    """Store rays, paths or a result, whole or not at all.

    Parameters
    ----------
    data : Rays, Paths or Reconstruction
        What to store. `read_rays`, `read_paths` and `read_result` read it back.
    path : str or path-like
        The suffix names the format. .nc, .npz and .mat keep the geometry and the notes. .csv,
        .tsv and .txt keep the columns with every digit; the rows of a result with frames run
        frame by frame. "-" writes CSV to standard output.
    progress : callable, optional
        Called with the name of the stage and the fraction done.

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
            write_table(file, columns, TABLES[suffix], progress)
        elif suffix == ".nc":
            write_netcdf(file, form, progress)
        elif suffix == ".npz":
            np.savez(file, **arrays, **form.attributes)
        else:
            _write_mat(file, arrays | form.attributes)


def _write_mat(file: BinaryIO, variables: dict[str, Any]) -> None:
    """Time stamps are written as ISO 8601 text, and text as a matrix of characters."""
    from scipy.io import savemat

    for name, values in variables.items():
        if isinstance(values, np.ndarray) and values.dtype.kind == "M":
            variables[name] = format_time_stamps(values)
    savemat(file, variables, oned_as="column")
