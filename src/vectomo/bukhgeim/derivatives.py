"""Differentiation by least squares over neighbourhoods (Steps 2 and 10)."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from vectomo import limits
from vectomo._types import Complexes, Reals

# A sharp corner can leave fewer points within R than the five that a quadratic needs. So this many
# nearest points are always used, which leaves three to spare.
_FEWEST_NEIGHBOURS = 8


@dataclass(frozen=True, eq=False)
class Stencil:
    """Taylor fits around each point to the values at the points less than `radius` away."""

    radius: float
    monomials: list[sparse.csr_array]  # x, y, x^2/2, xy, y^2/2 of each offset, over the radius
    gram: Reals

    @classmethod
    def of(cls, points: Complexes, radius: float) -> "Stencil":
        """Find the neighbours of each point, and the normal equations of its fits."""
        plane = np.column_stack([points.real, points.imag])
        tree = cKDTree(plane)
        limits.check_size(
            "pairs of neighbours within the radius R",
            int(tree.count_neighbors(tree, radius)),
            limits.MAX_NEIGHBOUR_PAIRS,
        )
        pairs = tree.query_pairs(radius, output_type="ndarray")
        nearest = tree.query(plane, _FEWEST_NEIGHBOURS + 1)[1][:, 1:]
        own = np.repeat(np.arange(points.size), _FEWEST_NEIGHBOURS)
        rows = np.concatenate([pairs[:, 0], pairs[:, 1], own])
        columns = np.concatenate([pairs[:, 1], pairs[:, 0], nearest.ravel()])
        pattern = sparse.csr_array((np.ones(rows.size, bool), (rows, columns)))  # merges repeats
        offsets = (points[pattern.indices] - np.repeat(points, np.diff(pattern.indptr))) / radius
        x, y = offsets.real.copy(), offsets.imag.copy()
        terms = [x, y, x * x / 2, x * y, y * y / 2]
        gram = np.empty((points.size, 5, 5))
        for a, b in zip(*np.triu_indices(5), strict=True):
            gram[:, a, b] = gram[:, b, a] = np.add.reduceat(
                terms[a] * terms[b], pattern.indptr[:-1]
            )
        monomials = [
            sparse.csr_array((term, pattern.indices, pattern.indptr), pattern.shape)
            for term in terms
        ]
        return cls(radius, monomials, gram)

    def gradient(self, values: Complexes) -> Complexes:
        """The rows d/dx and d/dy, from a linear fit."""
        return self._fit(values, 2) / self.radius

    def hessian(self, values: Complexes) -> Complexes:
        """The rows d2/dx2, d2/dxdy and d2/dy2, from a quadratic fit."""
        return self._fit(values, 5)[2:] / self.radius**2

    def _fit(self, values: Complexes, terms: int) -> Complexes:
        right = np.stack([m @ values - m.sum(axis=1) * values for m in self.monomials[:terms]], 1)
        return np.linalg.solve(self.gram[:, :terms, :terms], right[..., None])[..., 0].T
