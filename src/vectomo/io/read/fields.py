"""Reads gridded fields."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from vectomo import limits
from vectomo._types import FilePath, Indices, Reals
from vectomo.errors import InputError, errors_prefixed_with, warn
from vectomo.fields.gridded import GriddedField, GriddedTensor
from vectomo.io.interpret.flags import good_rows, guess_good_vectors
from vectomo.io.interpret.missing_values import without_sentinels
from vectomo.io.interpret.places import Origin, continuous, projected_field
from vectomo.io.interpret.roles import FLAGS
from vectomo.io.read.broadcasting import grid_layouts
from vectomo.io.read.file_arrays import FileArrays
from vectomo.io.read.opening import read_arrays
from vectomo.io.read.request import Columns, Kind, Missing, Request, Select

FIELD = Kind("field", ("x", "y", "u", "v"), FLAGS)
_TENSOR = ("f11", "f12", "f22")
TENSOR_FIELD = Kind("field", ("x", "y", *_TENSOR), FLAGS, telling=_TENSOR)

_MOST_NODES_PER_VECTOR = 20  # a table may leave out masked vectors, but scattered ones fill less
# Coordinates are on one grid line if they differ by less than this share of the widest step,
# and also by less than this share of the whole range.
_ROUNDING_OF_STEP, _ROUNDING_OF_RANGE = 1e-2, 1e-4


def read_field(
    path: FilePath,
    *,
    columns: Columns | None = None,
    missing: Missing | None = None,
    select: Select | None = None,
    project: bool | Origin = False,
) -> GriddedField | GriddedTensor:
    """Read a field on a rectangular grid from a table, Tecplot, NetCDF, .npz or .mat.

    The file holds x, y, u and v, under these or other usual names, and may flag bad vectors.
    A tensor has f11, f12 and f22 in place of u and v. docs/files.md describes the layouts.

    Parameters
    ----------
    path : str or path-like
        The file, which may be compressed or a pipe. "-" is standard input.
    columns : mapping, optional
        The name in the file, or the column's number from 1, for each role that the file does
        not name in a usual way, such as ``{"u": "u100", "v": "v100", "invalid": "flag"}``.
        The roles "valid", "invalid" and "ignore" state the sense of a flag.
    missing : float or sequence of float, optional
        Values that mark a missing entry. The usual ones, such as -9999, are found with a warning.
    select : mapping, optional
        One time, level, zone or sheet of the file, by value or by position, such as
        ``{"time": "2024-05-17T12:00", "depth": "#0"}``.
    project : bool or (float, float)
        Convert longitude and latitude to metres on a local plane. Its origin is the middle of
        the grid, or the given (longitude, latitude). The field's `origin` records it.

    Returns
    -------
    GriddedField
        A callable (x, y) -> (f1, f2) that interpolates bilinearly. Missing and flagged vectors
        are filled from their neighbours, and `valid` marks the others. A tensor gives
        (f11, f12, f22).

    Raises
    ------
    InputError
        If the file cannot be read as a field. The message names the file, the cause and the cure.

    Warns
    -----
    VectomoWarning
        For each guess, such as the sense of a flag, and if degrees distort the grid.
    """
    request = Request.of([FIELD, TENSOR_FIELD], columns, missing, select)
    with errors_prefixed_with(path):
        return field_from(read_arrays(path, request), project)


def field_from(file: FileArrays, project: bool | Origin = False) -> GriddedField | GriddedTensor:
    """Make a field of a file's arrays."""
    orders = [FIELD.required, (*FIELD.required, "flag")]
    if file.unnamed and np.isin(file.unnamed[-1][1], (0, 1)).all():
        orders.append((*FIELD.required, "flag", "mask"))
    file = file.named_by_position(
        *orders, quiet=file.vendor.has_fixed_order and len(file.unnamed) == 4
    )
    parts = _TENSOR if file.kind == TENSOR_FIELD else ("u", "v")
    file.require(("x", "y", *parts))
    if set(file.dims.get("u", ())) != set(file.dims.get("v", ())):
        warn(
            "u and v have different dimensions, as on a staggered grid, but were both placed at "
            "(x, y). Interpolate them to the same points first."
        )
    file = without_sentinels(file, coordinates=("x", "y")).in_one_unit("x", "y")
    file, projection = continuous(file, ["x"], ["y"], project)
    table = {
        role: v.ravel() for role, v in grid_layouts(file, parts[0], along_rows=["y"])[0].items()
    }
    placed = np.isfinite(table["x"]) & np.isfinite(table["y"])
    if placed.sum() < 4:
        raise InputError("has too few vectors with a place (x, y) to make a grid.")
    file = replace(file, arrays={role: values[placed] for role, values in table.items()})

    good, unknown_flags = good_rows(file)
    if file.vendor.masks_with_zeros and "u" in parts:
        good = good & ((file.arrays["u"] != 0) | (file.arrays["v"] != 0))
    kept = {role: np.where(good, file.arrays[role], np.nan) for role in parts}
    file = without_sentinels(replace(file, arrays=file.arrays | kept), parts).in_one_unit(*parts)
    xs, ys, nodes = _grid(file, parts)

    def on_grid(role: str) -> Reals:
        grid = np.full(ys.size * xs.size, np.nan)
        grid[nodes] = file.arrays[role]
        return grid.reshape(ys.size, xs.size)

    grids = [on_grid(part) for part in parts]
    invalid = ~np.isfinite(grids).all(axis=0)
    vectors = np.where(invalid, np.nan, grids[0]) + 1j * np.where(invalid, np.nan, grids[1])
    for role in unknown_flags:
        invalid |= ~guess_good_vectors(file, role, on_grid(role), vectors)
    kind = GriddedTensor if parts == _TENSOR else GriddedField
    field: Any = kind.filled(xs, ys, *(np.where(invalid, np.nan, grid) for grid in grids))
    return field if projection is None else projected_field(field, projection)


