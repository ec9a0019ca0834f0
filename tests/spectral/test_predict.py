import pickle
from dataclasses import replace

import numpy as np
import pytest

import vectomo
from tests.support import lopsided, small_rays
from tests.tensor_support import askew
from vectomo.measurement.rays import moments_of, places_of, sensors_of
from vectomo.spectral.basis.helmholtz import basis_of
from vectomo.spectral.forward.lines import Lines
from vectomo.spectral.forward.projector import Projector
from vectomo.spectral.predict.variance import LineVariance
from vectomo.spectral.tensor.basis import tensor_basis_of

ELLIPSE = "ellipse:0.2,-0.1,1.1,0.7,30"
slow = pytest.mark.slow
expects_warnings = pytest.mark.filterwarnings("ignore::vectomo.VectomoWarning")


def stepped(x, y):
    f1, f2 = lopsided(x, y)
    return f1 + 2 * ((x - 0.2) ** 2 + (y - 0.4) ** 2 < 0.06), f2


def with_normal_noise(rays, sigma):
    rng = np.random.default_rng(0)
    return replace(rays, **{k: rng.normal(v, sigma) for k, v in moments_of(rays).items()})


def model_of(rays, **options):
    return pickle.loads(pickle.dumps(vectomo.reconstruct(rays, **options)._model))


def left_out_scores(rays, out, **options):
    """The misses over their predicted deviations, and those deviations, by [moment, ray]."""
    values, deviations = model_of(rays[~out], **options).predict(rays[out])
    misses = [measured - values[name] for name, measured in moments_of(rays[out]).items()]
    std = np.array([*deviations.values()])
    return misses / std, std


def a_fifth(rays):
    return np.random.default_rng(1).random(len(rays)) < 0.2


def assert_calibrated(scores, least=0.92, most=0.98):
    covered = np.mean(abs(scores) < 1.96, axis=1)
    assert least <= covered.min()
    assert covered.max() <= most


@pytest.mark.parametrize("basis", [basis_of(5), tensor_basis_of(4)])
def test_the_variance_on_lines_equals_the_sum_over_columns(basis):
    rays = small_rays(domain=ELLIPSE, arc=(0, 360), sensors=13, directions=18)
    lines = Lines.of(rays.domain, places_of(rays), rays.angle)
    columns = np.random.default_rng(0).normal(size=(basis.size, 40))
    expected = sum(Projector(lines, basis).forward(column) ** 2 for column in columns.T)
    np.testing.assert_allclose(LineVariance.of(basis, columns).on(lines), expected, atol=1e-8)


@slow
@expects_warnings
@pytest.mark.parametrize(("field", "degree"), [(lopsided, None), (askew, None), (stepped, 64)])
def test_the_band_covers_left_out_rays(field, degree):
    rays = with_normal_noise(small_rays(field, domain=ELLIPSE, nodes=96), 0.02)
    scores, std = left_out_scores(rays, a_fifth(rays), degree=degree)
    assert_calibrated(scores)
    assert np.median(std) < 0.03


@slow
@pytest.mark.parametrize("field", [lopsided, askew])
def test_the_band_widens_on_lines_that_miss_the_arc(field):
    rays = with_normal_noise(small_rays(field, arc=(0, 360)), 0.001)
    entry = places_of(rays) - 2 * (places_of(rays) / np.exp(1j * rays.angle)).real * np.exp(
        1j * rays.angle
    )
    scores, std = left_out_scores(rays, out := rays.y < 0.9)
    seen = entry.imag[out] > 0.9
    assert_calibrated(scores[:, ~seen], 0.9, 1)
    assert_calibrated(scores[:, seen])
    assert std[:, ~seen].mean() > 3 * std[:, seen].mean()


@slow
@expects_warnings
def test_known_sensors_keep_their_gains_and_new_ones_widen_the_band():
    clean = with_normal_noise(small_rays(), 0.01)
    rays = vectomo.add_faults(clean, gains=0.1, offsets=0.1, common_offset=0.2)
    scores, std = left_out_scores(rays, a_fifth(rays))
    assert_calibrated(scores)
    assert std.max() < 0.015
    assert_calibrated(left_out_scores(rays, sensors_of(rays)[1] % 3 == 1)[0], 0.88, 1)


@slow
@expects_warnings
def test_the_band_follows_uneven_noise():
    rays = vectomo.add_faults(with_normal_noise(small_rays(), 0.01), growing_noise=0.05, noisy=4)
    out = a_fifth(rays)
    scores = left_out_scores(rays, out)[0]
    assert_calibrated(scores, most=0.99)
    assert_calibrated(scores[:1, abs(rays.I0[out]) > np.quantile(abs(rays.I0), 0.8)], 0.9, 0.99)


@slow
def test_the_band_follows_stated_deviations():
    rays = small_rays(askew)
    sigma = np.where(np.arange(len(rays)) % 2, 0.002, 0.05)
    rays = replace(with_normal_noise(rays, sigma), sigma0=sigma, sigma1=sigma, sigma2=sigma)
    out = a_fifth(rays)
    scores, std = left_out_scores(rays, out)
    assert_calibrated(scores)
    np.testing.assert_allclose(std / sigma[out], 1, atol=0.3)


@expects_warnings
def test_odd_rays():
    model = model_of(small_rays(noise=0.01), degree=8, robust=False)
    rays = vectomo.Rays.from_offsets([0, 0, np.nan], [0.5, 2, 0], np.nan, domain="disc:0,0,1")
    np.testing.assert_equal(np.sign(model.predict(rays)[0]["I0"].round(9)), [1, 0, np.nan])
    with pytest.raises(vectomo.InputError, match="tensor"):
        model.predict(replace(rays, I2=1))
