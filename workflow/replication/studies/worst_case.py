"""The largest amplification that the problem itself forces on any exact method.

Among all fields that are polynomials of degree at most n on the whole disc, this is the largest
ratio of the field's root mean square in a region to that of its partial data. The field beyond the
chord is free, as it is in the problem. Neither reconstruction method is used.
"""

from collections.abc import Iterator

import numpy as np
from scipy import linalg
from scipy.special import roots_legendre

from vectomo._types import Complexes, Reals

#: A field is taken to be seen at least this strongly, which caps the amplification well above
#: the level at which rounding would decide it.
FAINTEST = 1e-10


def worst_amplifications(
    degrees: list[int], strips: list[tuple[float, float]]
) -> Iterator[tuple[int, int, float]]:
    """Yield (degree, number of the strip, amplification) for strips low < y < high of the disc."""
    top = max(degrees)
    data = _data_of_basis(top)
    stacked = np.vstack([data, FAINTEST * np.eye(data.shape[1])])
    # The basis is ordered by degree, so one factorisation serves all degrees.
    triangle = linalg.qr(stacked, mode="r", overwrite_a=True)[0][: data.shape[1]]
    unit_data = linalg.solve_triangular(triangle, np.eye(len(triangle)))
    for number, strip in enumerate(strips):
        points, weights = _strip_rule(*strip, top)
        values = np.sqrt(weights)[:, None] * _basis(points, top)
        fields = np.vstack([values @ unit_data[component::2] for component in (0, 1)])
        gram = fields.T @ fields
        for degree in degrees:
            size = (degree + 1) * (degree + 2)
            (largest,) = linalg.eigvalsh(gram[:size, :size], subset_by_index=[size - 1, size - 1])
            yield degree, number, float(np.sqrt(largest))


def _basis(points: Complexes, top: int) -> Reals:
    """Chebyshev ridge polynomials U_n(z . e), which are orthonormal on the disc, by degree."""
    degree, k = np.tril_indices(top + 1)
    angle = np.arccos((points[..., None] * np.exp(-1j * np.pi * k / (degree + 1))).real)
    return np.sin((degree + 1) * angle) / np.sin(angle)


def _data_of_basis(top: int) -> Reals:
    """I0 and I1 of each basis field, weighted so that a column's norm is their root mean square.

    The rays are the paper's: uniform in the sensor's place and in the outgoing direction. Gauss's
    rule in both integrates the squared data, with twice as many nodes as the degree.
    """
    nodes, weights = roots_legendre(2 * top + 2)
    swept, shares = (nodes + 1) * np.pi / 2, weights / 2
    along, along_weights = roots_legendre(top // 2 + 2)
    rows = []
    for sensor, share in zip(np.exp(1j * swept), shares, strict=True):
        theta, half = -1j * sensor * np.exp(1j * swept), np.sin(swept)
        t = half[:, None] * along
        values = _basis(sensor + (t - half[:, None]) * theta[:, None], top)
        rule = (half * np.sqrt(share * shares / 2))[:, None] * along_weights
        components = np.column_stack([theta.real, theta.imag])
        for moment in (rule, rule * t):
            integrals = np.einsum("rq,rqb->rb", moment, values)
            rows.append((integrals[:, :, None] * components[:, None]).reshape(theta.size, -1))
    return np.vstack(rows)


def _strip_rule(low: float, high: float, top: int) -> tuple[Complexes, Reals]:
    """Points and weights for the mean over a strip of the disc."""
    nodes, weights = roots_legendre(top + 2)
    first, last = np.arcsin([low, high])
    latitude = first + (last - first) * (nodes[:, None] + 1) / 2
    areas = np.outer(weights, weights) * np.cos(latitude) ** 2
    points = np.cos(latitude) * nodes + 1j * np.sin(latitude)
    return points.ravel(), areas.ravel() / areas.sum()
