"""Tensor fields for the tests, and their moments by plain quadrature."""

import numpy as np
from scipy.integrate import simpson


def askew(x, y):
    """A smooth tensor without symmetry, which does not vanish at the boundary."""
    return np.cos(2 * x + y) + y, 0.4 + np.sin(x - 2 * y) * x, np.exp(x / 2) - 2 * x * y * y


def moved(field, centre, size):
    return lambda x, y: field((x - centre.real) / size, (y - centre.imag) / size)


def tensor_moments(field, rays):
    """I0, I1 and I2 from the definition, across an ellipse."""
    domain, e = rays.domain, np.exp(1j * rays.angle)
    place = rays.x + 1j * rays.y
    foot = place - (place / e).real * e
    u, v = domain.shrink(foot - domain.centre), domain.shrink(e)
    middle = -(u / v).real
    half = np.sqrt(np.maximum(1 - abs(u + middle * v) ** 2, 0)) / abs(v)
    t = middle[:, None] + half[:, None] * np.linspace(-1, 1, 401)
    z, c, s = foot[:, None] + t * e[:, None], e.real[:, None], e.imag[:, None]
    f11, f12, f22 = field(z.real, z.imag)
    along = f11 * c * c + 2 * f12 * c * s + f22 * s * s
    return np.array([simpson(t**k * along, dx=1 / 200) * half for k in range(3)])
