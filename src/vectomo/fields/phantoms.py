"""The paper's test fields: a gradient plus a common solenoidal field."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vectomo._types import Field, Reals
from vectomo.errors import InputError


@dataclass(frozen=True)
class Phantom:
    """The sum of a potential and a solenoidal field. Calling it with (x, y) gives (f1, f2).

    Attributes
    ----------
    potential, solenoidal : callable
        The two parts, each a field (x, y) -> (f1, f2).
    """

    potential: Field
    solenoidal: Field

    def __call__(self, x: Reals, y: Reals) -> tuple[Reals, Reals]:
        p1, p2 = self.potential(x, y)
        s1, s2 = self.solenoidal(x, y)
        return p1 + s1, p2 + s2


def _solenoidal(x: Reals, y: Reals) -> tuple[Reals, Reals]:
    """Return (d/dy, -d/dx) of x sin(x^2 + y^2) + y cos(6xy)."""
    square, product = x * x + y * y, 6 * x * y
    cos_square, sin_product = np.cos(square), np.sin(product)
    return (
        product * (cos_square / 3 - sin_product) + np.cos(product),
        6 * y * y * sin_product - np.sin(square) - 2 * x * x * cos_square,
    )


def _ring_gradient(x: Reals, y: Reals) -> tuple[Reals, Reals]:
    """Return the gradient of sin(pi (x^2 + y^2))."""
    slope = 2 * np.pi * np.cos(np.pi * (x * x + y * y))
    return slope * x, slope * y


def _bearing_gradient(x: Reals, y: Reals) -> tuple[Reals, Reals]:
    """Return the gradient of arctan(y / (2 + x))."""
    shifted = 2 + x
    square = shifted * shifted + y * y
    return -y / square, shifted / square


PHANTOMS = {
    "experiment1": Phantom(_ring_gradient, _solenoidal),
    "experiment2": Phantom(_bearing_gradient, _solenoidal),
}


def phantom(name: str) -> Phantom:
    r"""Return the field of one of the paper's experiments.

    Parameters
    ----------
    name : {"experiment1", "experiment2"}
        The experiment.

    Returns
    -------
    callable
        The field, (x, y) -> (f1, f2). Its attributes `potential` and `solenoidal` are its two
        parts, which are fields too.

    Notes
    -----
    The field is

    .. math::

        f = \nabla \varphi + (\partial_y \psi, -\partial_x \psi),
        \qquad \psi = x \sin(x^2 + y^2) + y \cos 6xy,

    with :math:`\varphi = \sin \pi (x^2 + y^2)` in experiment 1, and
    :math:`\varphi = \arctan(y / (2 + x))` in experiment 2.
    """
    if name not in PHANTOMS:
        raise InputError(f"no phantom is named {name!r}. Choose from {', '.join(PHANTOMS)}.")
    return PHANTOMS[name]
