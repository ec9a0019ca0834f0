"""Fields whose symmetry makes a moment vanish, and moments that are far cleaner than the rest."""

from dataclasses import replace

import numpy as np
import pytest

import vectomo
from tests.support import small_rays
from tests.tensor_support import askew

pytestmark = pytest.mark.slow


def rotation(x, y):
    return -y, x


def source(x, y):
    return x, y


def identity(x, _y):
    return 1 + 0 * x, 0 * x, 1 + 0 * x


def radial(x, y):
    hump = np.exp(-3 * (x * x + y * y))
    return hump + x * x, x * y, hump + y * y


def error_of(result, field):
    truth = np.array(field(result.x, result.y))
    return np.linalg.norm(result(result.x, result.y) - truth) / np.linalg.norm(truth)


@pytest.mark.parametrize(("noise", "bound"), [(0, 1e-4), (0.01, 0.02)])
@pytest.mark.parametrize("field", [rotation, source, identity, radial])
def test_a_vanishing_moment_does_no_harm(field, noise, bound):
    assert error_of(vectomo.reconstruct(small_rays(field, noise=noise)), field) < bound


def test_an_exact_moment_beside_noisy_ones():
    assert error_of(vectomo.reconstruct(small_rays(askew, noise=(0.02, 0, 0.02))), askew) < 0.02


def test_a_column_of_zeros_may_be_a_missing_one():
    with pytest.warns(vectomo.VectomoWarning, match="I1 is 0 on every ray"):
        vectomo.reconstruct(replace(small_rays(rotation), I1=0))
