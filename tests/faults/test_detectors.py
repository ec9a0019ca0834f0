"""Each detector finds its own fault, and passes what only resembles it."""

from dataclasses import replace

import numpy as np
import pytest

from tests.faults.instrument import (
    ALONG,
    FIRST_ROW,
    NOISE,
    PLACES,
    SENSOR,
    SENSORS,
    TRUTH,
    channel_of,
    exact_prediction,
    noise,
)
from vectomo.faults.findings import details_of, warnings_of
from vectomo.faults.outliers import find_outliers, gross_values
from vectomo.faults.weights import weigh_readings

SOUND = TRUTH + noise()
SEVENTH = SENSOR == 7
BUMP = np.exp(-np.sum((PLACES - 0.4) ** 2, axis=1) / 0.06**2)


def judged(values, old_weights=None, **changes):
    """Return the weights, and the findings by kind, against a perfect prediction."""
    old_weights = np.ones(values.size) if old_weights is None else old_weights
    channel = channel_of(values, **changes)
    weights, findings, _ = weigh_readings(channel, values - TRUTH, exact_prediction(), old_weights)
    return weights, {finding.kind: finding for finding in findings}


def test_sound_readings_keep_their_weights():
    for seed in range(30):
        weights, found = judged(TRUTH + noise(seed))
        assert not found and np.all(weights == 1)


def test_a_negligible_residual_is_no_spike_on_noiseless_data():
    values = TRUTH + 1e-8 * noise()
    values[50] += 1e-3
    assert not judged(values)[1]
    values[50] += 0.5
    assert list(judged(values)[1]) == ["spikes"]


def test_spikes_are_left_out_and_named_by_the_users_rows():
    rows, sizes = np.array([3, 700, 1500]), np.array([0.8, -1.5, 0.6])
    values = SOUND.copy()
    values[rows] += sizes
    weights, found = judged(values)
    assert list(found) == ["spikes"]
    assert found["spikes"].where.tolist() == (FIRST_ROW + rows).tolist()
    assert found["spikes"].sizes == pytest.approx(sizes, abs=4 * NOISE)
    assert np.flatnonzero(weights == 0).tolist() == rows.tolist()


def test_detail_that_neighbours_share_is_no_spike():
    values = SOUND + 0.5 * BUMP
    assert not judged(values)[1]
    assert "spikes" in judged(values, places=None)[1]


def test_shared_detail_is_no_spike_even_where_the_prediction_is_flat():
    values = noise() + 0.5 * BUMP
    values[1800] += 0.5
    _, spikes = find_outliers(channel_of(values), values / NOISE, values, np.zeros(values.size))
    assert spikes.tolist() == [1800]


@pytest.mark.parametrize(("marker", "rows"), [(-9999, [40]), (0.77, range(5, 1900, 150))])
def test_a_huge_or_a_recurring_value_is_a_sentinel(marker, rows):
    values = SOUND.copy()
    values[rows] = marker
    weights, found = judged(values)
    assert list(found) == ["sentinels"]
    assert np.flatnonzero(weights == 0).tolist() == list(rows)


def test_a_lone_gross_value_stays_out_of_the_first_fit_but_a_strong_feature_does_not():
    values = SOUND + 200 * BUMP
    values[1800] = 123.4
    assert np.flatnonzero(gross_values(channel_of(values))).tolist() == [1800]


@pytest.mark.parametrize(
    ("kind", "reading", "size"),
    [
        ("dead", 0.0, 0),
        ("dead", noise(1), 0),
        ("stuck", 0.83, 0.83),
        ("stuck", 1e20, 1e20),
        ("reversed", -SOUND, 0),
    ],
)
def test_a_broken_sensor_is_left_out(kind, reading, size):
    weights, found = judged(np.where(SEVENTH, reading, SOUND))
    assert list(found) == [kind]
    assert found[kind].where.tolist() == [7]
    assert found[kind].sizes == pytest.approx([size])
    np.testing.assert_array_equal(weights, ~SEVENTH)


@pytest.mark.parametrize("reading", [1.3 * SOUND, SOUND + 0.5])
def test_a_gain_or_an_offset_makes_a_sensor_neither_broken_nor_noisy(reading):
    weights, found = judged(np.where(SEVENTH, reading, SOUND), old_weights=1.0 * ~SEVENTH)
    assert not found and np.all(weights == 1)


def test_suspects_beside_a_broken_sensor_stay_out_of_one_fit_only():
    values = np.where(SEVENTH, -SOUND, SOUND + 0.3 * (SENSOR == 8))
    first, _ = judged(values)
    second, _ = judged(values, first)
    assert set(SENSOR[first == 0]) == {7, 8}
    assert set(SENSOR[second == 0]) == {7}


def test_a_noisy_sensor_is_weighted_by_its_variance():
    weights, found = judged(TRUTH + noise() * np.where(SEVENTH, 6, 1))
    assert list(found) == ["noisy"]
    assert found["noisy"].where.tolist() == [7]
    assert found["noisy"].sizes == pytest.approx([6], rel=0.3)
    np.testing.assert_allclose(weights, np.where(SEVENTH, found["noisy"].sizes ** -2, 1))


def test_a_sensor_whose_noise_exceeds_the_signal_is_left_out():
    weights, found = judged(TRUTH + noise() * np.where(SEVENTH, 200, 1))
    assert found["noisy"].only_noise
    np.testing.assert_array_equal(weights, ~SEVENTH)


def test_a_series_that_wanders_in_time_is_not_noisy():
    series = {"groups": (replace(SENSORS, in_time=True),), "along": None, "places": None}
    assert not judged(SOUND + 0.2 * SEVENTH * np.sin(9 * ALONG), **series)[1]
    assert list(judged(SOUND + 7 * SEVENTH * noise(1), **series)[1]) == ["noisy"]


def test_weights_even_out_noise_that_grows_with_the_signal():
    deviation = 0.5 + 3 * np.abs(TRUTH)
    weights, found = judged(TRUTH + deviation * noise())
    assert list(found) == ["growing_noise"]
    weighted = deviation * np.sqrt(weights)
    assert weighted.std() / weighted.mean() < 0.4 * deviation.std() / deviation.mean()


def test_findings_become_one_warning_and_one_entry_for_each_kind():
    values = np.where(SEVENTH, 0.83, SOUND)
    values[40] = -9999
    findings = judged(values)[1].values()
    sentinels, stuck = warnings_of(findings)
    assert f"row (counted from 0) {FIRST_ROW + 40} reading -9999" in sentinels
    assert "sensor S7 reading 0.83" in stuck
    named = {"role": "sensor", "sensors": [7], "names": ["S7"]}
    assert details_of(findings) == {
        "sentinels": [{"channel": "I0", "sizes": [-9999], "rows": [FIRST_ROW + 40]}],
        "stuck": [{"channel": "I0", "sizes": [0.83], **named}],
    }
