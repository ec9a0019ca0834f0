"""Evaluates a user's callable as a field, whichever way it returns the two components."""

import numpy as np

from vectomo._types import Complexes, Field, Reals
from vectomo.errors import InputError


def components(field: Field, x: Reals, y: Reals) -> tuple[Reals, Reals]:
    """Return f1 and f2 in the shape of x.

    The callable may take arrays or only single numbers. It may return a pair (f1, f2), a complex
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
        elif values.shape == (x.size, 2) and x.size != 2:
            values = values.T
    try:
        f1, f2 = (np.broadcast_to(np.asarray(part, float), x.shape) for part in values)
    except (TypeError, ValueError):
        raise InputError("a field must take (x, y) and return two components (f1, f2).") from None
    return f1.reshape(shape), f2.reshape(shape)


def sample(field: Field, points: Complexes) -> Complexes:
    """Return f1 + i f2 at the points."""
    f1, f2 = components(field, points.real, points.imag)
    return f1 + 1j * f2
