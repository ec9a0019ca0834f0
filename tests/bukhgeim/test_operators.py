"""The kernels against the paper's formulas, quadrature, and solutions of the equation."""

import numpy as np
import pytest

from tests import oracle
from vectomo import Disc, Ellipse
from vectomo.bukhgeim.cauchy import Trace, cauchy
from vectomo.bukhgeim.chord import Chord
from vectomo.bukhgeim.derivatives import Stencil
from vectomo.bukhgeim.pompeiu import Pompeiu
from vectomo.geometry.hull import Hull
from vectomo.geometry.mesh import Mesh
from vectomo.geometry.triangulation import triangulate

MESH = triangulate(Hull.from_degrees(Disc(), (0, 180)), 70)
CHORD = Chord.of(1, 75)
TRIANGLE = np.array([0.1 + 0.2j, 0.9 + 0.4j, 0.3 + 0.8j])


def random_modes(rows, count):
    return np.random.default_rng(count).normal(size=(rows, count, 2)).view(complex)[..., 0]


def boundary_trace(domain, span, modes_at):
    omega = (np.arange(400) + 0.5) * span / 400
    nodes = domain.boundary(omega)
    return Trace(nodes, domain.tangent(omega) * span / 400, modes_at(nodes))


def assert_same(actual, expected):
    assert abs(actual - expected).max() < 1e-10 * abs(expected).max()


@pytest.mark.parametrize("count", [1, 2, 7, 16, 33])
def test_B_F_and_the_chord_equal_the_oracle(count):
    arc = boundary_trace(Disc(), np.pi, lambda nodes: random_modes(nodes.size, count))
    data, x = (arc.nodes, arc.weights, arc.modes), CHORD.nodes.real
    F = oracle.operator_F(*data, x)
    assert_same(2 * cauchy(arc, CHORD.nodes), F)
    on_chord = CHORD.solve(F)
    assert_same(on_chord.modes, oracle.solve_on_chord(x, F))
    B = oracle.operator_B(*data, MESH.centroids, x, on_chord.modes)
    assert_same(cauchy(arc.joined(on_chord), MESH.centroids), B)
    assert_same(cauchy(arc.joined(on_chord), MESH.centroids, 1), B[:, :1])


@pytest.mark.parametrize("count", [1, 2, 7, 16, 33])
@pytest.mark.parametrize("targets", [CHORD.nodes, MESH.centroids], ids=["chord", "centroids"])
def test_T_equals_the_oracle(count, targets):
    source = random_modes(70, count)
    table = oracle.psi(targets, MESH.vertices[MESH.triangles], count)
    expected = oracle.operator_T(table, source, count)
    assert_same(Pompeiu.of(MESH, source).all_modes(targets), expected)
    assert_same(Pompeiu.of(MESH, source).first_mode(targets), expected[:, 0])


@pytest.mark.parametrize("count", [128, 301])
def test_T_keeps_its_accuracy_with_many_modes(count):
    source, targets = random_modes(70, count), np.array([-0.77, 0.01, 0.4 + 0.3j, 0.2 + 1.5j])
    table = oracle.psi(targets, MESH.vertices[MESH.triangles], count)
    assert_same(
        Pompeiu.of(MESH, source).all_modes(targets), oracle.operator_T(table, source, count)
    )


@pytest.mark.parametrize(
    "target",
    [0.4 + 0.45j, -0.3 + 0.9j, 0.4 + 1.5j, 0.5 + 0.3j, 1.7 + 0.6j, 0.1 + 0.2j],
    ids=["inside", "outside", "above", "on an edge", "in line with an edge", "at a corner"],
)
def test_psi_equals_quadrature(target):
    # T of a source in the last mode alone lists Psi_j backwards.
    area = Pompeiu.of(Mesh(TRIANGLE, np.array([[0, 1, 2]])), np.eye(6)[-1:])
    psi = -np.pi * area.all_modes(np.array([target]))[0, ::-1]
    np.testing.assert_allclose(psi, oracle.psi_by_quadrature(target, TRIANGLE, 6), atol=2e-5)


def homogeneous(z):
    """Solves dbar v[i] + d v[i + 1] = 0."""
    return np.stack([z.conj() ** 2 * np.exp(z) / 2, -z.conj() * np.exp(z), np.exp(z)], axis=1)


def test_B_reproduces_a_solution_from_its_boundary_values():
    trace = boundary_trace(Ellipse(0.2, 0.1, 1.5, 1.1, 30), 2 * np.pi, homogeneous)
    targets = 0.8 * MESH.centroids
    assert_same(cauchy(trace, targets), homogeneous(targets))


def test_B_and_T_reproduce_a_solution_with_a_source_at_second_order():
    def solution(z):
        return np.stack([z * z.conj() ** 2, np.sin(z) * z.conj(), z**2 + z.conj()], axis=1)

    def source(z):
        first = 2 * z * z.conj() + np.cos(z) * z.conj()
        return np.stack([first, np.sin(z) + 2 * z, z**0], axis=1)

    targets = 0.7 * MESH.centroids - 0.2j
    from_boundary = cauchy(boundary_trace(Disc(), 2 * np.pi, solution), targets)
    counts, errors = [200, 800, 3200], []
    for count in counts:
        mesh = triangulate(Hull.from_degrees(Disc(), (0, 360)), count)
        area = Pompeiu.of(mesh, source(mesh.centroids)).all_modes(targets)
        errors.append(abs(from_boundary + area - solution(targets)).mean())
    assert -2 * np.polyfit(np.log(counts), np.log(errors), 1)[0] > 1.7
    assert errors[-1] < 2e-3


def test_fits_are_exact_for_polynomials_of_their_degree():
    x, y = MESH.centroids.real, MESH.centroids.imag
    stencil = Stencil.of(MESH.centroids, 0.4)
    np.testing.assert_allclose(stencil.gradient(2 * x - 3j * y).T, [[2, -3j]] * 70)
    np.testing.assert_allclose(
        stencil.hessian(x * x + 5j * x * y - 2 * y * y + x).T, [[2, 5j, -4]] * 70
    )
