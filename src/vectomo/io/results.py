"""Reads the points at which a result is wanted, and stored results."""

from contextlib import suppress
from typing import Any

import numpy as np

from vectomo._types import FilePath, Reals
from vectomo.errors import InputError, errors_prefixed_with
from vectomo.geometry.domains import parse_domain
from vectomo.geometry.hull import Hull
from vectomo.geometry.mesh import Mesh
from vectomo.io.broadcasting import layouts
from vectomo.io.file_arrays import FileArrays
from vectomo.io.opening import read_arrays
from vectomo.reconstruction import COLUMNS, Reconstruction, as_points

NAMES = (*COLUMNS, "vertex_x", "vertex_y", "triangles")


def read_points(path: FilePath) -> tuple[Reals, Reals]:
    """The columns x and y, in the file's order."""
    with errors_prefixed_with(path):
        contents = read_arrays(path, ("x", "y"))
        arrays = contents.named(("x", "y"))
        contents.require(arrays, ("x", "y"))
        if arrays["x"].size != arrays["y"].size or not arrays["x"].size:
            raise InputError("needs as many x as y, and at least one point.")
        points = as_points(arrays["x"].ravel(), arrays["y"].ravel())
        if not np.isfinite(points).any():
            raise InputError("no row has both x and y. Fill them in.")
        return points.real, points.imag


def read_result(path: FilePath) -> Reconstruction:
    """Read a result that `write` stored. It holds the samples, and cannot give other points."""
    with errors_prefixed_with(path):
        return result_from(read_arrays(path, NAMES))


def result_from(contents: FileArrays) -> Reconstruction:
    arrays = contents.arrays
    contents.require(arrays, COLUMNS[:4])
    columns: dict[str, Any] = {name: arrays[name] for name in COLUMNS if name in arrays}
    if len({values.shape for values in columns.values()}) > 1:
        columns = layouts(contents, columns, "f1", ("y",))[0]
    elif not contents.dims:  # MATLAB has no vectors, only matrices
        columns = {name: np.atleast_1d(np.squeeze(values)) for name, values in columns.items()}
    hull = mesh = None
    with suppress(KeyError, InputError):  # tables and custom domains have no geometry
        domain = parse_domain(contents.notes["domain"])
        hull = Hull.from_degrees(domain, contents.note("arcs_degrees", []))
    if {"vertex_x", "vertex_y", "triangles"} <= arrays.keys():
        vertices = as_points(arrays["vertex_x"], arrays["vertex_y"]).ravel()
        mesh = Mesh(vertices, arrays["triangles"].astype(np.int64))
    return Reconstruction(
        **columns,
        method=str(contents.notes.get("method", "unknown")),
        details=contents.note("details", {}),
        warnings=tuple(contents.note("warnings", [])),
        _hull=hull,
        _mesh=mesh,
    )
