"""A faulty instrument: each fault is named and mended, and nothing else is taken for one."""

from dataclasses import replace

import numpy as np
import pytest

import vectomo
from tests.support import assert_honest_bars, error_of, lopsided, small_rays, transforms
from vectomo import Rays, VectomoWarning

SOUND = small_rays(noise=0.05)
FAULTS = {
    "spikes": 0.1,
    "sentinels": 1,
    "dead": 2,
    "stuck": 2,
    "noisy": 3,
    "reversed": 2,
    "gains": 0.03,
    "offsets": 0.05,
    "common_offset": 0.03,
    "growing_noise": 0.15,
}


def reconstructed(rays, **options):
    with pytest.warns(VectomoWarning):
        return vectomo.reconstruct(rays, **options)


@pytest.fixture(scope="module")
def sound_error():
    return error_of(vectomo.reconstruct(SOUND), lopsided)


@pytest.mark.parametrize("kind", FAULTS)
@pytest.mark.slow
def test_each_fault_is_named_once_and_mended(kind, sound_error):
    rays = vectomo.add_faults(SOUND, **{kind: FAULTS[kind]})
    result, injected = reconstructed(rays), rays.provenance["faults"][kind]
    assert list(result.details["faults"]) == [kind]
    assert len(result.warnings) == 1
    for found in result.details["faults"][kind]:
        if "sensors" in injected:
            assert found["sensors"] == injected["sensors"]
            assert all(name in result.warnings[0] for name in found["names"])
        if "rows" in injected:
            common = np.intersect1d(found["rows"], injected["rows"]).size
            assert common >= 0.98 * len(found["rows"]) and common >= 0.9 * len(injected["rows"])
    if kind != "growing_noise":  # which adds three times the noise
        assert error_of(result, lopsided) < 1.25 * sound_error
    assert_honest_bars(result, lopsided)


@pytest.mark.slow
def test_the_sizes_of_gains_and_offsets_are_found():
    rng, sensor = np.random.default_rng(3), np.unique(-SOUND.x, return_inverse=True)[1]
    gain, offset = 0.05 * rng.normal(size=90), 0.1 * rng.normal(size=90)
    gain -= gain.mean()
    rays = replace(
        SOUND, I0=SOUND.I0 * (1 + gain[sensor]) + offset[sensor], I1=SOUND.I1 * (1 + gain[sensor])
    )
    faults = reconstructed(rays).details["faults"]
    for kind, truth in (("gains", gain), ("offsets", offset)):
        assert faults[kind][0]["channel"] == "I0"
        assert np.std(faults[kind][0]["sizes"] - truth) < 0.3 * truth.std()


@pytest.mark.slow
def test_one_sensor_with_a_wrong_gain():
    factor = np.where(SOUND.x == SOUND.x[3000], 1.3, 1)
    rays = replace(SOUND, I0=SOUND.I0 * factor, I1=SOUND.I1 * factor)
    faults = reconstructed(rays).details["faults"]
    assert [found["sizes"] for found in faults.pop("gains")] == 2 * [[pytest.approx(0.3, abs=0.03)]]
    assert not faults


def test_a_row_of_reversed_sensors(sound_error):
    sensor = np.unique(-SOUND.x, return_inverse=True)[1]
    sign = np.where((sensor >= 30) & (sensor < 38), -1, 1)
    result = reconstructed(replace(SOUND, I0=sign * SOUND.I0, I1=sign * SOUND.I1))
    assert result.details["faults"]["reversed"][0]["sensors"] == list(range(30, 38))
    assert error_of(result, lopsided) < 1.5 * sound_error


@pytest.mark.slow
def test_all_faults_at_once(sound_error):
    result = reconstructed(
        vectomo.add_faults(SOUND, 1, **FAULTS | {"spikes": 0.02, "growing_noise": 0})
    )
    assert set(result.details["faults"]) >= set(FAULTS) - {"growing_noise", "common_offset"}
    assert error_of(result, lopsided) < 2 * sound_error


