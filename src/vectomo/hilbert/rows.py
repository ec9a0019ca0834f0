"""Step 5: the finite Hilbert inversion, on rows parallel to the chord."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from vectomo._types import Complexes, Reals
from vectomo.geometry.chord_axes import ChordAxes
from vectomo.geometry.domains import dot
from vectomo.geometry.hull import Hull
from vectomo.hilbert.backprojection import shadow
from vectomo.hilbert.fan import midpoints
from vectomo.hilbert.series import window
from vectomo.hilbert.tangents import Tangents

_SPARE_DEGREES = 3  # a wave needs more degrees than it has radians on half a row


@dataclass(frozen=True, eq=False)
class Rows:
    """Rows across the hull. Each lies in it from end to end.

    The row at phi has the offset (low + high) / 2 - (high - low) / 2 cos(phi), and its point at
    theta is middle - half cos(theta). Both run from 0 to pi, and the field is smooth in them.

    Attributes
    ----------
    heading
        The rows' direction in radians.
    low, high
        The offsets of the hull's two sides.
    offset, ends
        Each row's offset, and the parameters at which it leaves and enters the domain.
    middle, half
        Each row's middle, as a distance along it, and its half-length.
    """

    heading: float
    low: float
    high: float
    offset: Reals
    ends: Reals
    middle: Reals
    half: Reals

    @classmethod
    def of(cls, hull: Hull, count: Callable[[float], int]) -> "Rows":
        """Return as many rows as `count` gives for the hull's depth."""
        domain, e = hull.domain, ChordAxes.of(hull).heading
        heading = float(np.angle(e))
        tangents = Tangents.of(domain, np.array([heading]))
        low, high = (float(side[0]) for side in shadow(hull, tangents))
        phi = midpoints(count(high - low))
        offset = (low + high) / 2 - (high - low) / 2 * np.cos(phi)
        ends = tangents.crossings(offset[None])
        stop, start = dot(e, domain.boundary(ends[:, 0]))
        middle, half = (stop + start) / 2, (stop - start) / 2
        return cls(heading, low, high, offset, ends, middle, half)

    def points(self, count: int) -> Complexes:
        """Return `count` points of each row, at even steps of theta."""
        along = self.middle[:, None] - np.outer(self.half, np.cos(midpoints(count)))
        return np.exp(1j * self.heading) * (along + 1j * self.offset[:, None])


def inverted(rows: Rows, hilbert: Reals, integrals: Reals, smoothing: float) -> Reals:
    r"""Return functions at the rows' points, from their Hilbert transforms there.

    The last axes of `hilbert` are row and point, and that of `integrals` is the row.

    Notes
    -----
    With x = cos(theta) on a row, the transform g gives the Chebyshev moments of f for n > 0, and
    the row's own integral gives that for n = 0:

    .. math:: \int_0^\pi f \sin\theta \cos n\theta \, d\theta
        = -\int_0^\pi g \sin\theta \sin n\theta \, d\theta

    They give f's Legendre series. Summing that avoids a division by sin(theta) at the row's ends.
    """
    count = hilbert.shape[-1]
    theta, n = midpoints(count), np.arange(count)
    # The points run against x, which changes the transform's sign.
    moments = hilbert @ (np.sin(theta)[:, None] * np.sin(np.outer(theta, n)) * (math.pi / count))
    moments[..., 0] = integrals / rows.half
    polynomials = legendre.legvander(np.cos(theta), count - 1)
    in_cosines = np.cos(np.outer(n, theta)) @ polynomials * (np.where(n, 2, 1) / count)[:, None]
    gain = window(n / (rows.half[:, None] / smoothing + _SPARE_DEGREES))
    return (moments @ in_cosines * (n + 0.5) * gain) @ polynomials.T
