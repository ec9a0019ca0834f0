"""The singular integral equation that carries the modes from the arc to the chord."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from vectomo._types import Complexes, Reals
from vectomo.bukhgeim.cauchy import Trace


def chord_matrix(count: int) -> Reals:
    """Return a real symmetric matrix that is unitarily similar to I - iH on equispaced nodes.

    Notes
    -----
    H[j, l] = 1 / (pi (j - l)) off the diagonal. Let E reverse the order of the nodes, and let
    Q = (I + iE) / sqrt(2). Since EH = -HE, Q* (I - iH) Q = I + HE. It is positive definite, and
    takes a quarter of the work to factor.
    """
    lags = np.arange(1 - count, count)
    entries = np.divide(1, np.pi * lags, out=np.zeros(lags.size), where=lags != 0)
    matrix = linalg.hankel(entries[:count], entries[count - 1 :])
    matrix.flat[:: count + 1] += 1
    return matrix


@dataclass(frozen=True, eq=False)
class Chord:
    """The midpoint rule on (-s, s), with the Cholesky factor of `chord_matrix` for all modes."""

    nodes: Complexes
    weights: Complexes
    factor: Reals

    @classmethod
    def of(cls, half_length: float, count: int) -> Chord:
        """Return the chord with s = `half_length` and J = `count`."""
        step = 2 * half_length / count
        nodes = (np.arange(count) + 0.5) * step - half_length
        factor = linalg.cholesky(
            chord_matrix(count).T, lower=True, overwrite_a=True, check_finite=False
        )
        return cls(nodes.astype(complex), np.full(count, step, complex), factor)

    def solve(self, right_side: Complexes) -> Trace:
        """Return the modes V on the chord with (I - iH) V = right_side (Steps 5 and 8)."""
        turned = np.ascontiguousarray(right_side - 1j * right_side[::-1]).view(float)
        parts = linalg.cho_solve((self.factor, True), turned, check_finite=False)
        solved = np.ascontiguousarray(parts).view(complex)
        return Trace(self.nodes, self.weights, (solved + 1j * solved[::-1]) / 2)
