import math

import numpy as np
import pytest

import vectomo
from tests.support import lopsided, placed, small_rays, transforms


@pytest.mark.slow
def test_the_papers_grid_has_no_tangent_rays(paper_rays):
    assert len(paper_rays["experiment1"]) == 517_680


def test_closed_forms_on_the_unit_disc():
    rays = small_rays(lambda x, y: (1 + x, y))
    half = rays.x * np.cos(rays.angle) + rays.y * np.sin(rays.angle)
    np.testing.assert_allclose(rays.I0, 2 * half * np.cos(rays.angle), atol=1e-13)
    np.testing.assert_allclose(rays.I1, 2 * half**3 / 3, atol=1e-13)


def test_an_off_centre_disc_agrees_with_the_definition():
    field = placed(lopsided, 30 - 20j, 25)
    rays = small_rays(field, domain="disc:30,-20,25", arc=(35, 165))
    I0, I1 = transforms(field, rays.x, rays.y, rays.angle, 30 - 20j, 25)
    np.testing.assert_allclose(rays.I0, I0, atol=1e-8)
    np.testing.assert_allclose(rays.I1, I1, atol=1e-6)


def test_a_gradient_that_vanishes_on_the_boundary_shows_only_in_I1():
    rays = small_rays(vectomo.phantom("experiment1").potential)
    assert abs(rays.I0).max() < 1e-12
    assert abs(rays.I1).max() > 1


@pytest.mark.parametrize(
    "field",
    [
        lambda x, y: (math.sin(x), 1),
        lambda x, y: np.sin(x) + 1j,
        lambda x, y: np.stack([np.sin(x), x**0], axis=-1),
    ],
)
def test_any_callable_is_a_field(field):
    expected = small_rays(lambda x, y: (np.sin(x), 1), sensors=6, directions=12)
    np.testing.assert_allclose(small_rays(field, sensors=6, directions=12).I1, expected.I1)


def test_too_few_nodes_get_a_warning():
    with pytest.warns(vectomo.VectomoWarning, match="do not resolve"):
        small_rays("experiment1", domain="disc:30,-20,25")


def test_noise_has_its_stated_level_and_follows_its_seed():
    clean = small_rays()
    noisy, again, other = (vectomo.add_noise(clean, (0.06, 0.042), seed) for seed in (1, 1, 2))
    for name, level in (("I0", 0.06), ("I1", 0.042)):
        noise = getattr(noisy, name) - getattr(clean, name)
        assert np.linalg.norm(noise) / np.linalg.norm(getattr(clean, name)) == pytest.approx(level)
    assert np.array_equal(noisy.I0, again.I0)
    assert not np.allclose(noisy.I0, other.I0)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"noise": (6, 4.2)}, "write 0.06"),
        ({"sensors": 10**6, "directions": 10**6}, "past the limit"),
        ({"seed": -1}, "seed"),
        ({"field": "experiment3"}, "no phantom"),
        ({"field": lambda x, y: (np.where(x > 0, np.nan, x), y)}, "not finite"),
        ({"field": lambda x, y: x}, "two components"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(vectomo.InputError, match=cause):
        small_rays(**options)
