"""A polynomial field on an ellipse, evaluated at any number of points in bounded memory."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vectomo._threads import serial_blas, side_by_side
from vectomo._types import Complexes, Reals
from vectomo.geometry.domains import Ellipse
from vectomo.spectral.basis import Basis
from vectomo.spectral.zernike import polynomials, wirtinger_derivatives

_TABLE_ENTRIES = 2**19  # polynomials x points held at once


@dataclass(frozen=True, eq=False)
class SeriesModel:
    """Coefficients with mean `mean` and covariance spread @ spread.T.

    `unresolved` is the mean square of the field beyond the basis's degree.
    """

    ellipse: Ellipse
    basis: Basis
    mean: Reals
    spread: Reals | None = None
    unresolved: float = 0.0

    def values(self, points: Complexes) -> Complexes:
        series = self.basis.to_zernike @ self.mean
        return self._sum(lambda table: self._push_forward(series @ table), points)

    def deviations(self, points: Complexes) -> Complexes | None:
        if self.spread is None:
            return None
        series = (self.basis.to_zernike @ self.spread).T
        images = self._push_forward(np.array([1, 1j]))
        linear_map = np.stack([images.real, images.imag])

        def of_components(table: Complexes) -> Complexes:
            g = (series @ table).view(float).reshape(len(series), -1, 2)
            g1, g2 = g[..., 0], g[..., 1]
            v1, v12, v2 = (np.einsum("dp,dp->p", *pair) for pair in ((g1, g1), (g1, g2), (g2, g2)))
            v1, v2 = v1 + self.unresolved / 2, v2 + self.unresolved / 2
            f1, f2 = (np.sqrt(a * a * v1 + 2 * a * b * v12 + b * b * v2) for a, b in linear_map)
            return f1 + 1j * f2

        return self._sum(of_components, points)

    def derivatives(self, points: Complexes) -> Complexes:
        series = np.stack(
            wirtinger_derivatives(self.basis.degree, self.basis.to_zernike @ self.mean)
        )
        steps = self.ellipse.shrink(np.array([1, 1j]))

        def div_curl(table: Complexes) -> Complexes:
            d_dz, d_dconj = series @ table
            d_dx, d_dy = (
                self._push_forward(d_dz * step + d_dconj * step.conjugate()) for step in steps
            )
            return d_dx - 1j * d_dy

        return self._sum(div_curl, points)

    def _push_forward(self, g: Complexes) -> Complexes:
        """f from its pull-back g: size L^-T g."""
        e = self.ellipse
        return e.axis * (g.real * (e.size / e.a) + 1j * (g.imag * (e.size / e.b)))

    def _sum(self, reduce: Callable[[Complexes], Complexes], points: Complexes) -> Complexes:
        on_disc = self.ellipse.shrink(points - self.ellipse.centre)
        result = np.empty(points.size, complex)
        size = 2 * _TABLE_ENTRIES // max(self.basis.size, 1000)

        def fill(first: int) -> None:
            batch = slice(first, first + size)
            result[batch] = reduce(polynomials(self.basis.degree, on_disc[batch]))

        with serial_blas():
            side_by_side(fill, range(0, points.size, size))
        return result
