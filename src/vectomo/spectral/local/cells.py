"""A square grid over the unit disc, on which local averages of polar maps are taken."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from vectomo._types import Complexes, Indices, Mask, Reals
from vectomo.spectral.basis.polar import PolarGrid

_CELLS_PER_RADIUS = 1.3  # across the disc, for each radius of the polar grid: about as fine as it
_FARTHEST = 50  # the exponent at which a Gaussian levels off, so that every sum stays positive


class Cells:
    """The nodes of the grid, numbered row by row."""

    def __init__(self, grid: PolarGrid, in_hull: Mask) -> None:
        self._axis = np.linspace(-1, 1, round(_CELLS_PER_RADIUS * len(grid.points)))
        self.count, self._shape = self._axis.size**2, grid.points.shape
        self._to_grid = self.interpolation(grid.points.ravel())
        self._gather = (self._to_grid.T * np.repeat(grid.areas, self._shape[1])).tocsr()
        # The hull of a very short arc may hold no point of the grid.
        self._in_hull = (in_hull if in_hull.any() else ~in_hull)[..., None].astype(float)
        #: Each node's share of the disc's area that lies in the hull.
        self.hull_shares = self.gathered(self._in_hull)[:, 0]

    def interpolation(self, points: Complexes) -> sparse.csr_array:
        """From values at the nodes to values at the points, bilinearly."""
        side = self._axis.size
        places = np.clip((np.stack([points.real, points.imag]) + 1) / 2, 0, 1 - 1e-9) * (side - 1)
        (column, row), (right, up) = places.astype(int), places % 1
        nodes = (row * side + column)[:, None] + [0, 1, side, side + 1]
        corners = (1 - right) * (1 - up), right * (1 - up), (1 - right) * up, right * up
        entries = np.column_stack(corners).ravel(), nodes.ravel(), np.arange(0, nodes.size + 1, 4)
        return sparse.csr_array(entries, (points.size, side**2))

    def on_grid(self, values: Reals) -> Reals:
        """From [node, column] to [radius, angle, column]."""
        return np.asarray((self._to_grid @ values).reshape(*self._shape, -1))

    def gathered(self, maps: Reals) -> Reals:
        """The integrals [node, column] of maps [radius, angle, column], for a disc of area 1."""
        return np.asarray(self._gather @ maps.reshape(self._gather.shape[1], -1))

    def blurred(self, sums: Reals, width: float) -> Reals:
        """Sums of [node, column], weighted by a Gaussian of height 1 and this deviation."""
        side, distance = self._axis.size, self._axis - self._axis[:, None]
        kernel = np.exp(-np.minimum(distance**2 / (2 * width**2), _FARTHEST))
        return np.asarray((kernel @ sums.T.reshape(-1, side, side) @ kernel).reshape(-1, side**2).T)

    def hull_average(self, maps: Reals, width: float) -> Reals:
        """Local averages of maps, to which only the hull contributes."""
        sums = self.blurred(self.gathered(maps * self._in_hull), width)
        return sums / self.blurred(self.hull_shares[:, None], width)

    def hull_sample(self, count: int) -> Indices:
        """Nodes spread evenly over the hull."""
        running = np.cumsum(self.hull_shares)
        return np.asarray(np.searchsorted(running, running[-1] * (np.arange(count) + 0.5) / count))
