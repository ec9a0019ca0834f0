"""The forward transforms, by Gauss-Legendre quadrature."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from scipy.special import roots_legendre

from vectomo._types import Complexes, Field, Progress, Reals, no_progress
from vectomo.errors import InputError
from vectomo.fields.sampling import components
from vectomo.geometry.domains import dot

DEFAULT_NODES = 32  # per ray; exact to rounding for the phantoms
_POINTS_PER_BATCH = 16_000  # small enough for a field's temporary arrays to stay in the cache


def moments(
    field: Field,
    ends: Complexes,
    directions: Complexes,
    lengths: Reals,
    nodes: int = DEFAULT_NODES,
    threads: int = 1,
    progress: Progress = no_progress,
) -> tuple[Reals, Reals]:
    """Return I0 and I1 on the segments that have these ends, directions and lengths.

    Notes
    -----
    With theta the unit direction and t = z . theta,

        Ik = integral of t^k theta . f(z) dt,   k = 0, 1.
    """
    abscissae, weights = roots_legendre(nodes)
    back = (1 - abscissae) / 2  # each node's distance from the end, as a share of the length
    rule = np.stack([weights, weights * back]) / 2
    I0, I1 = np.empty((2, ends.size))
    size = max(1, _POINTS_PER_BATCH // nodes)

    def integrate(first: int) -> int:
        batch = slice(first, first + size)
        end, theta, length = ends[batch], directions[batch], lengths[batch]
        x = end.real[:, None] - np.outer(length * theta.real, back)
        y = end.imag[:, None] - np.outer(length * theta.imag, back)
        f1, f2 = components(field, x, y)
        along = f1 * theta.real[:, None] + f2 * theta.imag[:, None]
        if not np.isfinite(along).all():
            bad = ~np.isfinite(along)
            raise InputError(
                f"the field is not finite at ({x[bad][0]:g}, {y[bad][0]:g}), inside the domain."
            )
        # einsum, unlike BLAS, sums in an order that no thread count changes.
        mean, mean_times_back = np.einsum("rn,kn->kr", along, rule)
        I0[batch] = length * mean
        I1[batch] = length * (dot(end, theta) * mean - length * mean_times_back)
        return first

    with ThreadPoolExecutor(threads) as pool:
        for first in (pool.map if threads > 1 else map)(integrate, range(0, ends.size, size)):
            progress("integrating along the rays", first / ends.size)
    return I0, I1
