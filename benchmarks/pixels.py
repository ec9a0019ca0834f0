"""The usual approach: pixels, a sparse ray matrix, a smoothing penalty and SciPy's LSQR."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, lsqr

from vectomo import Rays
from vectomo._types import Reals
from vectomo.fields.gridded import GriddedField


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

    def solve(self, deviations: Reals, order: int, penalty: float, steps: int) -> GriddedField:
        """Weighted by the true noise, with `penalty` times the `order`th derivatives."""
        side, count = self.side, len(self.rays)
        theta = np.column_stack([np.cos(self.rays.angle), np.sin(self.rays.angle)])
        along = sparse.csr_array(np.diff(np.eye(side), order, axis=0)) * (side / 2) ** (order - 1)
        same = sparse.eye_array(side)
        rough = penalty * sparse.vstack([sparse.kron(along, same), sparse.kron(same, along)], "csr")
        scaled = list(zip(self.matrices, deviations, strict=True))

        def forward(flat: Reals) -> Reals:
            field = flat.reshape(-1, 2)
            data = [np.einsum("rc,rc->r", matrix @ field, theta) / std for matrix, std in scaled]
            return np.concatenate([*data, (rough @ field).ravel()])

        def adjoint(values: Reals) -> Reals:
            *data, rest = np.split(values, [count, 2 * count])
            total = rough.T @ rest.reshape(-1, 2)
            for (matrix, std), part in zip(scaled, data, strict=True):
                total += matrix.T @ (theta * part[:, None]) / std
            return total.ravel()

        data = self.rays.I0 / deviations[0], self.rays.I1 / deviations[1]
        right_side = np.concatenate([*data, np.zeros(2 * rough.shape[0])])
        operator = LinearOperator((right_side.size, 2 * side**2), forward, adjoint, dtype=float)
        field = lsqr(operator, right_side, atol=0, btol=0, conlim=0, iter_lim=steps)[0]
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
