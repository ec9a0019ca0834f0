"""The posterior of the steady layer b, which all instants share.

Each instant's observations, less their prediction from the earlier ones in its window, measure b
anew (Vecchia's approximation; it is exact for independent frames). Together they give an estimate
with the precision J. With K the prior's covariance, T = (K + J^-1)^-1 then acts as in kriging.
"""

import numpy as np

from vectomo._types import Reals
from vectomo.kriging.solve.linear import cholesky, inverse_factor, inverse_from

_FAINT = 1e-7  # times the prior's precision; it stands for no data, and keeps J positive


class Steady:
    """Holds `covariance`, that of b given the data."""

    def __init__(self, prior: Reals, information: Reals) -> None:
        scale = np.diag(prior)
        self._errors = inverse_from(cholesky(information, _FAINT / (scale + scale.mean())))
        self._white = inverse_factor(cholesky(prior + self._errors))
        self._reach = self._white @ self._errors
        self.covariance = self._errors - self._reach.T @ self._reach

    def solve(self, sums: Reals) -> tuple[Reals, Reals]:
        """Return the mean of b, and K^-1 times it, given J times the estimate."""
        estimate = self._errors @ sums
        whitened = self._white @ estimate
        return estimate - self._reach.T @ whitened, self._white.T @ whitened

    def explained(self, crossed: Reals) -> tuple[Reals, Reals]:
        """Take the prior covariance [coordinate, quantity] of b with some quantities.

        Return by how much the data lower their variance, and their posterior covariance with b.
        """
        whitened = self._white @ crossed
        return np.einsum("rq,rq->q", whitened, whitened), self._reach.T @ whitened
