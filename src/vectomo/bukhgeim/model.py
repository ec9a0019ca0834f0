"""Carries the values at the centroids to any point."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from vectomo._types import Complexes, Indices


@dataclass(frozen=True, eq=False)
class CentroidModel:
    """The value at the nearest centroid, continued by the least-squares gradient there."""

    centroids: Complexes
    field: Complexes
    d_dx: Complexes
    d_dy: Complexes

    def values(self, points: Complexes) -> Complexes:
        """Return f1 + i f2."""
        near = self._nearest(points)
        offset = points - self.centroids[near]
        return self.field[near] + self.d_dx[near] * offset.real + self.d_dy[near] * offset.imag

    def deviations(self, points: Complexes) -> None:
        """The paper's method gives no error bars."""
        return None

    def derivatives(self, points: Complexes) -> Complexes:
        """Return divergence + i curl."""
        return (self.d_dx - 1j * self.d_dy)[self._nearest(points)]

    def _nearest(self, points: Complexes) -> Indices:
        tree = cKDTree(np.column_stack([self.centroids.real, self.centroids.imag]))
        return tree.query(np.column_stack([points.real, points.imag]))[1]
