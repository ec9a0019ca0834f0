"""The studies' own mathematics, against closed forms and the library."""

import numpy as np
import pytest

import vectomo
from replication.studies.smooth_case import Sizes, SmoothCase
from replication.studies.stability import _wave
from replication.studies.stage_errors import stage_errors
from replication.studies.worst_case import worst_amplifications
from tests.oracle import operator_B
from vectomo.fans.grid import recognise


def test_the_smooth_case_runs_the_librarys_method():
    case = SmoothCase("partial", Sizes(100, 90, 128, 12, 50, 0.4), seed=3, quadrature_nodes=32)
    options = {"triangles": 100, "seed": 3, "modes": 12, "chord_nodes": 50, "radius": 0.4}
    result = vectomo.reconstruct(case.rays, "bukhgeim", **options)
    np.testing.assert_allclose(case.bukhgeim(), result.f1 + 1j * result.f2, atol=1e-7)


@pytest.mark.slow
def test_with_exact_inputs_only_the_chord_equations_solution_stalls():
    coarse, fine = (
        stage_errors(
            SmoothCase("partial", Sizes(200 * n * n, 360 * n, 160, 32, 230 * n, 0.3 / n), 0, 32)
        )
        for n in (1, 2)
    )
    orders = {stage: np.log2(coarse[stage] / fine[stage]) for stage in coarse}
    assert fine["Step 6"] < 0.01
    assert orders["Step 9"] > 1.7
    assert orders["Steps 10 to 12"] > 1.4
    # The quadrature for F fails at a few nodes next to the chord's ends, which is order 1/2 in L2.
    assert orders["Step 5, residual"] == pytest.approx(0.5, abs=0.1)
    assert orders["Step 8, residual"] == pytest.approx(0.5, abs=0.1)
    assert orders["Step 5, solution"] < 0.1


@pytest.mark.parametrize("k", [4, 12])
def test_a_solution_can_be_tiny_on_the_arc_and_one_on_the_chord(k):
    """The claims page's example. The paper's own operator shows that it is a solution."""

    def u(z):
        return np.exp(k * (1j * z - z * z / 2))

    arc = np.exp(1j * np.pi * (np.arange(2000) + 0.5) / 2000)
    chord, inside = (np.arange(2000) + 0.5) / 1000 - 1, np.array([0.2 + 0.1j, -0.3 + 0.4j])
    G, V = (np.outer(u(z), [1, 0, 0]) for z in (arc, chord))
    continued = operator_B(arc, 1j * arc * np.pi / 2000, G, inside, chord, V)
    np.testing.assert_allclose(continued, np.outer(u(inside), [1, 0, 0]), atol=1e-5)
    assert abs(u(arc)).max() <= np.exp(-k / 2) * abs(u(0))


def test_the_worst_case_equals_a_search_among_simulated_fields():
    powers = [(a, b) for a in range(4) for b in range(4 - a)]
    fields = [
        lambda x, y, a=a, b=b, k=k: (x**a * y**b * (1 - k), x**a * y**b * k)
        for a, b in powers
        for k in (0, 1)
    ]
    rays = [vectomo.simulate(field, sensors=60, directions=120, nodes=4) for field in fields]
    data = np.array([np.append(each.I0, each.I1) for each in rays]).T / np.sqrt(2 * len(rays[0]))
    x, y = np.meshgrid(np.linspace(-1, 1, 401), np.linspace(0.301, 0.599, 150))
    x, y = (part[x * x + y * y < 1] for part in (x, y))
    values = np.array([np.ravel(field(x, y)) for field in fields]).T / np.sqrt(x.size)
    expected = np.linalg.norm(values @ np.linalg.inv(np.linalg.qr(data, "r")), 2)
    gains = {degree: gain for degree, _, gain in worst_amplifications([3, 5], [(0.3, 0.6)])}
    assert gains[3] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("frequency", [12, 30])
def test_a_perturbation_has_its_frequency(frequency):
    grid = recognise(vectomo.simulate("experiment1", arc=(0, 360), sensors=360, directions=360))
    wave = _wave(grid, frequency, np.random.default_rng(0))
    # Along a diagonal of this grid the direction is constant, and only the offset changes.
    columns = np.arange(180)
    offset = np.sin(np.radians(columns - 89.5))
    trial = np.arange(60)
    transform = np.exp(1j * np.outer(trial, offset)) * np.gradient(offset)
    power = sum(abs(transform @ wave[(k - columns) % 360, columns]) ** 2 for k in range(0, 360, 9))
    assert abs(trial[power.argmax()] - frequency) <= 1
