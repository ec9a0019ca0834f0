import pickle
from dataclasses import replace

import numpy as np
import pytest

import vectomo
from tests.hilbert.cases import Egg, cut_off, error, samples, sinogram
from tests.support import lopsided, placed, ray_table, small_rays
from tests.tensor_support import askew

ELLIPSE = "ellipse:0.3,-0.2,1.4,0.6,25"


def hilbert(rays, **options):
    return vectomo.reconstruct(rays, "hilbert", **options)


def test_a_moved_and_turned_field_from_an_independent_simulator():
    field = placed(lopsided, 300 - 200j, 25, 70)
    table = ray_table(field, centre=300 - 200j, radius=25, arc=(215, 20 + 360), phase=0.2)
    assert error(hilbert(vectomo.Rays(**table)), field) < 0.005


@pytest.mark.parametrize(
    "options",
    [
        {"arc": (0, 360)},
        {"arc": (300, 340)},
        {"directions": 181},
        {"domain": ELLIPSE, "directions": 360},
    ],
    ids=str,
)
@pytest.mark.parametrize(("field", "bound"), [(lopsided, 0.002), (askew, 0.03)])
def test_fields_that_reach_the_boundary(field, bound, options):
    assert error(hilbert(small_rays(field, **options)), field) < bound


def test_inward_rays_in_any_order_give_the_same_tensor():
    rays = small_rays(askew, sensors=40, directions=80)
    inward = replace(rays, angle=rays.angle - np.pi, I1=-rays.I1)
    shuffled = inward[np.random.default_rng(0).permutation(len(rays))]
    np.testing.assert_allclose(samples(hilbert(shuffled)), samples(hilbert(rays)), atol=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("field", "domain"), [(lopsided, "disc:0,0,1"), (lopsided, Egg()), (askew, "disc:0,0,1")]
)
def test_it_converges_on_a_smooth_field(field, domain):
    sizes, field = [60, 120, 240], cut_off(field)
    rays = [
        small_rays(field, domain=domain, sensors=n, directions=2 * n, nodes=n // 3) for n in sizes
    ]
    errors = [error(hilbert(each), field) for each in rays]
    assert -np.polyfit(np.log(sizes), np.log(errors), 1)[0] > 1.5
    assert errors[-1] < 1e-3


@pytest.mark.slow
def test_the_papers_second_experiment():
    rays, field = vectomo.simulate("experiment2"), vectomo.phantom("experiment2")
    assert error(hilbert(rays), field) < 0.001
    assert error(hilbert(vectomo.add_noise(rays, (0.068, 0.033), 5)), field) < 0.15


@pytest.mark.slow
@pytest.mark.parametrize(
    ("field", "angles", "offsets", "domain"),
    [
        (lopsided, np.arange(40) * np.pi / 40, (np.arange(64) - 32) / 30, "disc:0,0,1"),
        (lopsided, np.linspace(-np.pi, np.pi, 62), np.linspace(-1, 1, 50), "disc:0,0,1"),
        (askew, 0.3 + np.arange(60) * np.pi / 60, np.linspace(-1.8, 1.8, 120), ELLIPSE),
    ],
)
def test_sinograms(field, angles, offsets, domain):
    result = hilbert(sinogram(field, angles, offsets, domain))
    assert result.hull.is_whole
    assert error(result, field) < 0.01


@pytest.mark.slow
@pytest.mark.parametrize("domain", ["disc:0,0,1", ELLIPSE])
def test_the_bars_are_the_spread_over_draws_of_uneven_noise(domain):
    rays, rng = small_rays(domain=domain), np.random.default_rng(3)
    sigma = 0.002 * (1.5 + rays.x)
    draws = [
        hilbert(
            replace(rays, I0=rng.normal(rays.I0, sigma), I1=rng.normal(rays.I1, 2 * sigma)),
            smoothing=0.1,
        )
        for _ in range(12)
    ]
    ratio = samples(draws[0], "_std") / np.std([samples(each) for each in draws], axis=0, ddof=1)
    assert 0.85 < np.median(ratio) < 1.3
    assert np.quantile(ratio, 0.05) > 0.55


def test_more_noise_gets_more_smoothing_and_the_option_fixes_it():
    rays = small_rays()
    slight, strong = (hilbert(vectomo.add_noise(rays, level)) for level in (0.001, 0.1))
    assert slight.details["smoothing"] < strong.details["smoothing"]
    assert error(slight, lopsided) < 0.01 < error(strong, lopsided) < 0.25
    assert hilbert(rays, smoothing=0.125).details["smoothing"] == pytest.approx(0.125)


WAVES = np.geomspace(2, 40, 24) * np.exp(7j * np.random.default_rng(4).uniform(size=(2, 24)))


def rough(x, y):
    return [sum(np.cos(k.real * x + k.imag * y + 9 * abs(k)) / abs(k) for k in w) for w in WAVES]


@pytest.mark.slow
def test_a_rough_field_is_not_drowned_in_noise():
    rays = small_rays(rough, sensors=150, directions=300, nodes=40, noise=0.005)
    with pytest.warns(vectomo.VectomoWarning, match="leave it out"):
        assert error(hilbert(rays), rough) < 0.3


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::vectomo.VectomoWarning")
def test_a_noisy_rim_is_smoothed_more():
    lines = sinogram(rough, np.arange(80) * np.pi / 80, np.linspace(-1, 1, 80))
    chosen = hilbert(lines)
    even = hilbert(lines, smoothing=chosen.details["smoothing"])
    assert error(chosen, rough) < 0.9 * error(even, rough)


def test_the_result_is_a_field_that_can_be_pickled():
    def field(x, y):
        return x * y + y * y, x * x - 2 * y

    result = pickle.loads(pickle.dumps(hilbert(small_rays(field, domain=ELLIPSE))))
    x, y = np.array([0.3, -0.2, 0.3]), np.array([0.2, -0.1, -0.6])
    np.testing.assert_allclose(np.array(result(x, y))[:, :2], field(x[:2], y[:2]), atol=1e-3)
    np.testing.assert_allclose(result.divergence(x, y)[:2], y[:2] - 2, atol=0.01)
    np.testing.assert_allclose(result.curl(x, y)[:2], (x - 2 * y)[:2], atol=0.01)
    assert np.isnan(result(x, y)[0][2])
    edge = result.hull.outline(30)
    assert (
        np.abs(np.subtract(result(edge.real, edge.imag), field(edge.real, edge.imag))).max() < 0.1
    )
