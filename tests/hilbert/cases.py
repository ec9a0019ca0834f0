"""Fields, domains and measures for the tests of hilbert."""

import numpy as np

import vectomo
from tests.support import transforms
from tests.tensor_support import tensor_moments


class Egg(vectomo.Domain):
    """Convex, and no ellipse."""

    def boundary(self, omega):
        return 1.1 * np.exp(1j * omega) + 0.1 * np.exp(2j * omega)

    def tangent(self, omega):
        return 1.1j * np.exp(1j * omega) + 0.2j * np.exp(2j * omega)


def cut_off(field):
    """The field times (1 - r^2 / 0.8^2)^4, which has three continuous derivatives."""

    def inside(x, y):
        return tuple(np.maximum(1 - (x * x + y * y) / 0.64, 0) ** 4 * f for f in field(x, y))

    return inside


def samples(result, ending=""):
    names = ("f11", "f12", "f22") if result.f1 is None else ("f1", "f2")
    return np.array([getattr(result, name + ending) for name in names])


def error(result, field):
    truth = np.array(field(result.x, result.y))
    return np.linalg.norm(samples(result) - truth) / np.linalg.norm(truth)


def sinogram(field, angles, offsets, domain="disc:0,0,1"):
    """Rays by offset, by quadrature that is not the library's. A vector field needs this disc."""
    lines = vectomo.Rays.from_offsets(angles[:, None], offsets, 0.0, domain=domain)
    if len(field(0.0, 0.0)) == 3:
        I0, I1, I2 = tensor_moments(field, lines)
    else:
        x, y = -lines.offset * np.sin(lines.angle), lines.offset * np.cos(lines.angle)
        (I0, I1), I2 = transforms(field, x, y, lines.angle), None
    return vectomo.Rays.from_offsets(lines.angle, lines.offset, I0, I1, domain=domain, I2=I2)
