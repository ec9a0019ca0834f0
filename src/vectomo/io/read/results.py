"""Reads stored results."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from vectomo._types import FilePath
from vectomo.components import SAMPLED, quantities_in
from vectomo.errors import InputError, errors_prefixed_with
from vectomo.geometry.domains import parse_domain
from vectomo.geometry.hull import Hull
from vectomo.geometry.mesh import Mesh
from vectomo.io.interpret.times import as_instants
from vectomo.io.read.broadcasting import Arrays, grid_layouts, misfit_error
from vectomo.io.read.file_arrays import FileArrays
from vectomo.io.read.opening import read_arrays
from vectomo.io.read.request import Kind, Request
from vectomo.measurement.paths import ENDS, as_frames
from vectomo.reconstruction import Reconstruction, as_points, from_samples, places_of

_MESH = ("vertex_x", "vertex_y", "triangles")
_POINTS = ("x", "y")
_GRID_AXES = {"y": 1, "x": 2}
_STORED = (*_POINTS, *SAMPLED, "frame")  # lon and lat follow from the details
RESULT = Kind("result", _STORED[:4], (*_STORED[4:], *_MESH, "layout"))


def read_result(path: FilePath) -> Reconstruction:
    """Read a result that `write` or the command stored.

    Parameters
    ----------
    path : str or path-like
        A .nc, .npz or .mat file, or a text table. "-" is standard input.

    Returns
    -------
    Reconstruction
        The stored samples, with the frame as their first axis if there are frames. It cannot be
        evaluated at other points. From a text table it has no geometry and no details.

    Raises
    ------
    InputError
        If the file is not a result, or a newer release wrote it.
    """
    with errors_prefixed_with(path):
        return result_from(read_arrays(path, Request.of([RESULT])))


def holds_result(file: FileArrays) -> bool:
    """Return whether a file has the components of a result."""
    return bool(quantities_in(file.arrays))


def result_from(file: FileArrays) -> Reconstruction:
    """Make a result of a file's arrays."""
    arrays, details = file.arrays, file.note("details", {})
    file.require(_POINTS if holds_result(file) else RESULT.required)
    stored = {name: arrays[name] for name in _STORED if name in arrays}
    samples, main = replace(file, arrays=stored), quantities_in(arrays)[0].names[0]
    shaped = _with_frames if "frame" in arrays else _one_frame
    columns: dict[str, Any] = (_on_a_grid if "grid_step" in details else shaped)(samples, main)
    if float(file.notes.get("format_version", 0)) >= 3:  # format 2 had another projection
        columns |= places_of(as_points(columns["x"], columns["y"]), details)
    hull = mesh = None
    with suppress(KeyError, InputError):  # tables, paths and custom domains have no hull
        domain = parse_domain(file.notes["domain"])
        hull = Hull.from_degrees(domain, file.note("arcs_degrees", []))
    if arrays.keys() >= set(_MESH):
        vertices = as_points(arrays["vertex_x"], arrays["vertex_y"]).ravel()
        mesh = Mesh(vertices, arrays["triangles"].astype(np.int64))
    if "layout" in arrays and arrays["layout"].shape[-1:] == (len(ENDS),):
        columns["layout"] = arrays["layout"]
    return from_samples(
        hull,
        mesh,
        **columns,
        method=str(file.notes.get("method", "unknown")),
        details=details,
        warnings=tuple(file.note("warnings", [])),
    )


def _on_a_grid(file: FileArrays, main: str) -> Arrays:
    values = dict(file.arrays)
    x, y = np.meshgrid(values.pop("x").ravel(), values.pop("y").ravel())
    axes, shape = {"x": x, "y": y}, x.shape
    if "frame" in values:
        axes["frame"] = as_frames(as_instants(values.pop("frame"))).ravel()
        shape = (axes["frame"].size, *shape)
    for name, part in values.items():  # another program may have turned the arrays
        if len(dims := file.dims.get(name, ())) == part.ndim:
            values[name] = part.transpose(np.argsort([_GRID_AXES.get(dim, 0) for dim in dims]))
    sizes = [size for size in shape if size != 1]
    if any(list(np.squeeze(part).shape) != sizes for part in values.values()):
        raise misfit_error(file, main)
    return axes | {name: part.reshape(shape) for name, part in values.items()}


def _one_frame(file: FileArrays, main: str) -> Arrays:
    if len({values.shape for values in file.arrays.values()}) > 1:
        return grid_layouts(file, main, along_rows=["y"])[0]
    if file.dims:
        return file.arrays
    # MATLAB has no vectors, only matrices.
    return {name: np.atleast_1d(np.squeeze(values)) for name, values in file.arrays.items()}


def _with_frames(file: FileArrays, main: str) -> Arrays:
    values = dict(file.arrays)
    frame = as_frames(as_instants(values.pop("frame"))).ravel()
    if all(part.size == frame.size for part in values.values()):
        return _from_rows(frame, values)
    points = {name: values.pop(name) for name in "xy"}
    if not file.dims:
        points = {name: np.atleast_1d(np.squeeze(part)) for name, part in points.items()}
    shape = (frame.size, *points["x"].shape)
    sizes = [size for size in shape if size != 1]
    if any(list(np.squeeze(part).shape) != sizes for part in values.values()):
        raise misfit_error(file, main)
    return {"frame": frame, **points, **{name: v.reshape(shape) for name, v in values.items()}}


def _from_rows(frame: Any, table: Arrays) -> Arrays:
    """Fold a table in which every frame lists the same points in the same order."""
    frames, counts = np.unique(frame, return_counts=True)
    order = np.argsort(frame, kind="stable")
    if counts.size and np.all(counts == counts[0]):
        folded = {name: v.ravel()[order].reshape(frames.size, -1) for name, v in table.items()}
        points = {name: folded[name][0] for name in "xy"}
        if all(np.allclose(folded[n], points[n], rtol=0, atol=0, equal_nan=True) for n in "xy"):
            return folded | points | {"frame": frames}
    raise InputError(
        "its frames do not all have the same points in the same order, so it may be truncated. "
        "Save it again."
    )
