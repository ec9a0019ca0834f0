import pickle
import warnings
from dataclasses import replace

import numpy as np
import pytest

import vectomo
from benchmarks.cases import rough
from tests.support import (
    PAPER_NOISE,
    assert_honest_bars,
    error_of,
    lopsided,
    placed,
    ray_table,
    small_rays,
    transforms,
)
from vectomo import InputError, Rays, VectomoWarning

NOISY = small_rays(noise=PAPER_NOISE)


def test_it_finds_the_noise_and_says_what_it_chose():
    result = vectomo.reconstruct(NOISY)
    assert result.details["noise"] == pytest.approx(PAPER_NOISE, rel=0.02)
    assert result.details["residual"] == pytest.approx(PAPER_NOISE, rel=0.02)
    assert result.details["degree"] <= 24
    assert result.warnings == ()


def test_every_choice_can_be_overridden():
    details = vectomo.reconstruct(
        NOISY, degree=14, noise=(0.07, 0.05), amplitude=2, decay=3
    ).details
    assert details["degree"] == 14
    assert details["noise"] == pytest.approx([0.07, 0.05])
    assert [details["amplitude"], *details["decay"]] == pytest.approx([2, 3, 3])


@pytest.mark.slow
def test_the_degree_rises_for_fine_detail():
    def vortex(x, y):
        swirl = 30 * np.exp(-((x - 0.3) ** 2 + (y - 0.5) ** 2) / 0.004)
        return (0.5 - y) * swirl + 0.1, (x - 0.3) * swirl

    rays = small_rays(vortex, sensors=200, directions=300, nodes=96, noise=0.03)
    result = vectomo.reconstruct(rays)
    assert result.details["degree"] > 48
    assert error_of(result, vortex) < 0.1
    assert_honest_bars(result, vortex)
    near, far = (result.at(x, 0.5).f1_std for x in (0.3, -0.5))
    assert near > 1.5 * far
    with pytest.warns(VectomoWarning) as caught:
        vectomo.reconstruct(rays, degree=24)
    assert any("not resolved" in str(warning.message) for warning in caught)


@pytest.mark.slow
def test_rounding_is_not_taken_for_detail():
    table = ray_table(
        placed(lopsided, 30 - 20j, 25), centre=30 - 20j, radius=25, sensors=300, directions=720
    )
    result = vectomo.reconstruct(
        Rays(**{name: values.astype("f4") for name, values in table.items()})
    )
    assert result.details["degree"] <= 32


@pytest.mark.slow
def test_scattered_rays_with_their_own_deviations():
    rng = np.random.default_rng(0)
    omega, angle = rng.uniform(0.5, 3, 6000), rng.uniform(-np.pi, np.pi, 6000)
    x, y = np.cos(omega), np.sin(omega)
    sigma = np.where(rng.random(6000) < 0.5, 0.5, 0.005)
    I0, I1 = transforms(lopsided, x, y, angle) + sigma * rng.normal(size=(2, 6000))
    weighted = vectomo.reconstruct(Rays(x, y, angle, I0, I1, sigma, sigma))
    with pytest.warns(VectomoWarning, match="unexplained"):
        plain = vectomo.reconstruct(Rays(x, y, angle, I0, I1), robust=False)
    assert error_of(weighted, lopsided) < min(0.005, error_of(plain, lopsided) / 5)
    assert_honest_bars(weighted, lopsided)
    with pytest.warns(VectomoWarning, match="times the stated noise"):
        vectomo.reconstruct(Rays(x, y, angle, I0, I1, sigma / 10, sigma / 10))


@pytest.mark.slow
def test_divergence_and_curl_on_an_ellipse():
    result = vectomo.reconstruct(small_rays(domain="ellipse:0.2,0,1.3,0.8,25"))
    x, y, step = result.x[::50], result.y[::50], 1e-30j
    d_dx, d_dy = np.imag([lopsided(x + step, y), lopsided(x, y + step)]) / step.imag
    np.testing.assert_allclose(result.divergence(x, y), d_dx[0] + d_dy[1], atol=1e-3)
    np.testing.assert_allclose(result.curl(x, y), d_dx[1] - d_dy[0], atol=1e-3)


@pytest.mark.parametrize("scale", [1e-6, 1e6])
@pytest.mark.slow
def test_the_unit_of_length_does_not_matter(scale):
    rays = small_rays(placed(lopsided, 1.2 - 0.8j), domain="disc:1.2,-0.8,1", noise=PAPER_NOISE)
    home = vectomo.reconstruct(rays)
    scaled = Rays(rays.x * scale, rays.y * scale, rays.angle, rays.I0 * scale, rays.I1 * scale**2)
    away = vectomo.reconstruct(scaled, at=(home.x * scale, home.y * scale))
    np.testing.assert_allclose([away.f1, away.f2_std], [home.f1, home.f2_std], atol=1e-6)


@pytest.mark.parametrize("mistake", [{"I1": -NOISY.I1}, {"I0": -NOISY.I0}, {"angle": -NOISY.angle}])
def test_data_that_fit_no_field_get_a_warning(mistake):
    with pytest.warns(VectomoWarning) as caught:
        vectomo.reconstruct(replace(NOISY, **mistake))
    assert "not consistent" in str(caught[0].message)


def test_rays_without_values_are_dropped_and_counted():
    spoilt = {name: getattr(NOISY, name).copy() for name in ("x", "angle", "I1")}
    spoilt["x"][5], spoilt["angle"][50], spoilt["I1"][500] = np.nan, np.nan, np.inf
    with pytest.warns(VectomoWarning) as caught:
        result = vectomo.reconstruct(replace(NOISY, **spoilt))
    dropped, partial = (str(warning.message) for warning in caught)
    assert dropped.startswith("2 rays with NaN")
    assert partial.startswith("I1 is missing on 1 of")
    assert result.details["dropped_rays"] == 2
    assert result.details["values"] == [len(NOISY) - 2, len(NOISY) - 3]
    assert error_of(result, lopsided) < 0.02


def test_zero_data_give_the_zero_field():
    result = vectomo.reconstruct(small_rays(lambda x, y: (0, 0)))
    assert not np.any([result.f1, result.f2])


@pytest.mark.parametrize(
    "options", [{"degree": 10**6}, {"degree": 2.5}, {"noise": 6}, {"decay": -1}]
)
def test_bad_options_are_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        vectomo.reconstruct(NOISY, **options)


@pytest.mark.slow
def test_a_rough_result_can_be_pickled():
    rays = vectomo.simulate(rough(), sensors=60, directions=120, noise=0.03)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        result = vectomo.reconstruct(rays, degree=64, at=(0.1, 0.5))
    assert pickle.loads(pickle.dumps(result)).at(0.1, 0.5).f1_std == result.f1_std
