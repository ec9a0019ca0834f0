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
) -> tuple[Reals, ...]:
    """Return I0, I1 and a tensor's I2 on the segments with these ends, directions and lengths.

    Notes
    -----
    With theta the unit direction and t = z . theta,

        Ik = integral of t^k theta . f(z) dt,   k = 0, 1,

    and for a tensor the same with f(theta, theta), up to k = 2.
    """
    abscissae, weights = roots_legendre(nodes)
    back = (1 - abscissae) / 2  # each node's distance from the end, as a share of the length
    rule = np.stack([weights, weights * back, weights * back**2]) / 2
    size = max(1, _POINTS_PER_BATCH // nodes)

    def integrate(first: int) -> list[Reals]:
        batch = slice(first, first + size)
        end, theta, length = ends[batch], directions[batch], lengths[batch]
        x = end.real[:, None] - np.outer(length * theta.real, back)
        y = end.imag[:, None] - np.outer(length * theta.imag, back)
        parts = components(field, x, y)
        along = _along(parts, theta.real[:, None], theta.imag[:, None])
        if not np.isfinite(along).all():
            bad = ~np.isfinite(along)
            raise InputError(
                f"the field is not finite at ({x[bad][0]:g}, {y[bad][0]:g}), inside the domain."
            )
        # einsum, unlike BLAS, sums in an order that no thread count changes.
        means, t = np.einsum("rn,kn->kr", along, rule[: len(parts)]), dot(end, theta)
        found = [means[0], t * means[0] - length * means[1]]
        if len(parts) == 3:
            found.append(t * found[1] - length * (t * means[1] - length * means[2]))
        return [length * moment for moment in found]

    batches: list[list[Reals]] = []
    with ThreadPoolExecutor(threads) as pool:
        for batch in (pool.map if threads > 1 else map)(integrate, range(0, ends.size, size)):
            progress("integrating along the rays", len(batches) * size / ends.size)
            batches.append(batch)
    return tuple(np.concatenate(moment) for moment in zip(*batches, strict=True))


def _along(parts: tuple[Reals, ...], cos: Reals, sin: Reals) -> Reals:
    """theta . f for a vector, and f(theta, theta) for a tensor."""
    if len(parts) == 2:
        return parts[0] * cos + parts[1] * sin
    return parts[0] * cos**2 + parts[1] * (2 * cos * sin) + parts[2] * sin**2
