from functools import partial

import numpy as np
import pytest

from tests.support import small_rays
from tests.tensor_support import tensor_moments
from vectomo.geometry.domains import parse_domain
from vectomo.measurement.rays import places_of
from vectomo.spectral.forward.gridded_sums import GriddedSums
from vectomo.spectral.forward.lines import Lines
from vectomo.spectral.forward.projector import Projector
from vectomo.spectral.forward.ray_data import units_of
from vectomo.spectral.tensor.basis import tensor_basis_of
from vectomo.spectral.tensor.model import TensorModel

DOMAINS = ["disc:0,0,1", "disc:30,-20,25", "ellipse:1,-2,3,1.5,35"]


def field_of(domain, basis, coefficients):
    model = TensorModel(parse_domain(domain), basis, coefficients)
    return lambda x, y: [v.reshape(x.shape) for v in model.values((x + 1j * y).ravel()).values()]


def some_lines(domain):
    rays = small_rays(domain=domain, arc=(20, 250), sensors=11, directions=18)
    return rays, Lines.of(rays.domain, places_of(rays), rays.angle)


@pytest.mark.parametrize("domain", DOMAINS)
@pytest.mark.parametrize("degree", [0, 1, 6])
def test_the_moments_equal_quadrature(domain, degree):
    (rays, lines), basis = some_lines(domain), tensor_basis_of(degree)
    coefficients = np.random.default_rng(degree).normal(size=basis.size)
    expected = tensor_moments(field_of(domain, basis, coefficients), rays)
    actual = Projector(lines, basis).forward(coefficients) * units_of(rays.domain)[:, None]
    assert (abs(actual - expected).max(axis=1) < 1e-6 * abs(expected).max(axis=1).clip(1)).all()


@pytest.mark.parametrize("domain", DOMAINS)
def test_the_adjoint_passes_a_dot_test(domain):
    projector, rng = Projector(some_lines(domain)[1], tensor_basis_of(20)), np.random.default_rng(0)
    u, v = rng.normal(size=(3, projector.lines.beta.size)), rng.normal(size=projector.basis.size)
    assert np.sum(u * projector.forward(v)) == pytest.approx(projector.adjoint(*u) @ v, rel=1e-10)


def test_the_basis_is_orthonormal_and_complete():
    basis, (nodes, weights) = tensor_basis_of(5), np.polynomial.legendre.leggauss(8)
    z = np.sqrt((nodes[:, None] + 1) / 2) * np.exp(2j * np.pi * np.arange(16) / 16)
    fields = np.array([field_of(DOMAINS[0], basis, c)(z.real, z.imag) for c in np.eye(basis.size)])
    gram = np.einsum("acrt,bcrt,c,r->ab", fields, fields, [0.5, 1, 0.5], weights / 32)
    np.testing.assert_allclose(gram, np.eye(3 * 21), atol=1e-12)


@pytest.mark.parametrize("part", [1, 2])
def test_a_part_is_hidden_from_the_moments_below_it(part):
    (rays, _), basis = some_lines(DOMAINS[2]), tensor_basis_of(6)
    coefficients = np.random.default_rng(0).normal(size=basis.size) * (basis.part == part)
    sizes = abs(tensor_moments(field_of(DOMAINS[2], basis, coefficients), rays)).max(axis=1)
    assert sizes[:part].max() < 1e-5 * sizes[part]


def test_the_skewed_solenoidal_part_has_no_divergence_on_the_ellipse():
    basis = tensor_basis_of(5, (3**2 - 1.5**2) / (3**2 + 1.5**2))
    coefficients = np.random.default_rng(0).normal(size=basis.size) * (basis.part == 0)
    f, h = field_of(DOMAINS[2], basis, coefficients), 1e-5
    x, y = np.array([1.3, 0.2]), np.array([-1.5, -2.6])
    d_dx, d_dy = np.subtract(f(x + h, y), f(x - h, y)), np.subtract(f(x, y + h), f(x, y - h))
    assert abs(d_dx[:2] + d_dy[1:]).max() < 1e-7 * abs(d_dx).max()


@pytest.mark.parametrize("skew", [0, 0.6])
@pytest.mark.parametrize("domain", DOMAINS)
def test_the_normal_equations_equal_the_explicit_product(domain, skew):
    lines, basis = some_lines(domain)[1], tensor_basis_of(4, skew)
    data, weights = np.random.default_rng(0).uniform(0.5, 2, (2, 3, lines.beta.size))
    A = np.array([Projector(lines, basis).forward(unit) for unit in np.eye(basis.size)])
    precision = np.array([2.0, 3.0, 5.0])
    matrix = np.einsum("akr,k,kr,bkr->ab", A, precision, weights, A)
    equations = GriddedSums.of(lines, data, weights, 6, skew).equations(4)
    normal, close = equations.operator(precision), partial(np.testing.assert_allclose, atol=1e-7)
    close(normal.block(np.arange(basis.size)), matrix)
    close(normal @ np.eye(basis.size), matrix)
    close(equations.right_sides, np.einsum("akr,kr->ka", A, weights * data))
    if not skew:
        close(normal.diagonal(), matrix.diagonal())
