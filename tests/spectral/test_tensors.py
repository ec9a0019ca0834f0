from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import vectomo
from tests.support import small_rays
from tests.tensor_support import askew, moved, tensor_moments
from vectomo.fields.measures import tensor_error

pytestmark = pytest.mark.slow


@cache
def measured(noise=0.0):
    return small_rays(askew, noise=noise)


def scores(result, field=askew):
    """The relative error, the share inside the 95% band, and the bars' size over the error's."""
    values, truth = np.array([result.f11, result.f12, result.f22]), field(result.x, result.y)
    std, error = np.array([result.f11_std, result.f12_std, result.f22_std]), values - truth
    ratio = np.linalg.norm(std) / np.linalg.norm(error)
    return tensor_error(values, truth), np.mean(abs(error) <= 1.96 * std), ratio


def without(rays, *names):
    return replace(rays, **dict.fromkeys(names, np.nan))


def test_exact_moments_give_the_tensor():
    result = vectomo.reconstruct(measured())
    assert scores(result)[0] < 1e-4
    assert result.f1 is None
    np.testing.assert_allclose(result(0.3, 0.4), askew(0.3, 0.4), atol=1e-4)
    assert np.isnan(result(0.3, -0.4)).all()


@pytest.mark.parametrize(
    ("domain", "centre", "size", "arc"),
    [
        ("disc:0,0,1", 0, 1, (0, 180)),
        ("disc:0,0,0.001", 0, 0.001, (200, 290)),
        ("ellipse:30,-20,80,50,25", 30 - 20j, 80, (100, 340)),
    ],
)
def test_noisy_moments_give_honest_bars(domain, centre, size, arc):
    field = moved(askew, centre, size)
    result = vectomo.reconstruct(small_rays(field, domain=domain, arc=arc, noise=0.01))
    error, covered, ratio = scores(result, field)
    assert error < 0.02
    assert covered > 0.9
    assert ratio < 3
    np.testing.assert_allclose(result.details["noise"], [0.01] * 3, rtol=0.05)


def test_a_sinogram_by_offset_with_stated_deviations():
    angle, offset = np.linspace(0, np.pi, 40, endpoint=False)[:, None], np.linspace(-0.99, 0.99, 50)
    rays = vectomo.Rays.from_offsets(angle, offset, 0, 0, domain="disc:0,0,1", I2=0)
    rng = np.random.default_rng(0)
    sigma = np.where(rng.random((3, len(rays))) < 0.5, 1e-3, 0.1)
    I0, I1, I2 = tensor_moments(askew, rays) + sigma * rng.normal(size=sigma.shape)
    stated = {f"sigma{k}": sigma[k] for k in range(3)}
    error, covered, _ = scores(vectomo.reconstruct(replace(rays, I0=I0, I1=I1, I2=I2, **stated)))
    assert error < 0.01
    assert covered > 0.9


@pytest.mark.parametrize("noise", [0, 0.01])
@pytest.mark.parametrize("name", ["I0", "I1", "I2"])
def test_a_missing_moment_is_named_and_shows_in_the_bars(name, noise):
    with pytest.warns(vectomo.VectomoWarning, match=f"Without {name} a part of the tensor"):
        result = vectomo.reconstruct(without(measured(noise), name))
    assert scores(result)[1] > 0.9


def test_a_tensor_whose_second_moment_was_not_read_is_no_vector():
    with pytest.warns(vectomo.VectomoWarning) as caught:
        vectomo.reconstruct(replace(measured(0.01), I2=None), degree=12)
    assert any("If the field is a tensor, I2 is missing" in str(w.message) for w in caught)


def test_a_stress_in_equilibrium_needs_only_the_zeroth_moment():
    def stress(x, y):
        """From Airy's function cos(x + 2y) + x^3 y."""
        wave = np.cos(x + 2 * y)
        return -4 * wave, 2 * wave - 3 * x * x, 6 * x * y - wave

    rays = without(small_rays(stress, domain="ellipse:0.2,0.1,1.2,0.7,30"), "I1", "I2")
    assert scores(vectomo.reconstruct(rays, divergence_free=True), stress)[0] < 1e-3


def test_a_jump_is_reported_and_does_not_swamp_the_map():
    def jump(x, y):
        return 1.0 + ((x - 0.2) ** 2 + (y - 0.5) ** 2 < 0.06), x * y, np.cos(x)

    # Unequal weights tempt the fit to mimic the unresolved detail with a huge last part.
    rays = small_rays(jump, sensors=120, directions=240, nodes=200)
    rays = replace(rays, sigma1=0.001 + 0.02 * abs(rays.I1))
    with pytest.warns(vectomo.VectomoWarning) as caught:
        error, covered, _ = scores(vectomo.reconstruct(rays, degree=32, robust=False), jump)
    assert any("not resolved at degree 32" in str(w.message) for w in caught)
    assert error < 0.12
    assert covered > 0.9


def test_the_degree_rises_to_its_limit_and_says_what_is_left():
    def kinked(x, y):
        return abs(x - 0.2 + 0.3 * y), x * y, np.cos(x) + np.hypot(x + 0.3, y - 0.4)

    with pytest.warns(vectomo.VectomoWarning, match="degree 48.*rougher than any fit"):
        result = vectomo.reconstruct(small_rays(kinked, nodes=128), robust=False)
    error, covered, _ = scores(result, kinked)
    assert error < 0.01
    assert covered > 0.9


def test_wild_values_are_named_and_left_out():
    faulty = vectomo.add_faults(measured(0.01), spikes=0.02, sentinels=5, reversed=1)
    with pytest.warns(vectomo.VectomoWarning):
        result = vectomo.reconstruct(faulty)
    assert set(result.details["faults"]) == {"spikes", "sentinels", "reversed"}
    assert scores(result)[0] < 1.2 * scores(vectomo.reconstruct(measured(0.01)))[0]


def test_a_second_moment_in_another_convention_is_reported():
    with pytest.warns(vectomo.VectomoWarning) as caught:
        vectomo.reconstruct(replace(measured(0.01), I2=measured(0.01).I2 / 2), degree=12)
    assert any("not consistent with any field" in str(w.message) for w in caught)


def test_a_domain_far_from_the_origin_loses_accuracy_but_not_its_bars():
    field = moved(askew, 1e5, 1)
    assert scores(vectomo.reconstruct(small_rays(field, domain="disc:1e5,0,1")), field)[1] > 0.9


def test_too_high_a_degree_is_refused():
    with pytest.raises(vectomo.InputError, match="at most 48 for a tensor"):
        vectomo.reconstruct(measured(), degree=64)
