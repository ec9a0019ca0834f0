"""The benchmarks' turbulence obeys the Navier-Stokes equations, and its paths integrate it."""

import numpy as np
import pytest

from benchmarks.turbulence import INTERVAL, WIND, array, turbulence
from vectomo.fields.measures import relative_error

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def run():
    return turbulence(WIND, 0.15, seed=0, frames=3)


def test_the_paths_are_the_integrals_of_the_flow(run):
    sensors = array(3, seed=0)
    chord, (abscissae, weights) = sensors[2] - sensors[1], np.polynomial.legendre.leggauss(80)
    along = (run.flow(sensors[1] + chord * (1 + abscissae) / 2) * np.conj(chord)).real
    assert run.paths(sensors, noise=0).I0[2::3] == pytest.approx(along @ weights / 2, abs=1e-7)


def test_the_vorticity_is_carried_by_the_flow(run):
    rng, h = np.random.default_rng(0), 1e-3
    points = rng.uniform(-1, 1, 200) + 1j * rng.uniform(-1, 1, 200)

    def curl(z, frame):
        dx, dy = ((run.flow(z + step) - run.flow(z - step))[frame] for step in (h, 1j * h))
        return (dx.imag - dy.real) / (2 * h)

    def change_along(velocity):
        return relative_error(*(curl(points + k * INTERVAL * velocity, 1 + k) for k in (1, -1)))

    # What remains is viscosity, and the waves that the grid cuts off.
    assert change_along(run.flow(points)[1]) < 0.5 * change_along(WIND)
