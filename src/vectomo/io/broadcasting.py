"""Lines up vectors with the two-dimensional arrays whose axes they describe."""

from collections.abc import Collection

import numpy as np

from vectomo._types import Reals
from vectomo.errors import InputError
from vectomo.io.file_arrays import FileArrays


def layouts(
    contents: FileArrays, arrays: dict[str, Reals], main: str, along_rows: Collection[str]
) -> list[dict[str, Reals]]:
    """The ways to broadcast all arrays to the shape of `main`: two for a square, else one.

    Vectors named in `along_rows` run along one axis and all others along the other. Where both
    ways fit, the first has `along_rows` on the first axis.
    """
    squeezed = {name: np.squeeze(values) for name, values in arrays.items()}
    shape = squeezed[main].shape
    if len(shape) > 2:
        raise InputError(
            f"{main} has the shape {arrays[main].shape}, but at most two axes may be longer "
            "than 1. Save one time or level of it."
        )
    found = []
    for flipped in (False, True)[: max(len(shape), 1)]:
        placed = {}
        for name, values in squeezed.items():
            order = _axes(contents, arrays, name, main)
            if values.ndim == 2:
                turn = order == [1, 0] if order else values.shape != shape
                placed[name] = values.T if turn else values
            elif values.ndim == 1 and len(shape) == 2:
                first = order == [0] if order else (name in along_rows) != flipped
                placed[name] = values[:, None] if first else values
            else:
                placed[name] = values
        try:
            found.append({name: np.broadcast_to(v, shape) for name, v in placed.items()})
        except ValueError:
            continue
        if contents.dims or all(values.ndim != 1 for values in squeezed.values()):
            break
    if not found:
        shapes = ", ".join(f"{name} {values.shape}" for name, values in arrays.items())
        raise InputError(
            f"the shapes do not fit together: {shapes}. Give arrays of one shape, or vectors "
            f"that match the axes of {main}."
        )
    return found


def _axes(contents: FileArrays, arrays: dict[str, Reals], name: str, main: str) -> list[int]:
    """The axes of `main` that an array shares, if the file names its dimensions."""
    own, target = (
        [
            dim
            for dim, size in zip(contents.dims.get(n, ()), arrays[n].shape, strict=False)
            if size > 1
        ]
        for n in (name, main)
    )
    return [target.index(dim) for dim in own] if set(own) <= set(target) else []
