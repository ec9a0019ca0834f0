"""Reads the residual for signs that a fit should not be trusted."""

import numpy as np

from vectomo._types import Reals
from vectomo.spectral.fit import NOISE_FLOOR, Fit
from vectomo.spectral.lines import Lines

_RAYS_PER_CELL = 16
_VISIBLE = 100 * NOISE_FLOOR  # a smaller relative residual is rounding


def doubts(result: Fit, residual: Reals, patterned: float, stated_noise: Reals) -> list[str]:
    """Warnings, from the relative residuals and the noise that the user stated (or NaN)."""
    warnings = []
    sizes = f"the residual is {residual[0]:.2%} of I0 and {residual[1]:.2%} of I1"
    if residual.max() > 0.01 and (patterned > 0.2 or result.excess.max() > 10):
        warnings.append(
            f"The data are not consistent with any field of degree {result.degree}: {sizes}, and "
            "it is patterned, unlike noise. Check the signs of I0 and I1, the sense and zero of "
            "the angles, the origin of t and the domain. Very sharp features can also do this."
        )
    elif np.any((residual > 0.5) & np.isnan(stated_noise)):
        warnings.append(f"Most of the data are left unexplained: {sizes}.")
    if residual.max() > _VISIBLE and result.top_share > 0.6:
        warnings.append(
            f"The data are not resolved at degree {result.degree}: they hold finer detail, which "
            f"the result lacks and its error bars only estimate. Try a higher degree (--degree)."
        )
    if not result.posterior.converged:
        warnings.append(
            "The iterative solver stopped before it converged, so the result may be off by more "
            "than its error bars. Try a lower degree (--degree)."
        )
    ratios = result.scatter / stated_noise
    for name, ratio, size in zip(("I0", "I1"), ratios, residual, strict=True):
        if size > _VISIBLE and abs(np.log(ratio)) > np.log(1.5):
            warnings.append(
                f"The residual of {name} is {ratio:.3g} times the stated noise: "
                "the two are not consistent. Check the stated noise and its unit."
            )
    return warnings


def patterned_share(lines: Lines, residuals: Reals) -> float:
    """The largest share of a transform's squared residual that neighbouring lines have in common.

    Independent noise has none. A share that chance could explain counts as 0.
    """
    reversed_line = lines.psi < 0
    psi = np.where(reversed_line, lines.psi + np.pi, lines.psi)
    beta = np.where(reversed_line, np.pi - lines.beta, lines.beta)
    side = max(2, int(np.sqrt(psi.size / _RAYS_PER_CELL)))
    row, column = (
        np.minimum(angle * (side / np.pi), side - 1).astype(int) for angle in (beta, psi)
    )
    cell = row * side + column
    partners = np.bincount(cell) - 1
    largest = 0.0
    for values in (np.where(reversed_line, -residuals[0], residuals[0]), residuals[1]):
        squares = np.bincount(cell, values**2)
        products = (np.bincount(cell, values) ** 2 - squares).sum()
        if products > 6 * np.sqrt(2 * (squares**2).sum()):
            largest = max(largest, float(products / (partners * squares).sum()))
    return largest
