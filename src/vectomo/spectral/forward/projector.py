"""From coefficients to the moments on any set of lines, and back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse

from vectomo._types import Complexes, Reals
from vectomo.spectral.basis.series import Basis
from vectomo.spectral.forward.lines import Lines


@dataclass(frozen=True, eq=False)
class Projector:
    """The moments in units of the domain's size, Ik / size^(k + 1)."""

    lines: Lines
    basis: Basis

    @property
    def modes(self) -> tuple[int, int]:
        """How many frequencies in beta and in psi the moments hold."""
        return 2 * self.basis.highest_order + 3, 2 * self.basis.highest_order + 1

    def forward(self, coefficients: Reals, precision: float = 0.0) -> Reals:
        """The moments [k, line], to a relative precision, or as exactly as possible."""
        basis, (profiles, waves) = self.basis, _exponentials(self.basis)
        weights = (basis.to_sinograms @ coefficients).reshape(basis.sinogram_shape)
        series = basis.summed(profiles.mT @ weights)
        J = self.lines.real_values([part @ waves for part in series], precision)
        moments = np.zeros((len(J), J[0].size))
        for k, j in np.argwhere(np.tri(len(J))).tolist():
            moments[k] += self.lines.mixing(basis.rank, k, j) * J[j]
        return moments

    def adjoint(self, *moments: Reals, precision: float = 0.0) -> Reals:
        """The transpose of `forward`."""
        rank, of_J = self.basis.rank, []
        for first in range(0, rank + 1, 2):  # one complex transform carries two real ones
            packed = np.zeros(moments[0].size, complex)
            for j, part in zip((first, first + 1), (packed.real, packed.imag), strict=True):
                for k in range(j, rank + 1):
                    part += self.lines.mixing(rank, k, j) * moments[k]
            both = self.lines.moments(packed, self.modes, precision)
            of_J += [both, both / 1j]
        return self.basis.to_sinograms.T @ self.projections(of_J).ravel()

    def projections(self, of_J: Sequence[Complexes]) -> Reals:
        """Sums against each profile x wave, from the Fourier moments of what multiplies each Jj.

        Those that are not given are zero.
        """
        profiles, waves = _exponentials(self.basis)
        sums = np.zeros(self.basis.sinogram_shape)
        for term, j in enumerate(self.basis.moment_of_term):
            if j < len(of_J):
                sums[term] = (profiles[term] @ of_J[j] @ waves.T).real
        return sums


@lru_cache(maxsize=8)
def _exponentials(basis: Basis) -> tuple[Complexes, sparse.csr_array]:
    """The basis's profiles in exp(i k beta), and its waves in exp(i l psi)."""
    half = basis.profiles / 2j
    profiles = np.concatenate([-half[..., ::-1], 0 * half[..., :1], half], axis=-1)
    top = basis.highest_order
    orders = np.arange(top + 1)
    waves = np.zeros((top + 1, 2, 2 * top + 1), complex)
    waves[orders, :, top + orders] += [0.5, -0.5j]
    waves[orders, :, top - orders] += [0.5, 0.5j]
    return profiles, sparse.csr_array(waves.reshape(2 * top + 2, -1))
