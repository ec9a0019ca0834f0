"""Continues a row of a sinogram to the tangent.

Even offsets leave a wide gap in psi there, across which interpolation would amplify the noise. So
the gap is filled from sin(psi) times a polynomial in the offset, fitted to the outer lines.
"""

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from vectomo._types import Reals

_LINES, _DEGREES = 12, range(2, 9)
_FILLING = np.arange(-2, 4) / 4  # of the way from the tangent to the second line


def best_degree(rows: list[tuple[Reals, Reals]]) -> int:
    """Return the degree that best predicts the second line of these rows from the later ones.

    Each row is its lines' psi, and their moments.
    """

    def miss(degree: int) -> float:
        return sum(
            float(
                np.sum((_continued(at[2:], values[:, 2:], at[1:2], degree) - values[:, 1:2]) ** 2)
            )
            for at, values in rows
        )

    return min(_DEGREES, key=miss)


def filling(at: Reals, values: Reals, degree: int) -> tuple[Reals, Reals]:
    """Return angles and values that lead from beyond the tangent to the second line."""
    nodes = _FILLING * at[1]
    return nodes, _continued(at, values, nodes, degree)


def _continued(at: Reals, values: Reals, targets: Reals, degree: int) -> Reals:
    psi = np.concatenate([at[:_LINES], targets])
    depth = (1 - np.cos(psi)) / (1 - np.cos(at[_LINES]))
    design = np.sin(psi)[:, None] * chebvander(2 * depth - 1, degree)
    fitted, wanted = design[:_LINES], design[_LINES:]
    return values[:, :_LINES] @ fitted @ np.linalg.solve(fitted.T @ fitted, wanted.T)
