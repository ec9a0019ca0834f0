"""A polynomial tensor field on an ellipse, and its error bars."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vectomo._types import Complexes, Named, Reals
from vectomo.components import GROUPS
from vectomo.spectral.model import Series, Spread, push_forward
from vectomo.spectral.tensor.basis import transformed_units


@dataclass(frozen=True, eq=False)
class TensorModel(Series):
    """The field is f = P g P^T, where g lives on the unit disc and P is `push_forward`."""

    def values(self, points: Complexes) -> Named:
        series = self._of_components(self.mean)
        return self._named(lambda table: series @ table, points)

    def deviations(self, points: Complexes) -> Named:
        def of_components(table: Complexes) -> Reals:
            real = table.real + table.imag
            return np.asarray((self._covariances @ real * real).sum(axis=1))

        variances = np.maximum(self._quadratic(of_components, 3, points), 0)
        return dict(zip(GROUPS["tensor"], np.sqrt(variances), strict=True))

    def derivatives(self, _points: Complexes) -> Named:
        return {}

    @cached_property
    def _images(self) -> Reals:
        """f11, f12 and f22 of each unit tensor of the disc, indexed [component, coordinate]."""
        axes = push_forward(self.ellipse, np.array([1, 1j]))
        return transformed_units(np.stack([axes.real, axes.imag]))[:, [0, 0, 1], [0, 1, 1]].T

    @cached_property
    def _covariances(self) -> Reals:
        """The covariance of each component's series."""
        assert isinstance(self.error, Spread)
        columns = np.column_stack([self.error.columns, self.scale_deviation * self.mean])
        series = self._of_components(columns)
        covariances = np.stack([part @ part.T for part in series])
        # The first polynomial is 1, so this adds the same variance everywhere.
        covariances[:, 0, 0] += self.error.unresolved * (self._images**2).mean(axis=1)
        return covariances

    def _of_components(self, coefficients: Reals) -> Reals:
        """The series of f11, f12 and f22, for a vector of coefficients or for several columns."""
        series = (self.basis.to_zernike @ coefficients).reshape(3, -1, *coefficients.shape[1:])
        return np.tensordot(self._images, series, 1)

    def _named(self, reduce: Callable[[Reals], Reals], points: Complexes) -> Named:
        parts = np.empty((3, points.size))
        self._fill(parts, lambda table: reduce(table.real + table.imag), points)
        return dict(zip(GROUPS["tensor"], parts, strict=True))
