"""Evaluates a user's callable as a field, whichever way it returns the components."""

from itertools import islice

import numpy as np

from vectomo._types import Complexes, Field, Reals
from vectomo.errors import InputError

_PROBES = 5  # more points than components, so that the two cannot be confused


def components(field: Field, x: Reals, y: Reals) -> tuple[Reals, ...]:
    """Return f1 and f2, or a tensor's f11, f12 and f22, in the shape of x.

    The callable may take arrays or only single numbers. It may return the components, a complex
    array f1 + i f2, or an array with one row per point.
    """
    shape, x, y = x.shape, x.ravel(), y.ravel()
    try:
        values = field(x, y)
    except (TypeError, ValueError):  # what math.sin and `if x > 0` raise on arrays
        values = np.array([field(*point) for point in zip(x.tolist(), y.tolist(), strict=True)]).T
    if isinstance(values, np.ndarray):
        if values.dtype.kind == "c" and values.shape == x.shape:
            values = values.real, values.imag
        elif values.shape in ((x.size, 2), (x.size, 3)) and values.shape[1] != x.size:
            values = values.T
    try:
        parts = [np.broadcast_to(np.asarray(part, float), x.shape) for part in islice(values, 4)]
    except (TypeError, ValueError):
        parts = []
    if len(parts) not in (2, 3):
        raise InputError(
            "a field must take (x, y) and return two components (f1, f2), or three for a tensor "
            "(f11, f12, f22)."
        )
    return tuple(part.reshape(shape) for part in parts)


def count_components(field: Field, point: complex) -> int:
    """Return 2 for a vector field and 3 for a tensor field, which must be defined at the point."""
    return len(components(field, np.full(_PROBES, point.real), np.full(_PROBES, point.imag)))


def sample(field: Field, points: Complexes) -> Complexes:
    """Return f1 + i f2 at the points."""
    parts = components(field, points.real, points.imag)
    if len(parts) == 3:
        raise InputError("the field is a tensor, which only rays measure. Give a vector field.")
    return parts[0] + 1j * parts[1]
