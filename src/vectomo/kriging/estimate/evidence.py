"""The posterior density of the spectrum's parameters, with its gradient and curvature."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vectomo._types import Reals
from vectomo.kriging.estimate.blocks import Block
from vectomo.kriging.prior.spectrum import Family, Variances
from vectomo.kriging.prior.time import STEADY, VARYING
from vectomo.kriging.solve.frames import FrameSystem

_STEP = 1e-5  # of the central differences of the map from parameters to variances


@dataclass(frozen=True, eq=False)
class Evidence:
    """The marginal likelihood of the blocks, times the parameters' prior.

    `values` and `precision` hold each row's datum and one over its relative noise variance.
    """

    family: Family
    blocks: list[Block]
    values: Reals
    precision: Reals

    def log_density(self, free: Reals) -> float:
        """Return the logarithm of the density, up to a constant."""
        variances = self.family.variances(free)
        total = -np.sum(((free - self.family.mean) / self.family.spread) ** 2) / 2
        for block, values, precision in self._data:
            system = self._system(block, variances, precision)
            total -= (system.log_determinant + np.vdot(values, system.solve(values))) / 2
        return float(total)

    def derivatives(self, free: Reals) -> tuple[Reals, Reals]:
        """Return the gradient of the log density, and a positive estimate of minus its Hessian.

        Notes
        -----
        With C the data's covariance, C_i its derivative and a = C^-1 y, the likelihood gives

            gradient_i = (a^T C_i a - trace(C^-1 C_i)) / 2,
            curvature_ij = (C_i a)^T C^-1 (C_j a) / 2,

        which is the mean of the observed and the expected information.
        """
        variances, steps = self.family.variances(free), _STEP * np.eye(free.size)
        beside = self.family.variances(free + np.array([steps, -steps]))
        slopes = np.subtract(*beside.flat) / (2 * _STEP)
        gradient = (self.family.mean - free) / self.family.spread**2
        curvature = np.diag(self.family.spread**-2.0)
        for block, values, precision in self._data:
            system = self._system(block, variances, precision)
            solved = system.solve(values)
            by_varying, by_steady, by_noise = system.gradients(solved)
            above, below = self.family.noise_on(beside, block.lengths)
            log_noise = np.log(above / below) / (2 * _STEP)
            own, flat = slopes[..., block.terms], block.covariances.reshape(block.terms.size, -1)
            gradient += (own[:, VARYING] @ (flat @ by_varying.ravel()) + log_noise @ by_noise) / 2
            if len(solved) < free.size:
                moved = np.tensordot(own[:, VARYING], solved @ block.covariances, 1)
            else:
                moved = solved @ np.tensordot(own[:, VARYING], block.covariances, 1)
            moved += log_noise[:, None] * system.times_noise(solved)
            if by_steady is not None:
                gradient += own[:, STEADY] @ (flat @ by_steady.ravel()) / 2
                moved += (own[:, STEADY] @ (block.covariances @ solved.sum(axis=0)))[:, None]
            curvature += np.tensordot(moved, system.solve(moved), ((1, 2), (1, 2))) / 2
        return gradient, (curvature + curvature.T) / 2

    @cached_property
    def _data(self) -> list[tuple[Block, Reals, Reals]]:
        """The blocks without the paths that are left out, with their values and precisions."""
        values = np.where(self.precision > 0, self.values, 0)
        blocks = [block.only(block.pick(self.precision).max(axis=0) > 0) for block in self.blocks]
        return [(b, b.pick(values), b.pick(self.precision)) for b in blocks if b.rows.size]

    def _system(self, block: Block, variances: Variances, precision: Reals) -> FrameSystem:
        layers = np.tensordot(variances.flat[:, block.terms], block.covariances, 1)
        steady = layers[STEADY] if len(layers) > 1 else None
        noise = self.family.noise_on(variances, block.lengths)
        return FrameSystem(layers[VARYING], steady, precision / noise)
