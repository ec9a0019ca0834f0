"""Steps 2 and 3: from the moments of a tensor of order m to its components' Radon transforms."""

import math
from collections.abc import Callable

import numpy as np

from vectomo._types import Reals
from vectomo.geometry.domains import dot
from vectomo.hilbert.chart import contraction, moved
from vectomo.hilbert.lattice import Lattice
from vectomo.hilbert.series import harmonics

# Every harmonic may take some of the correction, so that it exists however few pass the window.
_LEAST_GAIN = 1e-12


def about_sensors(
    lattice: Lattice, moments: list[Reals], gain: Callable[[Reals], Reals]
) -> list[Reals]:
    """Step 2: make moments about the centre fit the tangent, and take them about the sensors.

    On a chord of half-length h, the moment against h^k P_k (Legendre's polynomial) of any smooth
    field vanishes as h^(2k + 1). Noise does not, and each derivative in the offset would divide
    it by h^2. So it gets the least correction, in the harmonics that `gain` passes, that does.
    """
    order, half = len(moments) - 1, lattice.lengths / 2
    middle = dot(lattice.e, lattice.exits) - half
    central = moved(moments, middle)
    for k in range(order + 1):
        lower = half**2 / 3 * central[0] if k == 2 else 0
        seen, correction = _flattening(lattice, order + k + 1, 2 * k + 1, gain)
        central[k] = central[k] - (central[k] - lower) @ seen @ correction
    return moved(central, half)


def radon_transforms(lattice: Lattice, moments: list[Reals]) -> Reals:
    r"""Step 3: return the integrals of the Cartesian components, from moments about the sensors.

    Notes
    -----
    K[j][k] is moment k of f(e, ..., e, n, ..., n), with j of the m arguments n = ie.

    .. math::

        (m - j) K_{j+1,k} = \partial_a K_{j,k} + (k + 1) \cot\psi \, K_{j,k}
            - \partial_s K_{j,k+1} + j K_{j-1,k}
    """
    order, cot = len(moments) - 1, 1 / np.tan(lattice.psi)
    K = [moments]
    for j in range(order):
        row = []
        for k in range(order - j):
            turned = lattice.d_angle(K[j][k], order + k + 1) + (k + 1) * cot * K[j][k]
            shifted = lattice.d_offset(K[j][k + 1], order + k)
            row.append((turned - shifted + (j * K[j - 1][k] if j else 0)) / (order - j))
        K.append(row)
    # In the basis e and n, the axes x and y are these complex numbers.
    x, y = lattice.e.conj(), 1j * lattice.e.conj()
    axes = [(x,), (y,)] if order == 1 else [(x, x), (x, y), (y, y)]
    rotation = [contraction(*arguments) for arguments in axes]
    return np.array([sum(w * row[0] for w, row in zip(ws, K, strict=True)) for ws in rotation])


def _flattening(
    lattice: Lattice, parity: int, count: int, gain: Callable[[Reals], Reals]
) -> tuple[Reals, Reals]:
    """Matrices to the first `count` derivatives at psi = 0, and from them to the correction."""
    orders = harmonics(parity, lattice.directions)
    weight = np.sqrt((gain(orders) + _LEAST_GAIN) * np.where(orders, 2, 1))
    powers = (1j * orders[:, None] / math.sqrt(orders**2 @ weight**2)) ** np.arange(count)
    seen = (lattice.analysis(parity) @ powers).real
    # Least squares in the real and imaginary parts of the weighted terms.
    conditions = np.concatenate([powers.real, -powers.imag]) * np.tile(weight, 2)[:, None]
    scale = np.linalg.norm(conditions, axis=0)
    real, imaginary = np.split(np.linalg.pinv(conditions / scale) / scale[:, None], 2, axis=1)
    terms = (real + 1j * imaginary) * weight
    return seen, (terms @ np.exp(1j * np.outer(orders, lattice.psi))).real
