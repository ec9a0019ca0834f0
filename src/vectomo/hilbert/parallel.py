"""Reads functions of the lattice on parallel lines."""

import numpy as np
from scipy import sparse

from vectomo._types import Reals
from vectomo.geometry.domains import TURN
from vectomo.hilbert.lattice import Lattice
from vectomo.hilbert.series import harmonics, real_times

# A line with both ends on the arc was measured twice. Each end counts less as it nears an end of
# the arc, where derivatives are noisy: within this share of the arc's length.
_TAPER = 0.15
_LEAST_TRUST = 1e-9


def on_parallel_lines(
    lattice: Lattice, values: Reals, angles: Reals, ends: Reals, factors: Reals
) -> Reals:
    """Interpolate functions with odd harmonics, and blend what the two ends of each line give.

    Parameters
    ----------
    lattice, values
        The lattice, and the functions along a first axis.
    angles
        The lines' directions.
    ends
        From `Tangents.crossings`: by end, direction and line.
    factors
        What each end's value is multiplied by.

    Returns
    -------
    ndarray
        By function, direction and line.
    """
    orders = harmonics(1, lattice.directions)
    terms = real_times(values, lattice.analysis(1))
    terms *= np.exp(-1j * np.angle(-lattice.tangent) * orders)
    waves = np.exp(-1j * np.outer(angles, orders)).view(float)
    by_angle = waves @ terms.view(float).transpose(2, 1, 0).reshape(waves.shape[1], -1)
    read = _interpolation(lattice, ends, factors) @ by_angle.reshape(-1, len(values))
    return np.ascontiguousarray(read.T).reshape(len(values), *ends.shape[1:])


def _interpolation(lattice: Lattice, ends: Reals, factors: Reals) -> sparse.csr_array:
    """The cubic rule along the arc, from values by direction and sensor to the lines."""
    hull, count = lattice.hull, lattice.sensors
    gap = (TURN - hull.span) / 2
    along = (ends - hull.arcs[0][0] + gap) % TURN - gap
    place = along / (lattice.omega[1] - lattice.omega[0])
    first = np.floor(place) - 1
    if hull.is_whole:
        weight = factors / 2
    else:
        inside = np.minimum(along, hull.span - along) / (_TAPER * hull.span)
        # Rounding can put both ends of a line just off the arc. It then takes the nearer one.
        trust = np.clip(inside, 0, 1) ** 2 + _LEAST_TRUST * (inside >= inside[::-1])
        weight = factors * trust / trust.sum(axis=0)
        first = np.clip(first, 0, count - 4)
    t = place - first
    outer, inner = weight * (t - 1) * (t - 2) / 6, weight * t * (t - 3) / 2
    rule = np.array([outer * (3 - t), inner * (t - 2), inner * (1 - t), outer * t])
    sensor = first.astype(np.int32) + np.arange(4, dtype=np.int32)[:, None, None, None]
    column = sensor % count + count * np.arange(ends.shape[1], dtype=np.int32)[:, None]
    lines = ends[0].size
    parts = (rule.reshape(8, -1).T.ravel(), column.reshape(8, -1).T.ravel())
    starts = np.arange(0, 8 * lines + 1, 8, dtype=np.int32)
    return sparse.csr_array((*parts, starts), shape=(lines, ends.shape[1] * count))
