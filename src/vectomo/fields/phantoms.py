"""Test fields: the paper's, each a gradient plus a common solenoidal field, and a tensor."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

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


def _tensor(x: Reals, y: Reals) -> tuple[Reals, Reals, Reals]:
    """Return f11, f12 and f22 of a field that has no symmetry and reaches the boundary."""
    bump = np.exp(-8 * ((x - 0.3) ** 2 + (y - 0.5) ** 2))
    return (
        np.cos(5 * x * y + x) + y / 2,
        np.sin(2 * x + 3 * y * y - 1) / 2 + x * y / 2,
        2 * bump - np.sin(np.pi * (x * x + y * y) - y),
    )


PHANTOMS: dict[str, Field] = {
    "experiment1": Phantom(_ring_gradient, _solenoidal),
    "experiment2": Phantom(_bearing_gradient, _solenoidal),
    "tensor": _tensor,
}


def phantom(name: str) -> Any:
    r"""Return the field of one of the paper's experiments, or a tensor field.

    Parameters
    ----------
    name : {"experiment1", "experiment2", "tensor"}
        The experiment, or the tensor.

    Returns
    -------
    callable
        An experiment's field, (x, y) -> (f1, f2). Its attributes `potential` and `solenoidal` are
        its two parts, which are fields too. The tensor is (x, y) -> (f11, f12, f22).

    Notes
    -----
    An experiment's field is

    .. math::

        f = \nabla \varphi + (\partial_y \psi, -\partial_x \psi),
        \qquad \psi = x \sin(x^2 + y^2) + y \cos 6xy,

    with :math:`\varphi = \sin \pi (x^2 + y^2)` in experiment 1, and
    :math:`\varphi = \arctan(y / (2 + x))` in experiment 2. The tensor is not the paper's:

    .. math::

        f_{11} &= \cos(5xy + x) + y / 2, \\
        f_{12} &= (\sin(2x + 3y^2 - 1) + xy) / 2, \\
        f_{22} &= 2 e^{-8 ((x - 0.3)^2 + (y - 0.5)^2)} - \sin(\pi (x^2 + y^2) - y).
    """
    if name not in PHANTOMS:
        raise InputError(f"no phantom is named {name!r}. Choose from {', '.join(PHANTOMS)}.")
    return PHANTOMS[name]
