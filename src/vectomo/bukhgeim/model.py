"""Carries the values at the centroids to any point."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from vectomo._types import Complexes, Indices, Named
from vectomo.reconstruction import as_vector


@dataclass(frozen=True, eq=False)
class CentroidModel:
    """The value at the nearest centroid, continued by the least-squares gradient there."""

    centroids: Complexes
    field: Complexes
    d_dx: Complexes
    d_dy: Complexes

    def values(self, points: Complexes) -> Named:
        near = self._nearest(points)
        step = points - self.centroids[near]
        return as_vector(
            self.field[near] + self.d_dx[near] * step.real + self.d_dy[near] * step.imag
        )

    def deviations(self, points: Complexes) -> Named:
        return {}

    def derivatives(self, points: Complexes) -> Named:
        both = (self.d_dx - 1j * self.d_dy)[self._nearest(points)]
        return {"divergence": both.real, "curl": both.imag}

    def _nearest(self, points: Complexes) -> Indices:
        tree = cKDTree(np.column_stack([self.centroids.real, self.centroids.imag]))
        return tree.query(np.column_stack([points.real, points.imag]))[1]
