import numpy as np
import pytest

import vectomo
from tests.support import small_rays
from tests.tensor_support import askew, moved, tensor_moments
from vectomo.fields.gridded import GriddedTensor
from vectomo.fields.measures import tensor_error

FEW = {"sensors": 12, "directions": 24}


def moments(rays):
    return np.array([rays.I0, rays.I1, rays.I2])


def test_closed_forms_on_the_unit_disc():
    rays = small_rays(lambda x, y: (1, 0, 1), **FEW)
    half = rays.x * np.cos(rays.angle) + rays.y * np.sin(rays.angle)
    np.testing.assert_allclose(moments(rays), [2 * half, 0 * half, 2 * half**3 / 3], atol=1e-13)


def test_an_off_centre_ellipse_agrees_with_the_definition():
    field = moved(askew, 3 - 2j, 2.5)
    rays = small_rays(field, domain="ellipse:3,-2,2.5,1.5,25", arc=(35, 165), **FEW)
    np.testing.assert_allclose(moments(rays), tensor_moments(field, rays), atol=1e-7)


def test_a_vector_field_has_no_second_moment():
    rays = vectomo.add_noise(small_rays(**FEW), 0.1)[::2]
    assert rays.I2 is None
    assert rays.sigma2 is None
    with pytest.raises(vectomo.InputError, match="one level for I0 and one for I1"):
        small_rays(noise=(0.1, 0.1, 0.1))


@pytest.mark.parametrize(
    ("noise", "levels"),
    [(0.05, [0.05] * 3), ((0.1, 0.2), [0.1, 0.2, 0.2]), ((0.1, 0, 0.3), [0.1, 0, 0.3])],
)
def test_each_moment_gets_its_level_of_noise(noise, levels):
    clean, noisy = (moments(small_rays("tensor", noise=level, **FEW)) for level in (0, noise))
    found = np.linalg.norm(noisy - clean, axis=1) / np.linalg.norm(clean, axis=1)
    np.testing.assert_allclose(found, levels)


def test_a_fault_strikes_all_three_moments():
    clean = small_rays("tensor", **FEW)
    changed = moments(vectomo.add_faults(clean, reversed=1)) != moments(clean)
    assert changed.any()
    assert (changed == changed[0]).all()


def test_a_selection_keeps_the_second_moment_and_its_deviation():
    angle, offset = np.linspace(0, 3, 4)[:, None], np.linspace(-0.5, 0.5, 3)
    rays = vectomo.Rays.from_offsets(
        angle, offset, 1, 2, domain="disc:0,0,1", I2=angle + offset, sigma2=0.1
    )[3:6]
    np.testing.assert_allclose(rays.I2, 1 + offset)
    np.testing.assert_allclose(rays.sigma2, 0.1)


@pytest.mark.parametrize(
    ("columns", "cause"),
    [({"sigma2": 1}, "I2 is missing"), ({"I2": 1, "sigma2": 0}, "must be positive")],
)
def test_bad_columns_are_named(columns, cause):
    rays = small_rays(**FEW)
    with pytest.raises(vectomo.InputError, match=cause):
        vectomo.Rays(rays.x, rays.y, rays.angle, rays.I0, rays.I1, **columns)


def test_a_gridded_tensor_is_measured_like_the_field_that_it_samples():
    x, y = np.linspace(-1, 1, 81), np.linspace(-1, 1, 71)
    f11, f12, f22 = askew(*np.meshgrid(x, y))
    f12[30, 50] = np.nan
    gridded = small_rays(GriddedTensor.filled(x, y, f11, f12, f22), **FEW)
    assert gridded.provenance["filled_vectors"] == 1
    np.testing.assert_allclose(moments(gridded), moments(small_rays(askew, **FEW)), atol=2e-3)


def test_paths_do_not_take_a_tensor():
    with pytest.raises(vectomo.InputError, match="is a tensor"):
        vectomo.simulate_paths("tensor", [0, 1, 0], [0, 0, 1])


def test_the_error_of_a_tensor_does_not_depend_on_the_axes():
    identity = np.array([[1.0], [0], [1]])
    stretch, shear = np.array([[0.1], [0], [-0.1]]), np.array([[0], [0.1], [0]])
    assert tensor_error(identity + stretch, identity) == pytest.approx(0.1)
    assert tensor_error(identity + shear, identity) == pytest.approx(0.1)
