"""Interpolation between unevenly spaced values."""

import numpy as np

from vectomo._jit import kernel
from vectomo._types import Reals

_STENCIL = 6


@kernel("(f8[::1], f8[:, ::1], f8[::1])")
def resample(nodes: Reals, values: Reals, targets: Reals) -> Reals:
    """Evaluate each row's quintic through the six nearest nodes. Nodes and targets must rise."""
    result = np.zeros((values.shape[0], targets.size))
    first = 0
    for t in range(targets.size):
        while first + _STENCIL < nodes.size and nodes[first + _STENCIL // 2] < targets[t]:
            first += 1
        for i in range(_STENCIL):
            above, below = 1.0, 1.0
            for j in range(_STENCIL):
                if j != i:
                    above *= targets[t] - nodes[first + j]
                    below *= nodes[first + i] - nodes[first + j]
            weight = above / below
            for row in range(values.shape[0]):
                result[row, t] += weight * values[row, first + i]
    return result
