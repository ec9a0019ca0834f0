"""Where parallel lines touch and cross a convex boundary."""

import math
from dataclasses import dataclass

import numpy as np

from vectomo._types import Reals
from vectomo.geometry.domains import TURN, Disc, Domain, cross

_TURNING_NODES = 4096  # linear interpolation between them is within about 1e-6
# Nodes on one side of the boundary, for all directions together, and at most for one.
_SIDE_NODES, _MOST_SIDE_NODES = 200_000, 4096


@dataclass(frozen=True, eq=False)
class Tangents:
    """For each of some directions, the two tangents.

    Attributes
    ----------
    domain, angles
        The domain, and the directions in radians.
    right, left
        The parameters at which the tangents on the right and on the left touch. Lines leave the
        domain between them, and enter it between `left` and a turn after `right`.
    low, high
        The tangents' offsets.
    """

    domain: Domain
    angles: Reals
    right: Reals
    left: Reals
    low: Reals
    high: Reals

    @classmethod
    def of(cls, domain: Domain, angles: Reals) -> "Tangents":
        """Find the tangents."""
        omega = np.linspace(0, TURN, _TURNING_NODES + 1)
        heading = np.unwrap(np.angle(domain.tangent(omega)))
        right, left = (
            np.interp(heading[0] + (angles + turn - heading[0]) % TURN, heading, omega)
            for turn in (0, math.pi)
        )
        low, high = (offsets(domain, angles, touch) for touch in (right, left))
        return cls(domain, angles, right, right + (left - right) % TURN, low, high)

    def crossings(self, offset: Reals) -> Reals:
        """Return the parameters at which lines leave and enter. Each direction has a row."""
        count = min(_SIDE_NODES // self.angles.size + 256, _MOST_SIDE_NODES)
        count = 3 if isinstance(self.domain, Disc) else count
        sides = np.linspace(np.array([self.right, self.right + TURN]), self.left, count, axis=-1)
        # In this coordinate the parameter is smooth up to the tangents, and on a disc linear.
        known = self._beta(offsets(self.domain, self.angles[:, None], sides))
        rows = 2 * TURN * np.arange(self.angles.size)[:, None]
        wanted = self._beta(offset) + rows
        return np.array(
            [
                np.interp(wanted, (beta + rows).ravel(), side.ravel())
                for beta, side in zip(known, sides, strict=True)
            ]
        )

    def _beta(self, offset: Reals) -> Reals:
        low, high = self.low[:, None], self.high[:, None]
        return np.arccos(np.clip((high + low - 2 * offset) / (high - low), -1, 1))


def offsets(domain: Domain, angles: Reals, omega: Reals) -> Reals:
    """Return the offsets of lines through points of the boundary."""
    return cross(np.exp(1j * angles), domain.boundary(omega))
