"""The Bukhgeim-Cauchy operator B, and its part F over the arc."""

from dataclasses import dataclass

import numpy as np

from vectomo._types import Complexes
from vectomo.bukhgeim._cauchy_kernel import cauchy_sums


@dataclass(frozen=True, eq=False)
class Trace:
    """A sequence of modes on a curve, with the curve's quadrature rule.

    `weights` are the complex line elements. Column i of `modes` is the mode two below column i-1.
    """

    nodes: Complexes
    weights: Complexes
    modes: Complexes

    def joined(self, other: "Trace") -> "Trace":
        return Trace(
            np.concatenate([self.nodes, other.nodes]),
            np.concatenate([self.weights, other.weights]),
            np.concatenate([self.modes, other.modes]),
        )


def cauchy(trace: Trace, targets: Complexes, count: int | None = None) -> Complexes:
    """The first `count` modes (by default all) of B at targets off the curve.

    Notes
    -----
    With d = node - target, w the weight and q = conj(d) / d, mode i is the sum over nodes of

        G[i] w / (2 pi i d) + Im(w / d) / pi * sum_(j >= 1) G[i + j] q^j.

    The paper's F is twice this, taken over the arc alone.
    """
    total = trace.modes.shape[1]
    count = total if count is None else count
    nodes, weights, modes, targets = (
        np.ascontiguousarray(array, complex)
        for array in (
            trace.nodes,
            trace.weights,
            np.pad(trace.modes, [(0, 0), (0, -total % 4)]),
            targets,
        )
    )
    return cauchy_sums(nodes, weights, modes, targets, count + -count % 4)[:, :count]
