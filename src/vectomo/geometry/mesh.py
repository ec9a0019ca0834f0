"""Triangle meshes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vectomo._types import Complexes, Indices, Reals
from vectomo.geometry.domains import cross


@dataclass(frozen=True, eq=False)
class Mesh:
    """Vertices, and one row of three vertex numbers per triangle, anticlockwise."""

    vertices: Complexes
    triangles: Indices

    @cached_property
    def centroids(self) -> Complexes:
        return self.vertices[self.triangles].mean(axis=1)

    @cached_property
    def sides(self) -> Complexes:
        """Side k of a triangle runs from its corner k to the next."""
        corners = self.vertices[self.triangles]
        return np.roll(corners, -1, axis=1) - corners

    @property
    def areas(self) -> Reals:
        return cross(self.sides[:, 0], self.sides[:, 1]) / 2

    @property
    def diameters(self) -> Reals:
        return np.abs(self.sides).max(axis=1)

    @property
    def smallest_angle(self) -> float:
        """In degrees."""
        return float(np.angle(-np.roll(self.sides, 1, axis=1) / self.sides, deg=True).min())
