"""The singular integral equation that carries the modes from the arc to the chord."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from vectomo._types import Complexes
from vectomo.bukhgeim.cauchy import Trace


def chord_matrix(count: int) -> Complexes:
    """I - iH on `count` equispaced nodes: Hermitian, positive definite and Toeplitz."""
    return linalg.toeplitz(np.concatenate([[1], -1j / (np.pi * np.arange(1, count))]))


@dataclass(frozen=True, eq=False)
class Chord:
    """The midpoint rule on (-s, s), with I - iH factored once for all modes."""

    nodes: Complexes
    weights: Complexes
    factor: Complexes

    @classmethod
    def of(cls, half_length: float, count: int) -> "Chord":
        step = 2 * half_length / count
        nodes = (np.arange(count) + 0.5) * step - half_length
        factor = linalg.cholesky(
            chord_matrix(count), lower=True, overwrite_a=True, check_finite=False
        )
        return cls(nodes.astype(complex), np.full(count, step, complex), factor)

    def solve(self, right_side: Complexes) -> Trace:
        """The modes V on the chord with (I - iH) V = right_side (Steps 5 and 8)."""
        modes = linalg.cho_solve((self.factor, True), right_side, check_finite=False)
        return Trace(self.nodes, self.weights, modes)
