"""Reduces any number of rays to what the normal equations need.

A product of two sinograms is a trigonometric polynomial. So its weighted sum over any rays
equals a weighted sum over a small regular grid, whose weights follow from one transform of the
rays' weights. On that grid the basis separates into a profile in beta and a wave in psi.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from vectomo._types import Complexes, Reals
from vectomo.spectral.basis.helmholtz import angular_waves, basis_of
from vectomo.spectral.forward.lines import Lines
from vectomo.spectral.forward.normal import NormalEquations
from vectomo.spectral.forward.operator import Projector


@dataclass(frozen=True, eq=False)
class GriddedSums:
    """All that a fit up to some degree needs to know about the rays."""

    weight_moments: list[Complexes]
    projections: Reals
    energies: Reals
    counts: Reals
    skew: float

    @classmethod
    def of(
        cls, lines: Lines, data: Reals, weights: Reals, degree: int, skew: float = 0.0
    ) -> "GriddedSums":
        """Data and weights are indexed [transform, ray]. A missing value has weight zero."""
        projector = Projector(lines, basis_of(degree))
        shift, stretch = lines.shift, lines.stretch
        products = [weights[0], *(weights[1] * p for p in (shift**2, shift * stretch, stretch**2))]
        rows, columns = projector.modes
        weighted = weights * data
        sources = [weighted[0], weighted[1] * shift, weighted[1] * stretch]
        # One call, at the weights' frequencies, runs all the transforms side by side.
        moments = lines.real_moments(products + sources, (2 * rows - 1, 2 * columns - 1))
        inner = tuple(slice(count // 2, count // 2 + count) for count in projector.modes)
        plain, shifted, stretched = (source[inner] for source in moments[4:])
        projections = np.stack(
            [projector.projections(plain, 0 * plain), projector.projections(shifted, stretched)]
        )
        energies, counts = np.vecdot(weighted, data), np.count_nonzero(weights, axis=1)
        return cls(moments[:4], projections, energies, counts, skew)

    def constant_pulls(self, projector: Projector) -> tuple[Reals, Reals]:
        """For each transform, the right side and the energy of data that are all 1.

        On an ellipse, I1 is `Lines.stretch` instead, which is about 1 and needs no new moments.
        """
        middle = tuple(length // 2 for length in self.weight_moments[0].shape)
        reach = (count // 2 for count in projector.modes)
        inner = tuple(
            slice(at - half, at + half + 1) for at, half in zip(middle, reach, strict=True)
        )
        plain, _, shifted, stretched = (moments[inner] for moments in self.weight_moments)
        pulls = projector.projections(plain, 0 * plain), projector.projections(shifted, stretched)
        energies = np.array([self.weight_moments[k][middle].real for k in (0, 3)])
        return np.reshape(pulls, (2, -1)) @ projector.basis.to_sinograms, energies

    def equations(self, degree: int) -> NormalEquations:
        """The normal equations up to a degree."""
        basis = basis_of(degree, self.skew)
        rows, columns = 2 * degree + 5, 2 * degree + 3
        beta, psi = (np.arange(rows) + 0.5) * np.pi / rows, np.arange(columns) * np.pi / columns
        # The reversed line (pi - beta, psi + pi) has the opposite J0 and the same J1, so half a
        # turn of psi is enough.
        signs = 1, 1, -1, 1
        grids = [
            _grid_weights(moments, beta, psi, sign)
            for moments, sign in zip(self.weight_moments, signs, strict=True)
        ]
        weights = np.array([[grids[0], 0 * grids[0], 0 * grids[0]], grids[1:]])
        profiles = basis.profiles @ np.sin(np.outer(np.arange(1, degree + 3), beta))
        waves = angular_waves(degree + 2, psi)
        projections = self.projections[..., : degree + 1, : len(waves)]
        return NormalEquations(
            basis, profiles, waves, weights, projections, self.energies, self.counts
        )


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
