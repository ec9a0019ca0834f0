import numpy as np
import pytest

import vectomo
from vectomo.fields.gridded import GriddedField
from vectomo.fields.measures import coverage, relative_error

X, Y = np.random.default_rng(0).uniform(-0.7, 0.7, (2, 50))
POTENTIALS = {
    "experiment1": lambda x, y: np.sin(np.pi * (x * x + y * y)),
    "experiment2": lambda x, y: np.arctan(y / (2 + x)),
}


@pytest.mark.parametrize("name", POTENTIALS)
def test_phantoms_are_the_papers(name):
    potential, step = POTENTIALS[name], 1e-30j
    gradient = np.imag([potential(X + step, Y), potential(X, Y + step)]) / step.imag
    square, product = X * X + Y * Y, 6 * X * Y
    solenoidal = [
        2 * X * Y * np.cos(square) + np.cos(product) - product * np.sin(product),
        -np.sin(square) - 2 * X * X * np.cos(square) + 6 * Y * Y * np.sin(product),
    ]
    field = vectomo.phantom(name)
    np.testing.assert_allclose(field.potential(X, Y), gradient, atol=1e-13)
    np.testing.assert_allclose(field(X, Y), gradient + solenoidal, atol=1e-13)
    divergence = field.solenoidal(X + step, Y)[0] + field.solenoidal(X, Y + step)[1]
    assert abs(divergence.imag / step.imag).max() < 1e-12


def plane_with_hole(rows, columns):
    x, y = np.linspace(-1, 1, 21), np.linspace(-1, 1, 31)
    u, v = 2 * x + y[:, None], x - 3 * y[:, None]
    u[rows, columns] = np.nan
    return GriddedField.filled(x, y, u, v)


def test_gaps_are_filled_smoothly_and_counted():
    field = plane_with_hole(slice(14, 17), slice(8, 12))
    np.testing.assert_allclose(field(X, Y), [2 * X + Y, X - 3 * Y], atol=1e-4)
    rays = vectomo.simulate(field, sensors=8, directions=16)
    assert rays.provenance["filled_vectors"] == 12


@pytest.mark.parametrize(
    ("domain", "cause"), [("disc:0,0,1", "mostly empty"), ("disc:0,0,3", "beyond the field's grid")]
)
def test_a_domain_without_data_is_refused(domain, cause):
    with pytest.raises(vectomo.InputError, match=cause):
        vectomo.simulate(plane_with_hole(slice(0, 24), slice(None)), domain=domain)


def test_measures():
    truth, estimate = np.array([3 + 4j, 5]), np.array([3 + 4j, 5 + 1j])
    assert relative_error(estimate, truth, np.array([3, 1])) == pytest.approx(0.1)
    assert coverage(np.array([1.9 + 2j, -3 + 0j]), np.array([1 + 1j, 2 + 1j])) == 0.75
