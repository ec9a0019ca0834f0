"""The Bukhgeim-Cauchy operator B, and its part F over the arc."""

from dataclasses import dataclass

import numpy as np

from vectomo._types import Complexes
from vectomo.bukhgeim._cauchy_kernel import UNROLLED, cauchy_sums


@dataclass(frozen=True, eq=False)
class Trace:
    """A sequence of modes on a curve, with the curve's quadrature rule.

    `weights` are the complex line elements. Column i of `modes` is the mode two below column i-1.
    """

    nodes: Complexes
    weights: Complexes
    modes: Complexes

    def joined(self, other: "Trace") -> "Trace":
        """Return the trace on both curves together."""
        return Trace(
            np.concatenate([self.nodes, other.nodes]),
            np.concatenate([self.weights, other.weights]),
            np.concatenate([self.modes, other.modes]),
        )


def cauchy(trace: Trace, targets: Complexes, count: int | None = None) -> Complexes:
    """Apply B to a trace. The paper's F is twice this, taken over the arc alone.

    Parameters
    ----------
    trace
        The modes G on the curve.
    targets
        Points off the curve.
    count
        How many modes of the result are wanted; by default all.

    Returns
    -------
    ndarray
        One row of modes per target.

    Notes
    -----
    With d = node - target, w the weight and q = conj(d) / d, mode i is the sum over nodes of

        G[i] w / (2 pi i d) + Im(w / d) / pi * sum_(j >= 1) G[i + j] q^j.

    Since q / conj(d) = 1 / d, this is one series whose coefficients do not depend on the target:

        sum_(j >= 0) (w G[i + j] - conj(w) G[i + j + 1]) q^j / (2 pi i d).
    """
    total = trace.modes.shape[1]
    count = total if count is None else count
    weights = trace.weights[:, None]
    series = np.zeros((trace.nodes.size, total + -total % UNROLLED), complex)
    series[:, :total] = weights / (2j * np.pi) * trace.modes
    series[:, : total - 1] -= weights.conj() / (2j * np.pi) * trace.modes[:, 1:]
    nodes = np.ascontiguousarray(trace.nodes, complex)
    return cauchy_sums(targets, nodes, series, count + -count % UNROLLED)[:, :count]
