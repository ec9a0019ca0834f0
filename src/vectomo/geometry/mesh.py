"""Triangle meshes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vectomo._types import Complexes, Indices, Reals
from vectomo.geometry.domains import cross


@dataclass(frozen=True, eq=False)
class Mesh:
    """A triangulation of a region of the plane.

    Attributes
    ----------
    vertices
        The vertices, as complex numbers x + iy.
    triangles
        One row of three vertex numbers per triangle, in anticlockwise order.
    """

    vertices: Complexes
    triangles: Indices

    @cached_property
    def centroids(self) -> Complexes:
        """The centroid of each triangle."""
        return self.vertices[self.triangles].mean(axis=1)

    @cached_property
    def sides(self) -> Complexes:
        """The sides as vectors. Side k of a triangle runs from its corner k to the next."""
        corners = self.vertices[self.triangles]
        return np.roll(corners, -1, axis=1) - corners

    @property
    def areas(self) -> Reals:
        """The area of each triangle."""
        return cross(self.sides[:, 0], self.sides[:, 1]) / 2

    @property
    def diameters(self) -> Reals:
        """The length of each triangle's longest side."""
        return np.abs(self.sides).max(axis=1)

    @property
    def smallest_angle(self) -> float:
        """The smallest angle of any triangle, in degrees."""
        return float(np.angle(-np.roll(self.sides, 1, axis=1) / self.sides, deg=True).min())
