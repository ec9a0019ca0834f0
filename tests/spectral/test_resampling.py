import numpy as np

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
