from dataclasses import replace

import numpy as np
import pytest

import vectomo
from tests.support import lopsided, placed, small_rays
from vectomo.fans.grid import recognise
from vectomo.fans.outliers import outlier_warnings

RAYS = small_rays(noise=0.03)
ROWS = np.arange(len(RAYS))


def blob(x, y):
    size = np.exp(-((x - 0.2) ** 2 + (y - 0.5) ** 2) / 0.08**2)
    return (0.5 - y) * size, (x - 0.2) * size


def jump(x, y):
    return np.array(lopsided(x, y)) + 4 * (np.hypot(x + 0.3, y - 0.4) < 0.25)


def gradient(x, y):
    """Its potential vanishes on the circle, so I0 is rounding error."""
    return -2 * x, -2 * y


@pytest.mark.parametrize("field", [lopsided, blob, jump, gradient, "experiment1"])
@pytest.mark.parametrize("arc", [(0, 180), (0, 360)])
def test_clean_and_noisy_rays_get_no_warning(field, arc):
    rays, rng = small_rays(field, arc=arc, nodes=200), np.random.default_rng(0)
    assert not outlier_warnings(recognise(rays))
    for level in (0.01, 0.1, 0.5):
        even = rays.I0 + level * rays.I0.std() * rng.normal(size=len(rays))
        growing = rays.I1 * (1 + min(level, 0.1) * rng.normal(size=len(rays)))
        assert not outlier_warnings(recognise(replace(rays, I0=even, I1=growing)))


def test_a_domain_far_from_the_origin_gets_no_warning():
    rays = small_rays(placed(lopsided, 300 - 200j, 25), domain="disc:300,-200,25", noise=0.05)
    assert not outlier_warnings(recognise(rays))


@pytest.mark.parametrize("name", ["I0", "I1"])
@pytest.mark.parametrize(
    ("wrong", "size"),
    [
        (ROWS == 1234, -9999),
        (ROWS % 100 == 37, 12),
        (ROWS % 10 == 3, -20),
        (np.isin(RAYS.x, np.unique(RAYS.x)[40:42]), -9999),
    ],
    ids=["a sentinel", "spikes on 1%", "spikes on 10%", "two sensors of sentinels"],
)
def test_outliers_are_counted(name, wrong, size):
    rays = replace(RAYS, **{name: np.where(wrong, size, getattr(RAYS, name))})
    (message,) = outlier_warnings(recognise(rays))
    assert f": {wrong.sum()} in {name} (the largest is {size}," in message


def test_the_warning_reaches_the_user_and_names_the_place():
    rays = replace(RAYS, I0=np.where(ROWS == 1234, -9999, RAYS.I0))
    with pytest.warns(vectomo.VectomoWarning, match="gross outliers") as caught:
        vectomo.reconstruct(rays, "bukhgeim", modes=15, triangles=60)
    place = f"({rays.x[1234]:.4g}, {rays.y[1234]:.4g}) and angle {rays.angle[1234]:.4g}"
    assert place in str(caught[0].message)
