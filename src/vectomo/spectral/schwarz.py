"""An additive Schwarz preconditioner for M; see `posterior`.

The low degrees, where missing lines matter most, form one block. Each angular order forms
another: with full data those blocks alone would be exact. Applying them is bound by memory, so
their inverse factors are kept in single precision, which still gives a positive definite product.
"""

import numpy as np
from scipy.linalg import lapack

from vectomo._types import Indices, Reals
from vectomo.spectral.normal import NormalEquations
from vectomo.spectral.posterior import whitened_factor

_PANEL_ROWS = 128  # of the large block: a panel is used twice while it is in the cache
_ORDERS_PER_STACK = 12
_STALE = 0.7  # a change in log(prior deviation / noise) that calls for new factors


class Schwarz:
    def __init__(self, equations: NormalEquations, coarse: NormalEquations) -> None:
        basis = equations.basis
        low = np.arange(coarse.basis.size)
        self._orders = [np.flatnonzero(basis.order == order) for order in range(basis.degree + 2)]
        self._low = [share.block(low) for share in coarse.shares]
        self._by_order = [[share.block(f) for share in equations.shares] for f in self._orders]
        self._factored_for = np.full((2, low.size), np.inf)
        self._panels: list[Reals] = []
        self._stacks: list[tuple[Indices, Reals]] = []

    def prepare(self, deviations: Reals, precision: Reals) -> None:
        """Factor the blocks for this prior and noise. The large one is kept while it is close."""
        size = len(self._low[0])
        ratios = np.log(np.outer(np.sqrt(precision), deviations[:size]))
        if np.abs(ratios - self._factored_for).max() > _STALE:
            self._factored_for = ratios
            inverse = _inverse_factor(self._low, precision, deviations[:size])
            self._panels = [
                inverse[first : first + _PANEL_ROWS, : first + _PANEL_ROWS].copy()
                for first in range(0, size, _PANEL_ROWS)
            ]
        self._stacks = []
        for first in range(0, len(self._orders), _ORDERS_PER_STACK):
            orders = self._orders[first : first + _ORDERS_PER_STACK]
            widest = max(map(len, orders))
            # Padding points at one spare entry past the end of a vector.
            fields = np.full((len(orders), widest), deviations.size)
            inverses = np.zeros((len(orders), widest, widest), "f4")
            for k, own in enumerate(orders):
                fields[k, : own.size] = own
                inverses[k, : own.size, : own.size] = _inverse_factor(
                    self._by_order[first + k], precision, deviations[own]
                )
            self._stacks.append((fields, inverses))

    def __call__(self, residuals: Reals) -> Reals:
        """Applied to each row."""
        rows = np.pad(residuals.astype("f4"), [(0, 0), (0, 1)])
        result = np.zeros(rows.shape)
        for fields, inverses in self._stacks:
            result.T[fields] = inverses.mT @ (inverses @ rows.T[fields])
        # For a few rows, a stack of vector products spares BLAS from repacking the matrix.
        rows = rows[:, None] if len(rows) < 4 else rows
        for panel in self._panels:
            reach = panel.shape[1]
            result[:, :reach] += (rows[..., :reach] @ panel.T @ panel).reshape(len(rows), -1)
        return result[:, :-1]


def _inverse_factor(shares: list[Reals], precision: Reals, deviations: Reals) -> Reals:
    factor = whitened_factor(precision[0] * shares[0] + precision[1] * shares[1], deviations)
    return lapack.dtrtri(factor, lower=True, overwrite_c=True)[0].astype("f4")
