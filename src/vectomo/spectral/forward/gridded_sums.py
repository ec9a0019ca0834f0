"""Reduces any number of rays to what the normal equations need.

A product of two sinograms is a trigonometric polynomial. So its weighted sum over any rays
equals a weighted sum over a small regular grid, whose weights follow from one transform of the
rays' weights. On that grid the basis separates into a profile in beta and a wave in psi.
"""

from dataclasses import dataclass
from math import comb

import numpy as np
from scipy import fft

from vectomo._types import Complexes, Reals
from vectomo.spectral.basis.helmholtz import basis_of
from vectomo.spectral.basis.series import angular_waves
from vectomo.spectral.forward.lines import Lines
from vectomo.spectral.forward.normal import NormalEquations
from vectomo.spectral.forward.projector import Projector
from vectomo.spectral.tensor.basis import tensor_basis_of

_BASES = {2: basis_of, 3: tensor_basis_of}  # by the number of moments


@dataclass(frozen=True, eq=False)
class GriddedSums:
    """All that a fit up to some degree needs to know about the rays."""

    #: Indexed [k][i + j]: the Fourier moments of what multiplies Ji Jj in the weighted Ik^2, less
    #: binomial factors.
    weight_moments: list[list[Complexes]]
    projections: Reals
    energies: Reals
    counts: Reals
    skew: float

    @classmethod
    def of(
        cls, lines: Lines, data: Reals, weights: Reals, degree: int, skew: float = 0.0
    ) -> "GriddedSums":
        """Data and weights are indexed [transform, ray]. A missing value has weight zero."""
        projector = Projector(lines, _BASES[len(data)](degree))
        rank, (rows, columns), weighted = len(data) - 1, projector.modes, weights * data
        arrays = [
            weights[k] * lines.power(2 * k - s, s + 2 - 2 * rank)
            for k in range(rank + 1)
            for s in range(2 * k + 1)
        ]
        arrays += [
            weighted[k] * lines.mixing(rank, k, j) for k in range(rank + 1) for j in range(k + 1)
        ]
        # One call, at the weights' frequencies, runs all the transforms side by side.
        moments = iter(lines.real_moments(arrays, (2 * rows - 1, 2 * columns - 1)))
        of_weights = [[next(moments) for _ in range(2 * k + 1)] for k in range(rank + 1)]
        of_data = [
            [_inner(next(moments), projector) for _ in range(k + 1)] for k in range(rank + 1)
        ]
        projections = np.stack([projector.projections(of_J) for of_J in of_data])
        energies, counts = np.vecdot(weighted, data), np.count_nonzero(weights, axis=1)
        return cls(of_weights, projections, energies, counts, skew)

    def constant_pulls(self, projector: Projector) -> tuple[Reals, Reals]:
        """For each transform, the right side and the energy of data that are all 1.

        On an ellipse, they are a power of `Lines.stretch` instead, which is about 1 and needs no
        new moments.
        """
        pulls, energies = [], []
        for k, moments in enumerate(self.weight_moments):
            of_J = [comb(k, j) * _inner(moments[k + j], projector) for j in range(k + 1)]
            pulls.append(projector.projections(of_J).ravel())
            energies.append(moments[-1].flat[moments[-1].size // 2].real)
        return np.array(pulls) @ projector.basis.to_sinograms, np.array(energies)

    def equations(self, degree: int) -> NormalEquations:
        """The normal equations up to a degree."""
        count = len(self.counts)
        basis = _BASES[count](degree, self.skew)
        beta, psi = basis.grid
        weights = np.zeros((count, count, count, beta.size, psi.size))
        for k, moments in enumerate(self.weight_moments):
            grids = [_grid_weights(own, beta, psi, (-1) ** s) for s, own in enumerate(moments)]
            for i, j in np.ndindex(k + 1, k + 1):
                weights[k, i, j] = comb(k, i) * comb(k, j) * grids[i + j]
        profiles, waves = basis.profiles_at(beta), angular_waves(basis.highest_order + 1, psi)
        projections = self.projections[..., : degree + 1, : len(waves)]
        return NormalEquations(
            basis, profiles, waves, weights, projections, self.energies, self.counts
        )


def _inner(moments: Complexes, projector: Projector) -> Complexes:
    """The frequencies that the projector's own sinograms hold."""
    cuts = [(length - own) // 2 for length, own in zip(moments.shape, projector.modes, strict=True)]
    return moments[cuts[0] : -cuts[0], cuts[1] : -cuts[1]]


def _grid_weights(moments: Complexes, beta: Reals, psi: Reals, sign: int) -> Reals:
    """Weights that give the rays' sums for products which change by `sign` on a reversed line."""
    if not moments.any():
        return np.zeros((beta.size, psi.size))
    k, order = np.arange(beta.size), np.arange(psi.size)
    k0, l0 = (length // 2 for length in moments.shape)
    cosines = (moments[k0 + k] + moments[k0 - k])[:, l0 + order] / 2
    cosines *= (-1) ** ((k[:, None] + order) % 2) == sign
    cosines[1:] *= 2
    cosines[:, 1:] *= 2
    over_psi = fft.fft(cosines, 2 * psi.size)[:, : psi.size].real
    return np.cos(np.outer(beta, k)) @ over_psi / (beta.size * psi.size)
