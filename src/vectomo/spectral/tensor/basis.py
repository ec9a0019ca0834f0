"""A real orthonormal basis of symmetric 2-tensor fields on the unit disc, in three parts."""

from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from vectomo._types import Reals
from vectomo.spectral.basis.series import Basis
from vectomo.spectral.basis.zernike import row_of

#: The tensors of the three coordinates: f(e, e) = g0 + g1 cos 2a + g2 sin 2a in the direction a.
UNIT_TENSORS = np.array([[[1, 0], [0, 1]], [[1, 0], [0, -1]], [[0, 1], [1, 0]]], float)
# Each part's amounts before scaling, by how many of m = l - 2, l, l + 2 a degree has room for.
_PARTS = {1: [(1, 0, 0)], 2: [(1, 2, 0), (1, -1, 0)], 3: [(1, 2, 1), (-1, 0, 1), (1, -2, 1)]}
# What each amount's polynomial is multiplied by in each coordinate, before the real part is taken.
_IN_COORDINATES = np.array([[0, 1, 0], [-1, 0, -1], [-1j, 0, 1j]])


class TensorBasis(Basis):
    """Polynomial tensor fields, in each of which g0^2 + g1^2 + g2^2 has the mean 1.

    Notes
    -----
    That sum is half the square of the Frobenius norm. The amounts of part 1 add up to zero, which
    hides it from I0. Those of part 2 do so when multiplied by m too, which hides it from I1 as
    well. Part 0 is orthogonal to both, and so free of divergence.
    """

    @cached_property
    def to_zernike(self) -> sparse.csr_array:
        """From coefficients to those of Re Z_n^m + Im Z_n^m, flat over [coordinate, polynomial]."""
        return self._unskewed_zernike @ self.skewing if self.skew else self._unskewed_zernike

    @cached_property
    def skewing(self) -> sparse.csr_array:
        n = np.repeat(np.arange(self.degree + 1), np.arange(1, self.degree + 2))
        stretched = transformed_units(np.diag([1 + self.skew, 1 - self.skew]))
        mixing = np.einsum("aij,bij->ab", UNIT_TENSORS, stretched) / 2
        series = self._unskewed_zernike
        return sparse.csr_array(
            series.T @ sparse.kron(mixing, sparse.diags_array(1 / (n + 1)), "csr") @ series
        )

    @cached_property
    def _unskewed_zernike(self) -> sparse.csr_array:
        values = _IN_COORDINATES[:, None] * self.amounts
        coordinate, field, _ = used = np.nonzero(values)
        c, m, count = values[used], self.harmonics[used[1:]], self.size // 3
        rows = [coordinate * count + row_of(self.n[field], sign * m) for sign in (1, -1)]
        entries = np.concatenate([c.real - c.imag, c.real + c.imag]) / 2
        where = np.concatenate(rows), np.tile(field, 2)
        return sparse.csr_array((entries, where), shape=(self.size, self.size))


def transformed_units(matrix: Reals) -> Reals:
    """The unit tensors after a linear map of the plane, indexed [coordinate, row, column]."""
    return np.asarray(matrix @ UNIT_TENSORS @ matrix.T)


@lru_cache(maxsize=32)
def tensor_basis_of(degree: int, skew: float = 0.0) -> Basis:
    """The basis of tensor fields up to a degree."""
    fields: list[tuple[int, int, int, complex, int, int, int]] = [(0, 0, 0, 1, 0, 1, 0)]
    for n in range(degree + 1):
        for order in range(n % 2 if n else 2, n + 3, 2):
            for part, amounts in enumerate(_PARTS[min(3, (n - order) // 2 + 2)]):
                # Order 0 has no second phase: the other unit would give the zero field.
                units = (1, 1j) if order else (1j if part == 1 else 1,)
                fields += [(n, order, part, unit, *amounts) for unit in units]
    degrees, orders, parts, phases, *columns = map(np.array, zip(*fields, strict=True))
    shapes = np.column_stack(columns)
    mean_squares = shapes**2 @ [1, 0.5, 1] * np.where(orders, 1, 2) / (degrees + 1)
    scaled = shapes * (phases / np.sqrt(mean_squares))[:, None]
    return TensorBasis(degree, degrees, orders, parts, scaled, skew)
