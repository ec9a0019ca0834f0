"""Reads gridded fields."""

import numpy as np

from vectomo import limits
from vectomo._types import FilePath, Indices, Reals
from vectomo.errors import InputError, errors_prefixed_with, warn
from vectomo.fields.gridded import GriddedField
from vectomo.io.broadcasting import layouts
from vectomo.io.file_arrays import FileArrays
from vectomo.io.opening import read_arrays

_STAND_INS = {"x": "lon", "y": "lat", "u": "f1", "v": "f2"}
NAMES = (*_STAND_INS, *_STAND_INS.values(), "valid", "mask")


def read_field(path: FilePath) -> GriddedField:
    """Read a gridded field from a text table, NetCDF, .npz or .mat, as a callable (x, y).

    Invalid vectors are filled from their neighbours; docs/files.md has the layouts.
    """
    with errors_prefixed_with(path):
        return field_from(read_arrays(path, NAMES))


def field_from(contents: FileArrays) -> GriddedField:
    arrays = contents.named(list(_STAND_INS), ["valid"])
    for name, stand_in in _STAND_INS.items():
        if name not in arrays and stand_in in arrays:
            arrays[name] = arrays[stand_in]
            if stand_in in contents.dims:
                contents.dims[name] = contents.dims[stand_in]
    contents.require(arrays, list(_STAND_INS))
    if "mask" in arrays and "valid" not in arrays:
        warn("`mask` was not used, since it may mark good or bad vectors. Give `valid` instead.")
    used = {name: arrays[name] for name in (*_STAND_INS, "valid") if name in arrays}
    table = {name: v.ravel() for name, v in layouts(contents, used, "u", ("y",))[0].items()}
    placed = np.isfinite(table["x"]) & np.isfinite(table["y"])
    if placed.sum() < 4:
        raise InputError("has too few vectors with a place (x, y) to make a grid.")
    x, y, u, v = (table[name][placed] for name in _STAND_INS)
    valid = table.get("valid", placed)[placed] > 0
    if contents.title.startswith("#DaVis"):  # it writes masked vectors as zeros
        valid &= (u != 0) | (v != 0)

    (xs, column), (ys, row) = _axis(x), _axis(y)
    sparse = xs.size * ys.size > min(20 * x.size, limits.MAX_ARRAY_VALUES)
    if sparse or 2 * max(xs.size, ys.size) > x.size:
        raise InputError(
            f"its {x.size:,} vectors have {xs.size:,} different x and {ys.size:,} different y, "
            "so they do not lie on a rectangular grid. Interpolate them onto one."
        )
    node = row * xs.size + column
    repeats = np.flatnonzero(np.bincount(node)[node] > 1)
    if repeats.size:
        raise InputError(
            f"has more than one vector at ({x[repeats[0]]:g}, {y[repeats[0]]:g}). "
            "Keep one frame per file."
        )
    grids = np.full((2, ys.size, xs.size), np.nan)
    grids[:, row[valid], column[valid]] = u[valid], v[valid]
    return GriddedField.filled(xs, ys, *grids)


def _axis(values: Reals) -> tuple[Reals, Indices]:
    """The grid lines, and the line of each value. Values that differ by rounding share one."""
    exact, position = np.unique(values, return_inverse=True)
    gaps = np.diff(exact, prepend=exact[0])
    is_new = gaps > min(1e-2 * gaps.max(), 1e-4 * np.ptp(exact))
    is_new[0] = True
    return exact[is_new], (np.cumsum(is_new) - 1)[position]
