"""Reads the residual for signs that a fit should not be trusted."""

import numpy as np

from vectomo._types import Reals
from vectomo.spectral.lines import Lines

_RAYS_PER_CELL = 16


def patterned_share(lines: Lines, residuals: Reals) -> float:
    """The largest share of a transform's squared residual that neighbouring lines have in common.

    Independent noise has none. A share that chance could explain counts as 0.
    """
    reversed_line = lines.psi < 0
    psi = np.where(reversed_line, lines.psi + np.pi, lines.psi)
    beta = np.where(reversed_line, np.pi - lines.beta, lines.beta)
    side = max(2, int(np.sqrt(psi.size / _RAYS_PER_CELL)))
    row, column = (np.minimum(angle * (side / np.pi), side - 1).astype(int) for angle in (beta, psi))
    cell = row * side + column
    partners = np.bincount(cell) - 1
    largest = 0.0
    for values in (np.where(reversed_line, -residuals[0], residuals[0]), residuals[1]):
        squares = np.bincount(cell, values**2)
        products = (np.bincount(cell, values) ** 2 - squares).sum()
        if products > 6 * np.sqrt(2 * (squares**2).sum()):
            largest = max(largest, float(products / (partners * squares).sum()))
    return largest
