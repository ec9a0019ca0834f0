"""Stochastic inversion as acoustic tomography practises it, and a plain dense solve.

The covariance is a Gaussian of a set length, integrated along the paths by quadrature. Nothing
here comes from the library's kriging.
"""

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from vectomo._types import Complexes, Reals

NODES = 12  # per path: two or three to a correlation length
_PATHS_PER_BATCH = 64


class GaussianInversion:
    """A flow without sources, each of whose components has variance 1, and a scalar field.

    The flow's stream function and the scalar have the covariance exp(-r^2 / 2 length^2).
    """

    def __init__(self, start: Complexes, end: Complexes, length: float, nodes: int = NODES) -> None:
        abscissae, weights = np.polynomial.legendre.leggauss(nodes)
        self.chord, self.length, self.weights = end - start, length, weights / 2
        self.nodes = start[:, None] + self.chord[:, None] * (1 + abscissae) / 2

    def with_points(self, points: Complexes) -> tuple[Complexes, Reals]:
        """Return the covariances [point, path] of f1 + i f2 and of the scalar with the paths."""
        apart = (points[:, None, None] - self.nodes) / self.length
        bell = np.exp(-(apart.real**2 + apart.imag**2) / 2)
        across = (np.conj(apart) * self.chord[:, None]).imag
        scalar = bell @ self.weights
        flow = scalar * self.chord - 1j * (bell * across * apart) @ self.weights
        return flow, scalar * np.abs(self.chord)

    def between_paths(self) -> tuple[Reals, Reals]:
        """Return the covariances [path, path] of the flow's and the scalar's integrals."""
        flow, scalar = np.zeros((2, self.chord.size, self.chord.size))
        for first in range(0, self.chord.size, _PATHS_PER_BATCH):
            batch = slice(first, first + _PATHS_PER_BATCH)
            chord = self.chord[batch, None]
            for node, weight in zip(self.nodes[batch].T, self.weights, strict=True):
                vector, value = self.with_points(node)
                flow[batch] += weight * (np.conj(chord) * vector).real
                scalar[batch] += weight * np.abs(chord) * value
        return flow, scalar

    def flow_at(self, points: Complexes) -> Complexes:
        """Return the flow's covariances [point, path], in batches that bound the memory."""
        pieces = np.array_split(points, 1 + points.size // _PATHS_PER_BATCH)
        return np.concatenate([self.with_points(piece)[0] for piece in pieces])


def weights_for(covariance: Reals, noise: float, data: Reals) -> Reals:
    """Solve (covariance + noise^2) weights = data."""
    return cho_solve(cho_factor(covariance + noise**2 * np.eye(len(covariance))), data)