@pytest.mark.parametrize("marker", [0.0, -1.0, 999.0, 1e30])
def test_a_run_of_sentinels_of_any_size(marker, sound_error):
    I0 = SOUND.I0.copy()
    I0[2000:2030] = I0[5000:5020] = marker
    result = reconstructed(replace(SOUND, I0=I0))
    [found] = result.details["faults"]["sentinels"]
    assert found["rows"] == [*range(2000, 2030), *range(5000, 5020)]
    assert error_of(result, lopsided) < 1.25 * sound_error


def test_rows_are_those_of_the_users_table():
    I0, x = SOUND.I0.copy(), SOUND.x.copy()
    x[:7], I0[10:20], I0[4000] = np.nan, np.nan, 25.5
    [found] = reconstructed(replace(SOUND, x=x, I0=I0)).details["faults"]["spikes"]
    assert found["rows"] == [4000]


@pytest.mark.slow
def test_a_dead_detector_in_a_sinogram():
    angle, offset = np.meshgrid(
        np.linspace(0, np.pi, 90, endpoint=False), np.linspace(-0.99, 0.99, 64)
    )
    angle, offset = angle.ravel(), offset.ravel()
    values = np.array(transforms(lopsided, -offset * np.sin(angle), offset * np.cos(angle), angle))
    values += 0.02 * np.random.default_rng(0).normal(size=values.shape)
    values[:, offset == offset[90 * 20]] = 0
    rays = Rays.from_offsets(angle, offset, *values, domain="disc:0,0,1")
    result = reconstructed(rays)
    assert [found["sensors"] for found in result.details["faults"]["dead"]] == [[20], [20]]
    working = vectomo.reconstruct(rays[offset != offset[90 * 20]])
    assert error_of(result, lopsided) < 1.05 * error_of(working, lopsided)


def test_plain_least_squares_mends_nothing(sound_error):
    result = vectomo.reconstruct(vectomo.add_faults(SOUND, spikes=0.01), robust=False)
    assert "faults" not in result.details
    assert error_of(result, lopsided) > 3 * sound_error


def test_sound_rays_give_exactly_plain_least_squares():
    plain = vectomo.reconstruct(SOUND, robust=False)
    np.testing.assert_array_equal(vectomo.reconstruct(SOUND).f1, plain.f1)


def vortex(x, y):
    swirl = 30 * np.exp(-((x - 0.3) ** 2 + (y - 0.5) ** 2) / 0.003)
    return (0.5 - y) * swirl + 0.02, (x - 0.3) * swirl


def jump_at_a_sensor(x, y):
    inside = (x - 0.6) ** 2 + (y - 0.8) ** 2 < 0.15**2
    return 0.2 + 2 * inside, 0.3 * x - inside


@pytest.mark.filterwarnings("ignore::vectomo.VectomoWarning")
@pytest.mark.parametrize("noise", [0.0, 0.01])
@pytest.mark.parametrize("field", [vortex, jump_at_a_sensor])
def test_detail_that_the_fit_misses_is_no_fault(field, noise):
    rays = small_rays(field, nodes=400, noise=noise)
    assert vectomo.reconstruct(rays, degree=16).details["faults"] == {}


@pytest.mark.slow
def test_the_picture_of_the_residuals_marks_the_bad_sensor():
    rays = vectomo.add_faults(SOUND, dead=1)
    residuals = reconstructed(rays).residuals
    [sensor] = rays.provenance["faults"]["dead"]["sensors"]
    channel = residuals.channels[0]
    assert np.bincount(channel.sensor, channel.scores**2).argmax() == sensor
    [marks] = [line for line in vectomo.plot(residuals).axes[2].lines if line.get_label() == "dead"]
    assert list(marks.get_xdata()) == [sensor]


@pytest.mark.filterwarnings("ignore::vectomo.VectomoWarning")
@pytest.mark.slow
def test_lines_that_graze_a_jump_are_no_spikes():
    def field(x, y):
        inside = (x - 0.25) ** 2 + (y - 0.8) ** 2 < 0.15**2
        return 0.1 * x + inside, 0.2 + inside

    rays = small_rays(field, sensors=32, directions=120, nodes=1000, noise=0.01)
    assert vectomo.reconstruct(rays, degree=32).details["faults"] == {}
