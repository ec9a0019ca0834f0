from functools import partial

import numpy as np
import pytest
from scipy.sparse.linalg import lsqr

import vectomo
from tests.support import lopsided, small_rays
from vectomo.measurement.rays import places_of
from vectomo.spectral.basis.helmholtz import basis_of
from vectomo.spectral.forward.gridded_sums import GriddedSums
from vectomo.spectral.forward.lines import Lines
from vectomo.spectral.forward.projector import Projector

DOMAINS = ["disc:0,0,1", "disc:30,-20,25", "ellipse:1,-2,3,1.5,35"]


@pytest.mark.parametrize("domain", DOMAINS)
@pytest.mark.parametrize("degree", [0, 5, 40])
def test_the_operator_equals_quadrature(domain, degree):
    measure = partial(small_rays, domain=domain, arc=(20, 250), sensors=12, directions=22)
    operator = vectomo.RayOperator(measure(), degree)
    coefficients = np.random.default_rng(degree).normal(size=operator.shape[1])
    rays = measure(partial(operator.field, coefficients))
    for actual, expected in zip(
        np.split(operator @ coefficients, 2), (rays.I0, rays.I1), strict=True
    ):
        assert abs(actual - expected).max() < 1e-10 * max(abs(expected).max(), 1)


@pytest.mark.parametrize("domain", DOMAINS)
@pytest.mark.parametrize("degree", [3, 128])
def test_the_adjoint_passes_a_dot_test(domain, degree):
    operator = vectomo.RayOperator(small_rays(domain=domain), degree)
    u, v = (np.random.default_rng(size).normal(size=size) for size in operator.shape)
    assert u @ (operator @ v) == pytest.approx((operator.H @ u) @ v, rel=1e-10)


@pytest.mark.slow
def test_scipy_can_invert_it():
    rays = small_rays(arc=(0, 360), sensors=40, directions=60)
    operator = vectomo.RayOperator(rays, 12)
    solution = lsqr(operator, np.concatenate([rays.I0, rays.I1]), atol=1e-10, btol=1e-10)[0]
    x, y = np.array([0.3, -0.5]), np.array([0.1, 0.6])
    np.testing.assert_allclose(operator.field(solution, x, y), lopsided(x, y), atol=1e-3)


def test_the_basis_is_orthonormal():
    operator = vectomo.RayOperator(small_rays(), 6)
    nodes, weights = np.polynomial.legendre.leggauss(8)
    z = np.sqrt((nodes[:, None] + 1) / 2) * np.exp(2j * np.pi * np.arange(16) / 16)
    fields = np.array([operator.field(unit, z.real, z.imag) for unit in np.eye(56)])
    gram = np.einsum("acrt,bcrt,r->ab", fields, fields, weights / 32)
    np.testing.assert_allclose(gram, np.eye(56), atol=1e-12)


@pytest.mark.parametrize("domain", DOMAINS)
def test_the_normal_equations_equal_the_explicit_product(domain):
    rng = np.random.default_rng(0)
    rays = small_rays(domain=domain)[::17]
    lines, basis = Lines.of(rays.domain, places_of(rays), rays.angle), basis_of(7)
    data, weights = rng.uniform(0.5, 2, (2, 2, len(rays)))
    A = np.array([Projector(lines, basis).forward(unit) for unit in np.eye(basis.size)])
    precision = np.array([2.0, 3.0])
    matrix = np.einsum("akr,k,kr,bkr->ab", A, precision, weights, A)
    equations = GriddedSums.of(lines, data, weights, 9).equations(7)
    normal, close = equations.operator(precision), partial(np.testing.assert_allclose, atol=1e-8)
    close(normal.block(np.arange(basis.size)), matrix)
    close(normal @ np.eye(basis.size), matrix)
    close(normal.diagonal(), matrix.diagonal())
    close(equations.right_sides, np.einsum("akr,kr->ka", A, weights * data))


def test_complex_vectors_are_mapped_linearly():
    operator = vectomo.RayOperator(small_rays(domain=DOMAINS[2])[::50], 3)
    matrix = operator @ np.eye(operator.shape[1])
    rng = np.random.default_rng(0)
    u, v = (rng.normal(size=size) + 1j * rng.normal(size=size) for size in operator.shape)
    np.testing.assert_allclose(operator @ v, matrix @ v, atol=1e-10)
    np.testing.assert_allclose(operator.H @ u, matrix.T @ u, atol=1e-9)
    x, y = np.array([1.2, 0.4]), np.array([-2.0, -2.3])
    fields = np.array([operator.field(unit, x, y) for unit in np.eye(v.size)])
    np.testing.assert_allclose(operator.field(v, x, y), np.tensordot(v, fields, 1), atol=1e-12)


def test_the_fourier_sum_equals_the_table_of_polynomials():
    rng = np.random.default_rng(0)
    operator = vectomo.RayOperator(small_rays(domain=DOMAINS[2])[::50], 40)
    coefficients = rng.normal(size=operator.shape[1])
    x, y = rng.uniform(-0.6, 2.6, 2000), rng.uniform(-3.2, -0.8, 2000)  # some lie outside
    in_small_batches = [operator.field(coefficients, x[k::10], y[k::10]) for k in range(10)]
    together = np.reshape(operator.field(coefficients, x, y), (2, -1, 10)).transpose(2, 0, 1)
    np.testing.assert_allclose(together, in_small_batches, rtol=1e-9, atol=1e-8)
