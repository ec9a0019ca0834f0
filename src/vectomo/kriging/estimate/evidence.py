"""The posterior density of the spectrum's parameters, with its gradient and curvature."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count

import numpy as np

from vectomo._types import Progress, Reals, no_progress
from vectomo.kriging.estimate.blocks import Block
from vectomo.kriging.estimate.frames import FrameSystem
from vectomo.kriging.prior.spectrum import Family, Variances
from vectomo.kriging.prior.terms import STEADY, VARYING

_STEP = 1e-5  # of the central differences of the map from parameters to variances
_SMALL = 150  # paths
_TYPICAL_CALLS = 60  # for the progress bar


@dataclass(frozen=True, eq=False)
class Evidence:
    """The marginal likelihood of the blocks, times the parameters' prior.

    `values` and `precision` hold each row's datum and one over its relative noise variance.
    """

    family: Family
    blocks: list[Block]
    values: Reals
    precision: Reals
    progress: Progress = no_progress
    _calls: Iterator[int] = field(default_factory=count)

    @property
    def large(self) -> bool:
        """Whether the work lies in matrices, so that threads can share it."""
        return max(block.lengths.size for block in self.blocks) > _SMALL

    def log_density(self, free: Reals) -> float:
        """Return the logarithm of the density, up to a constant."""
        self.progress(
            "estimating the spectrum", 1 - _TYPICAL_CALLS / (_TYPICAL_CALLS + next(self._calls))
        )
        variances = self.family.variances(free)
        total = -np.sum(((free - self.family.mean) / self.family.spread) ** 2) / 2
        for block, values, precision in self._data:
            system = self._system(block, variances, precision)
            total -= (system.log_determinant + np.vdot(values, system.solve(values))) / 2
        return float(total) if np.isfinite(total) else -np.inf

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
            above, below = beside.noise_on(block.lengths / self.family.length)
            log_noise = np.log(above / below) / (2 * _STEP)
            own, flat = slopes[..., block.terms], block.covariances.reshape(block.terms.size, -1)
            by_varying = block.within_frames(by_varying)
            gradient += (own[:, VARYING] @ (flat @ by_varying.ravel()) + log_noise @ by_noise) / 2
            if len(solved) < max(free.size, 2):
                moved = np.tensordot(
                    own[:, VARYING], solved @ block.within_frames(block.covariances), 1
                )
            else:
                moved = solved @ np.tensordot(own[:, VARYING], block.covariances, 1)
            moved += log_noise[:, None] * system.times_noise(solved)
            if by_steady is not None:
                gradient += own[:, STEADY] @ (flat @ by_steady.ravel()) / 2
                moved += (own[:, STEADY] @ (block.covariances @ solved.sum(axis=0)))[:, None]
            curvature += np.tensordot(moved, system.solve(moved), ((1, 2), (1, 2))) / 2
        sizes, axes = np.linalg.eigh(np.nan_to_num(curvature + curvature.T) / 2)
        least = self.family.spread.max() ** -2  # rounding can leave less than the prior's
        return np.nan_to_num(gradient), (axes * np.maximum(sizes, least)) @ axes.T

    @cached_property
    def _data(self) -> list[tuple[Block, Reals, Reals]]:
        """The blocks without the paths that are left out, with their values and precisions."""
        values = np.where(self.precision > 0, self.values, 0)
        blocks = [block.only(self.precision > 0) for block in self.blocks]
        return [(b, b.pick(values), b.pick(self.precision)) for b in blocks if b.rows.size]

    def _system(self, block: Block, variances: Variances, precision: Reals) -> FrameSystem:
        layers = np.tensordot(variances.flat[:, block.terms], block.covariances, 1)
        steady = layers[STEADY] if len(layers) > 1 else None
        noise = variances.noise_on(block.lengths / self.family.length)
        return FrameSystem(block.within_frames(layers[VARYING]), steady, precision / noise)
