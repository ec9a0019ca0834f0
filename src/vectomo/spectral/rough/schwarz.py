"""An additive Schwarz preconditioner for M; see `iterative`.

The low degrees, where missing lines matter most, form one block. Each angular wave forms
another: with full data those blocks alone would be exact. Applying them is bound by memory, so
their inverse factors are kept in single precision, which still gives a positive definite product.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.linalg import splu

from vectomo._threads import side_by_side
from vectomo._types import Indices, Reals
from vectomo.spectral.forward.gridded_sums import GriddedSums
from vectomo.spectral.forward.normal import NormalEquations
from vectomo.spectral.smooth.dense import shifted_factor

_PANEL_ROWS = 128  # of the large block: a panel is used twice while it is in the cache
_BLOCKS_PER_STACK = 24  # small blocks of about one size, which are padded and applied together
# The large block reaches the first of these degrees above which prior variance x data precision
# is easy. That ratio bounds the condition number, since some fields there are not seen at all.
_LOW_DEGREES, _EASY = (32, 40, 48), 150
_NEVER_SEEN = 1e-30  # the ratio for a part that is absent or not measured
_STALE = 2.0  # a change in the logarithm of that ratio that calls for a new large block


class Schwarz:
    """An approximate inverse of M."""

    def __init__(self, sums: GriddedSums, equations: NormalEquations) -> None:
        basis, self._sums, self._equations = equations.basis, sums, equations
        self.low_degree = 0  # that the large block reaches
        self._levels = np.zeros((basis.degree + 1, 2))  # for which it was factored
        self._places = np.zeros(basis.size, int)  # of each field in its small block
        self._stacks: list[Indices] = []
        self._shares: list[Reals] = []

    def prepare(self, factor: sparse.csr_array, precision: Reals) -> None:
        """Factor the blocks for this prior and noise. The large one is kept while it is close."""
        side_by_side(lambda task: task(factor, precision), [self._prepare_low, self._prepare_waves])

    def _prepare_low(self, factor: sparse.csr_array, precision: Reals) -> None:
        basis = self._equations.basis
        ratios = factor.power(2).sum(axis=1) * (precision @ self._equations.diagonals)
        ratios = basis.group_sums(ratios) / np.bincount(basis.n)[:, None]
        enough = (low for low in _LOW_DEGREES if ratios[low + 1 :].max(initial=0) < _EASY)
        degree, levels = next(enough, _LOW_DEGREES[-1]), np.log(ratios + _NEVER_SEEN)
        moved = np.abs(levels - self._levels)[: self.low_degree + 1].max()
        if degree > self.low_degree or moved > _STALE:
            self._levels, self.low_degree = levels, degree
            self._factor_low(factor, precision)
        # Old factors serve a new prior only if they act on the coefficients, not on the whitened
        # ones. So a residual is carried from the new whitening to the old one, and back.
        size = self._old_factor.shape[0]
        self._new_factor = splu(factor[:size, :size].tocsc(), "NATURAL", diag_pivot_thresh=0)

    def _factor_low(self, factor: sparse.csr_array, precision: Reals) -> None:
        coarse = self._sums.equations(self.low_degree)
        size = coarse.basis.size
        self._old_factor = factor[:size, :size]
        transposed = self._old_factor.T.tocsr()
        normal = coarse.operator(precision).block(np.arange(size))
        inverse = _inverse_factor(transposed @ np.ascontiguousarray((transposed @ normal).T))
        self._panels = [
            inverse[first : first + _PANEL_ROWS, : first + _PANEL_ROWS].copy()
            for first in range(0, size, _PANEL_ROWS)
        ]

    def _stack_waves(self) -> None:
        equations, basis = self._equations, self._equations.basis
        for first in range(0, len(basis.by_slot), _BLOCKS_PER_STACK):
            blocks = basis.by_slot[first : first + _BLOCKS_PER_STACK]
            widest = max(map(len, blocks))
            # Padding points at one spare entry past the end of a vector.
            fields = np.full((len(blocks), widest), basis.size)
            shares = np.zeros((2, len(blocks), widest, widest))
            for k, own in enumerate(blocks):
                fields[k, : own.size], self._places[own] = own, np.arange(own.size)
                shares[:, k, : own.size, : own.size] = [s.block(own) for s in equations.shares]
            self._stacks.append(fields)
            self._shares.append(shares)

    def _prepare_waves(self, factor: sparse.csr_array, precision: Reals) -> None:
        if not self._stacks:
            self._stack_waves()
        self._inverses = []
        for fields, shares in zip(self._stacks, self._shares, strict=True):
            stack, place = np.nonzero(fields < factor.shape[0])
            entries = factor[fields[stack, place]].tocoo()
            blocks = np.zeros(shares.shape[1:])
            blocks[stack[entries.row], place[entries.row], self._places[entries.col]] = entries.data
            whitened = blocks.mT @ np.tensordot(precision, shares, 1) @ blocks
            self._inverses.append(np.stack([_inverse_factor(block) for block in whitened]))

    def __call__(self, residuals: Reals) -> Reals:
        """Applied to each row."""
        rows = np.pad(residuals.astype("f4"), [(0, 0), (0, 1)])
        result = np.zeros(rows.shape)
        for fields, inverses in zip(self._stacks, self._inverses, strict=True):
            result.T[fields] = inverses.mT @ (inverses @ rows.T[fields])
        size = self._old_factor.shape[0]
        rows = self._new_factor.solve(residuals[:, :size].T, "T").T @ self._old_factor
        rows, low = rows.astype("f4", order="C"), np.zeros(rows.shape)
        # For a few rows, a stack of vector products spares BLAS from repacking the matrix.
        rows = rows[:, None] if len(rows) < 4 else rows
        for panel in self._panels:
            reach = panel.shape[1]
            low[:, :reach] += (rows[..., :reach] @ panel.T @ panel).reshape(len(rows), -1)
        result[:, :size] += self._new_factor.solve(self._old_factor @ low.T).T
        return result[:, :-1]


def _inverse_factor(whitened: Reals) -> Reals:
    inverse = lapack.dtrtri(shifted_factor(whitened), lower=True, overwrite_c=True)[0]
    return np.asarray(inverse, "f4")
