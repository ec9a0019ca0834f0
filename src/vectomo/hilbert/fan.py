"""The form in which all rays enter: a fan of evenly spaced directions from each sensor."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vectomo._types import Reals
from vectomo.fans.grid import UnfitRaysError
from vectomo.geometry.hull import Hull
from vectomo.hilbert.chart import Chart
from vectomo.limits import MIN_FAN

# Wave numbers that are used if the rays resolve them: always, and at most. Between the two they
# grow with the rays. Time grows as their cube.
_FINE, _FINEST = 96, 256
_DIFFERENCE = 6  # this order leaves next to nothing of a resolved field
_SECTORS, _RAYS_PER_SECTOR = 16, 8  # a fan's noise is averaged in sectors: at most, and at least
_LEAST_SHARE = 0.2  # of the largest moment's size


@dataclass(frozen=True, eq=False)
class Fans:
    """Moments in the round domain, by sensor and by psi, the angle from its backward tangent.

    Attributes
    ----------
    chart, hull
        The map to the original domain, and the arc's hull in the round one.
    omega
        The sensors' boundary parameters, in rising order.
    moments
        By order, sensor and direction. The directions are at the `midpoints` of psi.
    variance
        The white noise in these values that is like the data's, by order, sensor and equal sector
        of psi.
    resolved
        The highest wave number that the rays resolve.
    uses
        How many times each measurement has been used.
    """

    chart: Chart
    hull: Hull
    omega: Reals
    moments: Reals
    variance: Reals
    resolved: float
    uses: int = 1

    @property
    def step(self) -> float:
        """The angle between neighbouring rays."""
        return math.pi / self.moments.shape[2]

    @cached_property
    def signal(self) -> Reals:
        """Each moment's size. One that vanishes, as I0 of a gradient can, takes the others'."""
        sizes = np.sqrt(np.einsum("kij,kij->k", self.moments, self.moments) / self.moments[0].size)
        return np.maximum(sizes, _LEAST_SHARE * sizes.max())


def midpoints(count: int) -> Reals:
    """Return the middles of equal parts of half a turn."""
    return (np.arange(count) + 0.5) * math.pi / count


def affordable(resolved: float) -> float:
    """Return the highest wave number to use, given the highest that is resolved."""
    return min(resolved, max(_FINE, resolved / 2.5), _FINEST)


def require_enough_to_differentiate(rows: int, what: str, columns: int, of_each: str) -> None:
    """Refuse a grid that is too coarse."""
    if min(rows, columns) < MIN_FAN:
        raise UnfitRaysError(
            f"at least {MIN_FAN} {what} and {MIN_FAN} {of_each}, but there are {rows} and {columns}"
        )


def differences(values: Reals) -> Reals:
    """Return differences along the last axis, scaled so that white noise keeps its variance."""
    return np.diff(values, _DIFFERENCE) / math.sqrt(math.comb(2 * _DIFFERENCE, _DIFFERENCE))


def by_sector(values: Reals) -> Reals:
    """Average the last axis in a few equal sectors."""
    count = values.shape[-1]
    sectors = max(1, min(_SECTORS, count // _RAYS_PER_SECTOR))
    edges = np.arange(sectors + 1) * count // sectors
    return np.add.reduceat(values, edges[:-1], axis=-1) / np.diff(edges)
