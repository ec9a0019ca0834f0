"""The usual approach: pixels, a sparse ray matrix, and least squares with a smoothing penalty."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg, splu

from vectomo import Rays
from vectomo._types import Reals
from vectomo.fields.gridded import GriddedField

_TOLERANCE = 1e-5  # a hundredth of it changes the errors by about a thousandth of themselves


@dataclass(frozen=True, eq=False)
class PixelProblem:
    """On the unit disc. Both components share the matrices of lengths and of first moments."""

    side: int
    rays: Rays
    matrices: list[sparse.csr_array]

    @classmethod
    def of(cls, rays: Rays, side: int) -> "PixelProblem":
        batches = [
            _siddon(rays[first : first + 20_000], side) for first in range(0, len(rays), 20_000)
        ]
        return cls(
            side, rays, [sparse.vstack(parts, "csr") for parts in zip(*batches, strict=True)]
        )

    def solve(self, deviations: Reals, penalty: float) -> GriddedField:
        """Weighted by the true noise, with `penalty` times the second derivatives.

        First derivatives give larger errors. Conjugate gradients run to convergence, preconditioned
        by the penalty and the data's mean diagonal.
        """
        side = self.side
        theta = np.column_stack([np.cos(self.rays.angle), np.sin(self.rays.angle)])
        along = sparse.csr_array(np.diff(np.eye(side), 2, axis=0)) * (side / 2)
        same = sparse.eye_array(side)
        rough = penalty * sparse.vstack([sparse.kron(along, same), sparse.kron(same, along)], "csr")
        prior = rough.T @ rough
        scaled = [matrix / std for matrix, std in zip(self.matrices, deviations, strict=True)]
        diagonal = sum(matrix.power(2).sum() for matrix in scaled) / (2 * side**2)
        factors = splu((prior + diagonal * sparse.eye_array(side**2)).tocsc())

        def adjoint(data: list[Reals]) -> Reals:
            pairs = zip(scaled, data, strict=True)
            return np.sum([matrix.T @ (theta * part[:, None]) for matrix, part in pairs], axis=0)

        def normal(field: Reals) -> Reals:
            data = [np.einsum("rc,rc->r", matrix @ field, theta) for matrix in scaled]
            return np.asarray(adjoint(data) + prior @ field)

        def flattened(apply: Callable[[Reals], Reals]) -> LinearOperator:
            shape = 2 * (2 * side**2,)
            return LinearOperator(shape, lambda v: apply(v.reshape(-1, 2)).ravel(), dtype=float)

        right_side = adjoint([self.rays.I0 / deviations[0], self.rays.I1 / deviations[1]]).ravel()
        field, unfinished = cg(
            flattened(normal), right_side, rtol=_TOLERANCE, M=flattened(factors.solve)
        )
        if unfinished:
            raise RuntimeError("The pixel solve did not converge.")
        centres = (np.arange(side) + 0.5) * 2 / side - 1
        return GriddedField.filled(
            centres, centres, *field.reshape(side, side, 2).transpose(2, 0, 1)
        )


def _siddon(rays: Rays, side: int) -> list[sparse.csr_array]:
    """The exact integrals of 1 and of t over each pixel, up to the circle."""
    cos, sin = np.cos(rays.angle)[:, None], np.sin(rays.angle)[:, None]
    offset = rays.y[:, None] * cos - rays.x[:, None] * sin
    half, lines = np.sqrt(np.maximum(1 - offset**2, 0)), np.linspace(-1, 1, side + 1)
    crossings = np.hstack([(lines + offset * sin) / cos, (lines - offset * cos) / sin])
    t = np.sort(np.clip(crossings, -half, half), axis=1)
    length, middle = np.diff(t, axis=1), (t[:, 1:] + t[:, :-1]) / 2
    column, row = (
        np.clip((z + 1) * side / 2, 0, side - 1).astype(np.int32)
        for z in (middle * cos - offset * sin, middle * sin + offset * cos)
    )
    hit = length > 0
    pattern = (row * side + column)[hit], np.append(0, hit.sum(axis=1).cumsum()).astype(np.int32)
    return [
        sparse.csr_array((v[hit], *pattern), (len(rays), side**2))
        for v in (length, length * middle)
    ]