def is_grid(x: Reals, y: Reals) -> bool:
    """Return whether points lie on the nodes of a rectangular grid, one to a node."""
    placed = np.isfinite(x) & np.isfinite(y)
    if placed.sum() < 4:
        return False
    (xs, column), (ys, row) = _axis(x[placed]), _axis(y[placed])
    return _fills(xs, ys, row.size) and np.unique(row * xs.size + column).size == row.size


def _grid(file: FileArrays, parts: tuple[str, ...]) -> tuple[Reals, Reals, Indices]:
    """Return the grid lines, and each vector's node, counted row by row."""
    x, y = file.arrays["x"], file.arrays["y"]
    (xs, column), (ys, row) = _axis(x), _axis(y)
    if not _fills(xs, ys, x.size):
        raise InputError(
            f"its {x.size:,} vectors have {xs.size:,} different x and {ys.size:,} different y, "
            "so they do not lie on a rectangular grid. Interpolate them onto one."
        )
    nodes = row * xs.size + column
    # Zones may share an edge, and a global grid may repeat a meridian: equal vectors are no fault.
    last = np.empty(xs.size * ys.size, int)
    last[nodes] = np.arange(nodes.size)
    for values in (file.arrays[part] for part in parts):
        differs = (values != values[last[nodes]]) & ~(
            np.isnan(values) & np.isnan(values[last[nodes]])
        )
        if differs.any():
            k = differs.argmax()
            raise InputError(
                f"has more than one vector at ({x[k]:g}, {y[k]:g}). Keep one frame per file, or "
                "choose one by a column or a zone, as in --select time=#0 or --select zone=1."
            )
    return xs, ys, nodes


def _fills(xs: Reals, ys: Reals, count: int) -> bool:
    """Return whether `count` vectors are enough for a grid, with two or more to a line."""
    most = min(_MOST_NODES_PER_VECTOR * count, limits.MAX_ARRAY_VALUES)
    return xs.size * ys.size <= most and 2 * max(xs.size, ys.size) <= count


def _axis(values: Reals) -> tuple[Reals, Indices]:
    """Return the grid lines, and the line of each value. Rounding makes no new line."""
    exact, position = np.unique(values, return_inverse=True)
    gaps = np.diff(exact, prepend=exact[0])
    is_new = gaps > min(_ROUNDING_OF_STEP * gaps.max(), _ROUNDING_OF_RANGE * np.ptp(exact))
    is_new[0] = True
    return exact[is_new], (np.cumsum(is_new) - 1)[position]
