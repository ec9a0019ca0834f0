"""Flattens measurements that a file holds by frame and path, or by source and receiver."""

import itertools

import numpy as np

from vectomo.errors import warn
from vectomo.io.interpret.roles import FLAGS, INSTANTS
from vectomo.io.read.broadcasting import Arrays, by_dimension_names, long_dimensions, misfit_error
from vectomo.io.read.file_arrays import FileArrays
from vectomo.measurement.paths import ENDS, HEIGHTS

# The roles of the vectors that can run along each axis of an array without named dimensions.
_ALONG = {
    "frame": INSTANTS,
    "path": (*ENDS, *HEIGHTS, "source", "receiver", "sigma", *FLAGS),
    "source": ("x_start", "y_start", "z_start", "source"),
    "receiver": ("x_end", "y_end", "z_end", "receiver"),
}


def rows_of(file: FileArrays, measured: str) -> Arrays:
    """Return flat columns, from a table or from arrays over frames, paths, sources or receivers."""
    squeezed = {role: np.squeeze(values) for role, values in file.arrays.items()}
    shape = squeezed[measured].shape
    dims = long_dimensions(file)
    placed = by_dimension_names(squeezed, dims, measured)
    if placed is None:
        dims, placed = _with_guessed_dimensions(file, squeezed, measured)
    spare = [k for k, dim in enumerate(dims[measured]) if all(dim not in dims[e] for e in ENDS)]
    if spare and not placed.keys() & INSTANTS:  # the ends do not vary along the frames
        if len(spare) > 1:
            raise misfit_error(file, measured)
        placed["frame"] = np.indices(shape)[spare[0]]
    rows = {role: values.ravel() for role, values in placed.items()}
    if len(shape) < 2:
        return rows
    # The diagonal of a source-by-receiver matrix holds no measurement.
    is_diagonal = (rows["x_start"] == rows["x_end"]) & (rows["y_start"] == rows["y_end"])
    kept = ~is_diagonal | (np.abs(rows[measured]) > 0)
    return {role: values[kept] for role, values in rows.items()}


def _with_guessed_dimensions(
    file: FileArrays, squeezed: Arrays, measured: str
) -> tuple[dict[str, tuple[str, ...]], Arrays]:
    """Try each meaning of the axes, and take the first that the vectors' lengths fit."""
    shape = squeezed[measured].shape
    orders = [(), ("path",), ("frame",), ("frame", "path"), ("path", "frame")]
    matrices = [("source", "receiver"), ("receiver", "source")]
    # In a list of paths, each source occurs several times.
    starts = [squeezed[role].ravel().tolist() for role in ENDS[:2]]
    is_list = len(set(zip(*starts, strict=False))) < len(starts[0])
    orders = orders + matrices if is_list else matrices + orders
    orders += itertools.permutations(("frame", "source", "receiver"))
    fitting = []
    for order in (order for order in orders if len(order) == len(shape)):
        dims = {
            role: order
            if values.shape == shape
            else tuple(axis for axis in order if role in _ALONG[axis])[: values.ndim]
            for role, values in squeezed.items()
        }
        if placed := by_dimension_names(squeezed, dims, measured):
            fitting.append((dims, placed))
    if not fitting:
        raise misfit_error(file, measured)
    if len(shape) > 1 and any(squeezed[role].ndim == 1 for role in ENDS) and len(fitting) > 1:
        warn(
            f"{measured} has axes of equal length, which were taken to be "
            f"{' by '.join(fitting[0][0][measured])}. To be sure, save a table, or NetCDF with "
            "named dimensions."
        )
    return fitting[0]
