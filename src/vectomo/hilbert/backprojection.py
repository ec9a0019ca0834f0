"""Step 4: the differentiated backprojection, which gives each component's Hilbert transform."""

import math

import numpy as np
from scipy.special import roots_legendre

from vectomo._types import Complexes, Reals
from vectomo.geometry.domains import TURN, cross
from vectomo.geometry.hull import Hull
from vectomo.hilbert._backprojection_kernel import backproject
from vectomo.hilbert.lattice import Lattice
from vectomo.hilbert.parallel import on_parallel_lines
from vectomo.hilbert.tangents import Tangents, offsets


def hilbert_transforms(
    lattice: Lattice, radon: Reals, heading: float, points: Complexes, angles: int, lines: int
) -> Reals:
    r"""Return the Hilbert transforms along `heading`, by point and function.

    `radon` holds the functions' Radon transforms on the lattice. They are read on `lines` parallel
    lines in each of `angles` directions.

    Notes
    -----
    .. math::

        \frac{1}{\pi} \, \mathrm{pv} \int \frac{f(x', y)}{x - x'} \, dx'
            = \frac{1}{2 \pi} \int_0^\pi \partial_s R(a, y \cos a - x \sin a) \, da
    """
    domain = lattice.hull.domain
    # The integrand is not periodic, and is sharpest at both ends, where Gauss's nodes crowd.
    nodes, weights = roots_legendre(angles)
    tangents = Tangents.of(domain, heading + (nodes + 1) * math.pi / 2)
    e = np.exp(1j * tangents.angles)
    low, high = shadow(lattice.hull, tangents)
    step = (high - low) / lines
    offset = low[:, None] + np.outer(step, np.arange(lines) + 0.5)
    ends = tangents.crossings(offset)
    # The derivative has an inverse square root at each tangent. The table holds the rest.
    root = np.sqrt((offset - tangents.low[:, None]) * (tangents.high[:, None] - offset))
    rate = np.abs(cross(e[:, None], domain.tangent(ends)))
    factors = root / rate * weights[:, None] / 4
    table = on_parallel_lines(lattice, lattice.d_sensor(radon, 1), tangents.angles, ends, factors)
    # Linear interpolation blurs by a twelfth of the second difference, on average.
    table[..., 1:-1] -= np.diff(table, 2) / 12
    geometry = np.column_stack(
        [e.real, e.imag, offset[:, 0], 1 / step, tangents.low, tangents.high]
    )
    return np.asarray(backproject(points, table, geometry))


def shadow(hull: Hull, tangents: Tangents) -> tuple[Reals, Reals]:
    """Return the least and the greatest offset of the lines that meet the arc, by direction."""
    ends = offsets(hull.domain, tangents.angles, np.array(hull.arcs[0])[:, None])
    on_arc = (np.array([tangents.right, tangents.left]) - hull.arcs[0][0]) % TURN <= hull.span
    return (
        np.where(on_arc[0], tangents.low, ends.min(axis=0)),
        np.where(on_arc[1], tangents.high, ends.max(axis=0)),
    )
