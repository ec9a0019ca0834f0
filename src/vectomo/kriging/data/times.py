"""Makes travel times linear in the fields.

A time is linear in the slowness. About the velocity V = c0 + f0 . theta of a uniform reference,

    u = (V - c0) + V (1 - V t / L)

is the path's mean of d + f . theta, where the speed is c0 / (1 - d / c0). That is exact in any
medium at rest, and for the reference flow at any Mach number. Otherwise it neglects the square of
the flow's departure from f0, over c0. Each sweep has its own f0.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vectomo._types import Complexes, Indices, Reals

#: Combinations of the uniform terms that the paths see this much less than the best are unseen.
UNSEEN = 0.02
_ROUNDS = 6  # of reweighting
_WILD = 5.0  # residuals of this many median residuals have half their weight
_FASTEST_FLOW = 0.9  # of the speed, so that V stays positive
_RIDGE = 0.5  # in paths; holds the flow of a sweep with few paths near that of the record


@dataclass(frozen=True, eq=False)
class Reference:
    """The speed c0, and the uniform flow f0 of each sweep."""

    speed: float
    flows: Complexes

    @classmethod
    def of(cls, velocities: Reals, directions: Complexes, sweep: Indices, flow: bool) -> Reference:
        """Fit the rows' mean velocities, giving little weight to wild ones."""
        typical, count = float(np.median(velocities)), int(sweep.max()) + 1
        if not flow:
            return cls(typical, np.zeros(count, complex))
        design = np.column_stack([directions.real, directions.imag, np.ones(sweep.size)])
        values = residuals = velocities - typical
        for _ in range(_ROUNDS):
            weighted = design.T * _weights(residuals)
            whole = np.linalg.lstsq(weighted @ design, weighted @ values, rcond=UNSEEN**2)[0]
            residuals = values - design @ whole
        own, values = np.zeros((count, 3)), residuals
        for _ in range(_ROUNDS if count > 1 else 0):
            # Each sweep has its own scale, since a gust is no wild value.
            scales = np.bincount(sweep, np.log(np.abs(residuals) + np.finfo(float).tiny))
            weighted = design.T * _weights(residuals / np.exp(scales / np.bincount(sweep))[sweep])
            sums = [[np.bincount(sweep, w * x) for x in (*design.T, values)] for w in weighted]
            normal = np.moveaxis(np.array(sums), -1, 0)
            own = np.linalg.solve(normal[..., :3] + _RIDGE * np.eye(3), normal[..., 3:])[..., 0]
            residuals = values - np.einsum("nk,nk->n", design, own[sweep])
        speed = float(np.clip(typical + whole[2], typical / 2, 2 * typical))
        flows = (whole[:2] + own[:, :2]) @ np.array([1, 1j])
        return cls(speed, flows / np.maximum(np.abs(flows) / (_FASTEST_FLOW * speed), 1))

    def line(self, lengths: Reals, directions: Complexes, sweep: Indices) -> tuple[Reals, Reals]:
        """Return u for a time of 0, and its change per unit of time, given the true lengths."""
        velocity = self.speed + (self.flows[sweep] * np.conj(directions)).real
        return 2 * velocity - self.speed, -(velocity**2) / lengths


def _weights(residuals: Reals) -> Reals:
    sizes = np.abs(residuals)
    scale = _WILD * np.median(sizes) or np.finfo(float).eps * sizes.max() or 1.0
    return 1 / (1 + np.minimum(sizes / scale, 1e100) ** 2)
