import numpy as np
import pytest

import vectomo
from vectomo.spectral.basis.resampling import on_the_disc


def test_many_points_cost_few_evaluations_and_keep_small_values_right():
    asked = []

    def polynomial(z):
        asked.append(z.size)
        return np.array([(z.real - 0.3 * z.imag + 0.2) ** 6 + 1e-12, 2 + z.real**5 * z.imag])

    random = np.random.default_rng(0)
    z = 1.02 * random.random(20_000) * np.exp(7j * random.random(20_000))
    found = on_the_disc(polynomial, 6, z)
    assert sum(asked) < z.size / 5
    np.testing.assert_allclose(found, polynomial(z), rtol=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(("field", "name"), [("experiment1", "f2_std"), ("tensor", "f12_std")])
def test_error_bars_do_not_depend_on_the_number_of_points(field, name):
    domain = "ellipse:0,0,1,0.7,20"
    rays = vectomo.simulate(field, domain=domain, sensors=60, directions=120, noise=0.05)
    result = vectomo.reconstruct(rays)
    x, y = np.random.default_rng(0).uniform(-1, 1, (2, 100_000))
    many, few = (getattr(result.at(x[:n], y[:n]), name)[:200] for n in (x.size, 200))
    assert np.isfinite(few).sum() > 20
    np.testing.assert_allclose(many, few, rtol=1e-6)
