"""Rays without I1, sinograms by offset, and sensors that are not on the circle."""

from dataclasses import replace

import numpy as np
import pytest
from skimage.transform import radon

import vectomo
from tests.support import assert_honest_bars, error_of, lopsided, placed, small_rays, transforms
from vectomo import InputError, Rays, VectomoWarning


def eddies(x, y):
    """The curl of an asymmetric stream function, so without sources."""
    bump = np.exp(-3 * (x - 0.3) ** 2 - 5 * (y - 0.4) ** 2)
    wave = np.cos(2 * x + 1.3 * y)
    return -10 * (y - 0.4) * bump + 1.3 * wave + 0.4, 6 * (x - 0.3) * bump - 2 * wave


@pytest.mark.parametrize("arc", [(0, 180), (30, 150), (0, 360)])
def test_a_divergence_free_field_from_I0(arc):
    rays = small_rays(eddies, arc=arc, noise=0.02)
    result = vectomo.reconstruct(replace(rays, I1=None), divergence_free=True)
    assert error_of(result, eddies) < 0.01
    assert_honest_bars(result, eddies)
    assert result.details["noise"] == [pytest.approx(0.02, rel=0.05), None]


@pytest.mark.slow
def test_divergence_free_means_so_on_an_ellipse_too():
    rays = small_rays(eddies, domain="ellipse:0.1,0,1.3,0.7,25")
    result = vectomo.reconstruct(replace(rays, I1=None), divergence_free=True)
    assert error_of(result, eddies) < 1e-3
    assert np.abs(result.divergence(result.x, result.y)).max() < 1e-9


def test_without_I1_the_bars_hold_the_potential_part():
    with pytest.warns(VectomoWarning, match="Without I1 the potential part"):
        result = vectomo.reconstruct(replace(small_rays(noise=0.02), I1=None))
    assert error_of(result, lopsided) > 0.1
    error = np.array([result.f1, result.f2]) - lopsided(result.x, result.y)
    assert np.mean(abs(error) < 1.96 * np.array([result.f1_std, result.f2_std])) > 0.95
    assert np.linalg.norm(result.f1_std) < 1.5 * np.linalg.norm(result.f1)


def test_sources_in_a_field_stated_to_have_none_are_noticed():
    with pytest.warns(VectomoWarning) as caught:
        vectomo.reconstruct(small_rays(noise=0.02), divergence_free=True, degree=16)
    assert any("--divergence-free" in str(warning.message) for warning in caught)


def test_every_value_counts_where_I1_is_rare():
    rays = small_rays(noise=0.05)
    has_I1 = np.random.default_rng(1).random(len(rays)) < 0.05
    with pytest.warns(VectomoWarning, match="I1 is missing"):
        result = vectomo.reconstruct(replace(rays, I1=np.where(has_I1, rays.I1, np.nan)))
    complete_only = vectomo.reconstruct(rays[has_I1])
    assert result.details["values"] == [len(rays), has_I1.sum()]
    assert error_of(result, lopsided) < 0.9 * error_of(complete_only, lopsided)
    assert_honest_bars(result, lopsided)


@pytest.mark.slow
def test_a_sinogram_from_scikit_image():
    """The conversion of docs/conventions.md, for a field that vanishes near the circle."""

    def field(x, y):
        bump = np.exp(-30 * (x - 0.3) ** 2 - 15 * (y + 0.15) ** 2)
        return -30 * (y + 0.15) * bump, 60 * (x - 0.3) * bump

    size, pixel, theta = 200, 0.01, np.arange(0, 180, 2.0)
    steps = (np.arange(size) - size // 2) * pixel
    x, y = steps, -steps[:, None]
    u, v = (part * (x**2 + y**2 < 0.98) for part in field(x, y))
    angle = np.radians(theta) - np.pi / 2
    sinogram = pixel * (radon(u, theta) * np.cos(angle) + radon(v, theta) * np.sin(angle))
    rays = Rays.from_offsets(angle, steps[:, None], sinogram, domain="disc:0,0,1")
    result = vectomo.reconstruct(rays, divergence_free=True)
    assert result.y.min() < -0.9 and result.y.max() > 0.9
    assert error_of(result, field) < 0.01


def offset_rays(domain):
    angle, offset = np.meshgrid(np.linspace(0, np.pi, 60, endpoint=False), np.linspace(-6, 6, 120))
    x, y = -offset * np.sin(angle), offset * np.cos(angle)
    I0, I1 = transforms(placed(lopsided, 2 - 1j, 3), x.ravel(), y.ravel(), angle.ravel(), 2 - 1j, 3)
    return Rays.from_offsets(angle.ravel(), offset.ravel(), I0, I1, domain=domain)


def test_offsets_are_measured_from_the_origin_and_may_miss_the_domain():
    result = vectomo.reconstruct(offset_rays("disc:2,-1,3"))
    assert error_of(result, placed(lopsided, 2 - 1j, 3)) < 1e-4


def test_signal_on_lines_that_miss_the_domain_gets_a_warning():
    with pytest.warns(VectomoWarning) as caught:
        vectomo.reconstruct(offset_rays("disc:2,-1,2"), degree=12)
    assert "miss the domain" in str(caught[0].message)


def test_offsets_need_a_domain():
    with pytest.raises(InputError, match="--domain"):
        offset_rays(None)


def test_sensors_off_the_circle_give_their_lines():
    rng = np.random.default_rng(0)
    sensors = np.exp(1j * np.linspace(0.02, 3.12, 80)) * (1 + 0.02 * rng.normal(size=80))
    z, angle = (part.ravel() for part in np.meshgrid(sensors, np.linspace(-3.1, 3.1, 100)))
    I0, I1 = transforms(lopsided, z.real, z.imag, angle)
    result = vectomo.reconstruct(Rays(z.real, z.imag, angle, I0, I1, domain="disc:0,0,1"))
    assert error_of(result, lopsided) < 1e-4


def test_an_ellipse_taken_for_a_circle_gets_a_warning():
    rays = small_rays(domain="ellipse:0,0,1.03,0.97,0", arc=(0, 360), noise=0.05)
    with pytest.warns(VectomoWarning) as caught:
        vectomo.reconstruct(replace(rays, domain=None), degree=12)
    assert "another curve" in str(caught[0].message)


@pytest.mark.slow
@pytest.mark.parametrize("noise", [0, 0.02])
@pytest.mark.parametrize("name", ["I0", "I1"])
def test_the_bars_admit_a_missing_transform_however_clean_the_other(name, noise):
    with pytest.warns(vectomo.VectomoWarning, match=name):
        result = vectomo.reconstruct(replace(small_rays(noise=noise), **{name: np.nan}))
    error = np.array([result.f1, result.f2]) - lopsided(result.x, result.y)
    assert np.mean(abs(error) < 1.96 * np.array([result.f1_std, result.f2_std])) > 0.9
