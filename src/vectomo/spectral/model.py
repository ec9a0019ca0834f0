"""A polynomial field on an ellipse, evaluated at any number of points in bounded memory."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo._threads import serial_blas, side_by_side
from vectomo._types import Complexes, Named, Reals
from vectomo.errors import InputError
from vectomo.geometry.domains import Ellipse
from vectomo.measurement.rays import MOMENTS, Rays, places_of
from vectomo.reconstruction import as_vector
from vectomo.spectral.basis.resampling import on_the_disc
from vectomo.spectral.basis.series import Basis
from vectomo.spectral.basis.zernike import fourier_sum, polynomials, wirtinger_derivatives
from vectomo.spectral.forward.lines import Lines
from vectomo.spectral.forward.projector import Projector
from vectomo.spectral.forward.ray_data import units_of
from vectomo.spectral.predict.instrument import Instrument
from vectomo.spectral.predict.variance import LineVariance

_TABLE_ENTRIES = 2**19  # polynomials x points held at once
# A table of the polynomials is quicker than a Fourier sum up to this degree, or for so few points.
_HIGHEST_TABLED, _FEW_POINTS = 32, 500
_BLUR = 0.06  # radians; so near lines make up for having only a few draws of the error


@dataclass(frozen=True, eq=False)
class Spread:
    """Errors of the coefficients with covariance columns @ columns.T, and of all finer detail."""

    columns: Reals
    unresolved: float  # the mean square of the field beyond the basis's degree


@dataclass(frozen=True, eq=False)
class Series:
    """A field given by its coefficients, and what is known of its error."""

    ellipse: Ellipse
    basis: Basis
    mean: Reals
    #: A callable takes points of the unit disc, and gives the variances of f1 + i those of f2.
    error: Spread | Callable[[Complexes], Complexes] | None = None
    scale_deviation: float = 0.0  # the relative standard deviation of a factor on the whole field
    draws: Reals | None = None  # rows of typical errors of the coefficients, if `error` is a map
    instrument: Instrument | None = None

    def predict(self, rays: Rays) -> tuple[Named, Named]:
        """What the rays would measure, and the standard deviation of the miss, by moment.

        Only their lines, sensors and stated deviations are used. A ray without a line gives NaN.
        """
        if not isinstance(rays, Rays):
            raise InputError(f"a result from rays predicts Rays, not {type(rays).__name__}.")
        if rays.I2 is not None and self.basis.rank == 1:
            raise InputError("these rays have I2, so they are a tensor's. The result is a vector.")
        assert self.instrument is not None
        placed = np.isfinite(rays.x) & np.isfinite(rays.y) & np.isfinite(rays.angle)
        names = MOMENTS[: self.basis.rank + 1]
        values, deviations = np.full((2, len(names), len(rays)), np.nan)
        if placed.any():
            rays = rays if placed.all() else rays[placed]
            lines, sensor = (
                Lines.of(self.ellipse, places_of(rays), rays.angle),
                self.instrument.sensors_of(rays),
            )
            with serial_blas():
                signals = Projector(lines, self.basis).forward(self.mean)
                variances = self._line_variance.on(lines)
            for k, unit in enumerate(units_of(self.ellipse)[: len(names)]):
                values[k, placed], noise = self.instrument.read(rays, k, unit * signals[k], sensor)
                deviations[k, placed] = np.sqrt(unit**2 * variances[k] + noise)
        return dict(zip(names, values, strict=True)), dict(zip(names, deviations, strict=True))

    @cached_property
    def _line_variance(self) -> LineVariance:
        if isinstance(self.error, Spread):
            return LineVariance.of(self.basis, self.error.columns)
        assert self.draws is not None
        return LineVariance.of(self.basis, self.draws.T / np.sqrt(len(self.draws)), _BLUR)

    def _fill(
        self, result: NDArray[Any], reduce: Callable[[Complexes], NDArray[Any]], points: Complexes
    ) -> None:
        """Reduce the table of the polynomials, batch by batch, into the last axis of `result`."""
        self._fill_on_disc(result, reduce, self.ellipse.shrink(points - self.ellipse.centre))

    def _quadratic(
        self, reduce: Callable[[Complexes], Reals], count: int, points: Complexes
    ) -> Reals:
        """Evaluate `count` variances. They are polynomials, so many points need few samples."""

        def direct(on_disc: Complexes) -> Reals:
            self._fill_on_disc(result := np.empty((count, on_disc.size)), reduce, on_disc)
            return result

        on_disc = self.ellipse.shrink(points - self.ellipse.centre)
        return on_the_disc(direct, 2 * self.basis.degree, on_disc)

    def _fill_on_disc(
        self, result: NDArray[Any], reduce: Callable[[Complexes], NDArray[Any]], on_disc: Complexes
    ) -> None:
        size = 2 * _TABLE_ENTRIES // max(self.basis.size, 1000)

        def fill(first: int) -> None:
            batch = slice(first, first + size)
            result[..., batch] = reduce(polynomials(self.basis.degree, on_disc[batch]))

        with serial_blas():
            side_by_side(fill, range(0, on_disc.size, size))


@dataclass(frozen=True, eq=False)
class SeriesModel(Series):
    """A vector field."""

    def values(self, points: Complexes) -> Named:
        return as_vector(self.vectors(points))

    def vectors(self, points: Complexes) -> Complexes:
        series = self.basis.to_zernike @ self.mean
        on_disc = self.ellipse.shrink(points - self.ellipse.centre)
        quick = (np.abs(on_disc) <= 1) & (self.basis.degree > _HIGHEST_TABLED)
        values = np.empty(points.size, complex)
        if quick.sum() > _FEW_POINTS:
            values[quick] = fourier_sum(self.basis.degree, series, on_disc[quick])
        else:
            quick[:] = False
        values[~quick] = self._sum(lambda table: series @ table, points[~quick])
        return push_forward(self.ellipse, values)

    def deviations(self, points: Complexes) -> Named:
        if self.error is None:
            return {}
        if isinstance(self.error, Spread):
            variances = self._variances(self.error, points)
        else:
            variances = self.error(self.ellipse.shrink(points - self.ellipse.centre))
        pairs = variances.view(float)
        if self.scale_deviation:
            pairs = pairs + (self.scale_deviation * self.vectors(points).view(float)) ** 2
        return as_vector(np.sqrt(pairs).view(complex))

    def _variances(self, spread: Spread, points: Complexes) -> Complexes:
        series = (self.basis.to_zernike @ spread.columns).T
        images = push_forward(self.ellipse, np.array([1, 1j]))
        linear_map = np.stack([images.real, images.imag])

        def of_components(table: Complexes) -> Reals:
            g = (series @ table).view(float).reshape(len(series), -1, 2)
            g1, g2 = g[..., 0], g[..., 1]
            v1, v12, v2 = (np.einsum("dp,dp->p", *pair) for pair in ((g1, g1), (g1, g2), (g2, g2)))
            v1, v2 = v1 + spread.unresolved / 2, v2 + spread.unresolved / 2
            return np.array([a * a * v1 + 2 * a * b * v12 + b * b * v2 for a, b in linear_map])

        f1, f2 = self._quadratic(of_components, 2, points)
        return f1 + 1j * f2

    def derivatives(self, points: Complexes) -> Named:
        series = np.stack(
            wirtinger_derivatives(self.basis.degree, self.basis.to_zernike @ self.mean)
        )
        steps = self.ellipse.shrink(np.array([1, 1j]))

        def div_curl(table: Complexes) -> Complexes:
            d_dz, d_dconj = series @ table
            d_dx, d_dy = (
                push_forward(self.ellipse, d_dz * step + d_dconj * step.conjugate())
                for step in steps
            )
            return d_dx - 1j * d_dy

        both = self._sum(div_curl, points)
        return {"divergence": both.real, "curl": both.imag}

    def _sum(self, reduce: Callable[[Complexes], Complexes], points: Complexes) -> Complexes:
        result = np.empty(points.size, complex)
        self._fill(result, reduce, points)
        return result


def push_forward(ellipse: Ellipse, g: Complexes) -> Complexes:
    """The field f from its pull-back g to the unit disc: size L^-T g."""
    stretched = g.real * (ellipse.size / ellipse.a) + 1j * (g.imag * (ellipse.size / ellipse.b))
    return np.asarray(ellipse.axis * stretched)
