"""The default options at the paper's sampling. All data come from quadrature."""

from dataclasses import replace

import numpy as np
import pytest

import vectomo
from tests.support import PAPER_NOISE, assert_honest_bars, error_of, lopsided, placed

pytestmark = pytest.mark.slow
EXPERIMENT1 = vectomo.phantom("experiment1")


def checked_error(rays, field):
    result = vectomo.reconstruct(rays)
    assert_honest_bars(result, field)
    return error_of(result, field)


@pytest.mark.parametrize("name", ["experiment1", "experiment2"])
def test_noiseless(paper_rays, name):
    assert error_of(vectomo.reconstruct(paper_rays[name]), vectomo.phantom(name)) < 1e-4


@pytest.mark.parametrize(
    ("name", "noise", "limit"),
    [("experiment1", PAPER_NOISE, 0.010), ("experiment2", (0.068, 0.033), 0.012)],
)
def test_the_papers_noise(paper_rays, name, noise, limit):
    draws = (vectomo.add_noise(paper_rays[name], noise, seed) for seed in range(5))
    assert np.median([checked_error(rays, vectomo.phantom(name)) for rays in draws]) < limit


@pytest.mark.parametrize("arc", [(60, 120), (45, 135), (30, 150), (0, 360), [(0, 70), (150, 230)]])
def test_arcs(arc):
    rays = vectomo.simulate(EXPERIMENT1, arc=arc, sensors=720, noise=PAPER_NOISE)
    assert checked_error(rays, EXPERIMENT1) < 0.02


def test_a_random_hundredth_of_the_rays(paper_rays):
    rays = vectomo.add_noise(paper_rays["experiment1"], PAPER_NOISE)
    assert (
        checked_error(rays[np.random.default_rng(1).random(len(rays)) < 0.01], EXPERIMENT1) < 0.04
    )


@pytest.mark.parametrize("field", [EXPERIMENT1, placed(lopsided, 0.3j, 0.8)])
def test_an_ellipse(field):
    clean = vectomo.simulate(field, domain="ellipse:0.1,-0.1,1.1,0.7,30")
    assert error_of(vectomo.reconstruct(clean), field) < 1e-4
    assert checked_error(vectomo.add_noise(clean, PAPER_NOISE), field) < 0.01


@pytest.mark.filterwarnings("ignore::vectomo.VectomoWarning")
@pytest.mark.parametrize("nodes", [32, 256])
def test_a_strong_jump_outside_the_hull(nodes):
    def field(x, y):
        inclusion = (x - 0.2) ** 2 + (y + 0.5) ** 2 < 0.25**2
        f1, f2 = EXPERIMENT1(x, y)
        return f1 + 5 * inclusion, f2 - 3 * inclusion

    assert checked_error(vectomo.simulate(field, noise=PAPER_NOISE, nodes=nodes), field) < 0.1


@pytest.mark.filterwarnings("ignore::vectomo.VectomoWarning")
@pytest.mark.parametrize("stretched", [True, False], ids=["on the unit disc", "off-centre"])
def test_a_measured_field(measured_fields, stretched):
    field = vectomo.read_field(measured_fields / "soap_film.vec")
    if stretched:
        field = replace(field, x=np.linspace(-1, 1, 63), y=np.linspace(-1, 1, 63))
    assert checked_error(vectomo.simulate(field, noise=PAPER_NOISE), field) < 0.1


def test_the_bars_follow_an_uneven_roughness():
    rng = np.random.default_rng(5)
    k = rng.uniform(10, 60, 60) * np.exp(2j * np.pi * rng.random(60))
    amplitudes, phases = (rng.normal(size=(60, 2)) @ [1, 1j]) / np.abs(k), rng.uniform(0, 7, 60)

    def field(x, y):
        waves = zip(k, amplitudes, phases, strict=True)
        detail = sum(a * np.cos(w.real * x + w.imag * y + phase) for w, a, phase in waves)
        detail = detail * np.exp(-8 * (x + 0.4) ** 2 - 8 * (y - 0.4) ** 2)
        return np.array(lopsided(x, y)) + np.array([detail.real, detail.imag])

    rays = vectomo.simulate(field, sensors=120, directions=240, nodes=64, noise=0.02)
    result = vectomo.reconstruct(rays)
    assert_honest_bars(result, field)
    rough = np.hypot(result.x + 0.4, result.y - 0.4) < 0.25
    assert_honest_bars(result.at(result.x[rough], result.y[rough]), field)
    assert np.median(result.f1_std[rough]) > 2 * np.median(result.f1_std[result.x > 0.3])
