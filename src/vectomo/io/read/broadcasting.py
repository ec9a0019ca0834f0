"""Lines up vectors with the arrays whose axes they describe."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo.errors import InputError
from vectomo.io.read.file_arrays import FileArrays

Arrays = dict[str, NDArray[Any]]


def grid_layouts(file: FileArrays, main: str, along_rows: Collection[str]) -> list[Arrays]:
    """Return the ways to broadcast all arrays to the shape of `main`: two for a square, else one.

    Vectors named in `along_rows` run along one axis and all others along the other. Where both
    ways fit, the first has `along_rows` on the first axis.
    """
    squeezed = {name: np.squeeze(values) for name, values in file.arrays.items()}
    shape, dims = squeezed[main].shape, long_dimensions(file)
    if len(shape) > 2:
        axes = dims.get(main) or [f"axis{k + 1}" for k in range(len(shape))]
        example = axes[0] if main in dims else axes[int(np.argmin(shape))]
        sizes = ", ".join(f"{axis} {size}" for axis, size in zip(axes, shape, strict=True))
        raise InputError(
            f"{main} has the axes {sizes}, but at most two may be longer than 1. Choose one time "
            f"or level of it, as in --select {example}=#0."
        )
    if named := by_dimension_names(squeezed, dims, main):
        return [named]
    found = []
    for flipped in (False, True)[: max(len(shape), 1)]:
        placed = {}
        for name, values in squeezed.items():
            if values.ndim == 2:
                placed[name] = values if values.shape == shape else values.T
            elif values.ndim == 1 and len(shape) == 2 and (name in along_rows) != flipped:
                placed[name] = values[:, None]
            else:
                placed[name] = values
        try:
            found.append({name: np.broadcast_to(v, shape) for name, v in placed.items()})
        except ValueError:
            continue
        if all(values.ndim != 1 for values in squeezed.values()):
            break
    if not found:
        raise misfit_error(file, main)
    return found


def long_dimensions(file: FileArrays) -> dict[str, tuple[str, ...]]:
    """Return the names of each array's axes that are longer than 1, if the file has any."""
    return {
        role: tuple(d for d, size in zip(dims, file.arrays[role].shape, strict=False) if size != 1)
        for role, dims in file.dims.items()
        if role in file.arrays
    }


def by_dimension_names(
    squeezed: Arrays, dims: Mapping[str, tuple[str, ...]], main: str
) -> Arrays | None:
    """Broadcast all arrays to the shape of `main`, or return None if their names do not fit."""
    if main not in dims or len(set(dims[main])) < len(dims[main]):
        return None
    sizes = dict(zip(dims[main], squeezed[main].shape, strict=True))
    placed = {}
    for role, values in squeezed.items():
        own = dims.get(role, ())
        if tuple(sizes.get(dim) for dim in own) != values.shape:
            return None
        ordered = values.transpose([own.index(dim) for dim in sizes if dim in own])
        spread = ordered.reshape([size if dim in own else 1 for dim, size in sizes.items()])
        placed[role] = np.broadcast_to(spread, squeezed[main].shape)
    return placed


def misfit_error(file: FileArrays, main: str) -> InputError:
    """Return the error for arrays that cannot be lined up."""
    shapes = ", ".join(f"{name} {values.shape}" for name, values in file.arrays.items())
    return InputError(
        f"the shapes do not fit together: {shapes}. Give arrays of one shape, or vectors that "
        f"match the axes of {main}."
    )
