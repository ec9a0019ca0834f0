"""Continues a row of a sinogram to the tangent.

Even offsets leave a wide gap in psi there, across which interpolation would amplify the noise. So
the gap is filled from sin(psi) times a polynomial in the offset, fitted to the outer lines.
"""

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from vectomo._types import Reals

#: A degree, and the number of lines that it is fitted to. Rough rows need few, and noisy rows many.
Rule = tuple[int, int]
_RULES = [(1, 2), (1, 4), (2, 3), (2, 6), (3, 4), (3, 7), *((degree, 12) for degree in range(1, 9))]
_FILLING = np.arange(-2, 4) / 4  # of the way from the tangent to the second line


def best_rule(rows: list[tuple[Reals, Reals]]) -> Rule:
    """Return the rule that best predicts the second line of these rows from the later ones.

    Each row is its lines' psi, and their moments.
    """

    def miss(rule: Rule) -> float:
        return sum(
            float(np.sum((_continued(at[2:], values[:, 2:], at[1:2], rule) - values[:, 1:2]) ** 2))
            for at, values in rows
        )

    return min(_RULES, key=miss)


def filling(at: Reals, values: Reals, rule: Rule) -> tuple[Reals, Reals]:
    """Return angles and values that lead from beyond the tangent to the second line."""
    nodes = _FILLING * at[1]
    return nodes, _continued(at, values, nodes, rule)


def _continued(at: Reals, values: Reals, targets: Reals, rule: Rule) -> Reals:
    degree, lines = rule
    psi = np.concatenate([at[:lines], targets])
    depth = (1 - np.cos(psi)) / (1 - np.cos(at[lines]))
    design = np.sin(psi)[:, None] * chebvander(2 * depth - 1, degree)
    fitted, wanted = design[:lines], design[lines:]
    return values[:, :lines] @ fitted @ np.linalg.solve(fitted.T @ fitted, wanted.T)
