"""A real orthonormal basis of vector fields on the unit disc, split by the Helmholtz theorem."""

from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from vectomo.spectral.basis.series import POTENTIAL, SOLENOIDAL, Basis
from vectomo.spectral.basis.zernike import row_of


class VectorBasis(Basis):
    """Polynomial vector fields, each of mean square 1.

    Notes
    -----
    With the amounts (lower, upper), the field of degree n and order l is

        f1 + i f2 = -i (upper Z_n^(1+l) + conj(lower) Z_n^(1-l)).

    upper = -lower hides the field from I0: it is the gradient of a potential that vanishes on
    the circle. upper = lower makes it solenoidal. A skew k turns a field h into h + k conj(h).
    """

    @cached_property
    def to_zernike(self) -> sparse.csr_array:
        """From coefficients to those of Z_n^m in f1 + i f2."""
        return self._unskewed_zernike @ self.skewing if self.skew else self._unskewed_zernike

    @cached_property
    def skewing(self) -> sparse.csr_array:
        n = np.repeat(np.arange(self.degree + 1), np.arange(1, self.degree + 2))
        opposite = n * (n + 2) - np.arange(n.size)  # the row of Z_n^-m, which is conj(Z_n^m)
        series = self._unskewed_zernike
        conjugation = series.conj().T @ sparse.diags_array(1 / (n + 1)) @ series[opposite].conj()
        return sparse.csr_array(sparse.eye_array(self.size) + self.skew * conjugation.real)

    @cached_property
    def _unskewed_zernike(self) -> sparse.csr_array:
        lower, upper = self.amounts.T
        values = -1j * np.concatenate([upper, lower.conj()])
        n, m = np.tile(self.n, 2), np.concatenate([1 + self.order, 1 - self.order])
        used = values != 0
        where = row_of(n, m)[used], np.tile(np.arange(self.size), 2)[used]
        return sparse.csr_array((values[used], where), shape=(self.size // 2, self.size))


@lru_cache(maxsize=32)
def basis_of(degree: int, skew: float = 0.0) -> Basis:
    """The basis of vector fields up to a degree."""
    fields: list[tuple[int, int, int, complex, complex]] = []
    half = 0.5**0.5
    for n in range(degree + 1):
        if n % 2:
            fields += [(n, 0, SOLENOIDAL, 1, 0), (n, 0, POTENTIAL, 1j, 0)]
        for order in range(1 + n % 2, n, 2):
            for unit in (half, 1j * half):
                fields += [(n, order, SOLENOIDAL, unit, unit), (n, order, POTENTIAL, unit, -unit)]
        fields += [(n, n + 1, SOLENOIDAL, 0, unit) for unit in (1, 1j)]  # harmonic gradients
    degrees, orders, parts, upper, lower = (
        np.array(column) for column in zip(*fields, strict=True)
    )
    amounts = np.sqrt(degrees + 1.0)[:, None] * np.column_stack([lower, upper])
    return VectorBasis(degree, degrees, orders, parts, amounts, skew)
