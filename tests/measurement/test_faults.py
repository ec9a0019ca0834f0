from dataclasses import replace

import numpy as np
import pytest

import vectomo
from tests.support import lopsided, small_rays

RAYS = small_rays(sensors=30, directions=60)
SENSOR = np.unique(-RAYS.x, return_inverse=True)[1]


def test_faults_strike_the_sensors_and_rows_that_are_recorded():
    rays = vectomo.add_faults(RAYS, 4, dead=2, reversed=1, stuck=1)
    struck = {k: np.isin(SENSOR, v["sensors"]) for k, v in rays.provenance["faults"].items()}
    assert not rays.I0[struck["dead"]].any() and not rays.I1[struck["dead"]].any()
    np.testing.assert_array_equal(rays.I1[struck["reversed"]], -RAYS.I1[struck["reversed"]])
    assert np.ptp(rays.I0[struck["stuck"]]) == 0
    spared = ~np.any(list(struck.values()), axis=0)
    np.testing.assert_array_equal(rays.I0[spared], RAYS.I0[spared])

    rays = vectomo.add_faults(RAYS, spikes=0.1)
    rows = rays.provenance["faults"]["spikes"]["rows"]
    assert np.flatnonzero(rays.I0 != RAYS.I0).tolist() == rows
    assert len(rows) == pytest.approx(0.1 * len(RAYS), abs=1)


def test_a_gain_belongs_to_a_sensor_and_to_both_transforms():
    rays = vectomo.add_faults(RAYS, gains=0.05)
    gain = rays.I0 / RAYS.I0
    np.testing.assert_allclose(rays.I1 / RAYS.I1, gain)
    assert np.unique(gain.round(9)).size == 30
    assert gain.std() == pytest.approx(0.05, rel=0.4)


def test_missing_values_stay_missing():
    rays = vectomo.add_faults(replace(RAYS, I1=None), sentinels=3, offsets=0.1)
    assert np.isnan(rays.I1).all()
    assert np.sum(rays.I0 == -9999) == 3


def test_travel_times_stay_positive():
    towers = np.exp(2j * np.pi * np.arange(6) / 6)
    paths = vectomo.simulate_paths(lopsided, towers.real, towers.imag, speed=4)
    spoilt = vectomo.add_faults(paths, spikes=0.9, sentinels=1)
    assert spoilt.travel_time.min() > 0
    assert spoilt.travel_time.max() == 9999


@pytest.mark.parametrize("fault", [{"dead": 31}, {"dead": 0.5}, {"gains": 3}, {"spikes": -0.1}])
def test_bad_sizes_are_named(fault):
    with pytest.raises(vectomo.InputError, match=next(iter(fault))):
        vectomo.add_faults(RAYS, **fault)
