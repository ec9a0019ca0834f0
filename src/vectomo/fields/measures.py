"""How far an estimate is from the truth. Vectors are complex, f1 + i f2."""

import numpy as np
from numpy.typing import ArrayLike

from vectomo._types import Complexes, Reals

BAND = 1.959964  # the normal 97.5% quantile: a 95% band's half-width, in standard deviations


def rms(values: Complexes, weights: Reals | None = None) -> float:
    """Return the root mean square of the lengths of the values."""
    return float(np.sqrt(np.average(np.abs(values) ** 2, weights=weights)))


def relative_error(estimate: Complexes, truth: Complexes, weights: Reals | None = None) -> float:
    """Return the relative L2 error. The weights are the areas that the points stand for."""
    return rms(estimate - truth, weights) / rms(truth, weights)


def tensor_error(estimate: ArrayLike, truth: ArrayLike, weights: Reals | None = None) -> float:
    """Return the relative L2 error of (f11, f12, f22), in the Frobenius norm: f12 counts twice."""
    sizes = [
        np.sqrt(f11**2 + 2 * f12**2 + f22**2)
        for f11, f12, f22 in (np.subtract(estimate, truth), np.asarray(truth))
    ]
    return rms(sizes[0], weights) / rms(sizes[1], weights)


def coverage(error: Complexes, std: Complexes) -> float:
    """Return the share of all components whose 95% band holds the truth."""
    return float(
        np.mean([np.abs(error.real) <= BAND * std.real, np.abs(error.imag) <= BAND * std.imag])
    )
