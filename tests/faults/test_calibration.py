"""Which gains and offsets are called for, and their estimate."""

from dataclasses import replace

import numpy as np
import pytest

from tests.faults.instrument import (
    COUNT,
    NOISE,
    SENSOR,
    SENSORS,
    TRUTH,
    WAVES,
    channel_of,
    exact_prediction,
    fit,
    noise,
)
from vectomo.faults.calibration import Problem, corrected, improved_terms, scale_variance
from vectomo.faults.gain_evidence import variances_by_evidence
from vectomo.faults.gain_regression import variances_by_regression

SOUND = TRUTH + noise()
# Evenly spread, since an outlying sensor gets a variance of its own.
SPREAD = np.random.default_rng(1).permutation(COUNT)
SPREAD = (SPREAD - SPREAD.mean()) / SPREAD.std()


def terms_of(gains=0.0, offsets=0.0, common=0.0):
    return np.concatenate([np.zeros(COUNT) + gains, np.zeros(COUNT) + offsets, [common]])


def by_regression(values, sensors=SENSORS):
    channel, everything = channel_of(values, groups=(sensors,)), np.ones(values.size)
    return variances_by_regression(
        channel, terms_of(), exact_prediction(), values - TRUTH, everything
    )


def by_evidence(values, log_gains=0.0, used=SENSOR >= 0):
    channel, terms = channel_of(values), terms_of(log_gains)
    values = corrected(channel, terms)
    prediction, respond = fit(values, 1.0 * used)
    prediction = replace(prediction, anomalies=values)
    return variances_by_evidence(channel, terms, prediction, used, respond)


def step(values, terms, variances):
    channel = channel_of(values)
    values = corrected(channel, terms)
    found, respond = fit(values)
    problem = Problem(
        channel, terms, variances, found.values, found.precision, values - found.values
    )
    (terms,), change = improved_terms([problem], respond)
    return terms, change


def test_the_correction_undoes_the_instrument():
    gains, offsets = 0.2 * SPREAD, 0.3 * SPREAD[::-1]
    channel = channel_of(np.exp(gains)[SENSOR] * TRUTH + offsets[SENSOR] + 0.1)
    np.testing.assert_allclose(corrected(channel, terms_of(gains, offsets, 0.1)), TRUTH, atol=1e-12)


@pytest.mark.parametrize("test", [by_regression, by_evidence])
def test_sound_readings_call_for_no_terms(test):
    assert not any(test(TRUTH + noise(seed)).any() for seed in range(10))


def test_weak_evidence_calls_for_no_gains():
    assert not any(by_evidence(0.05 * TRUTH + noise(seed)).any() for seed in range(10))


@pytest.mark.parametrize(
    ("values", "deviations"),
    [
        (SOUND * (1 + 0.03 * SPREAD[SENSOR]), terms_of(gains=0.03)),
        (SOUND + 0.05 * SPREAD[SENSOR], terms_of(offsets=0.05)),
        (SOUND * (1 + 0.2 * (SENSOR == 7)), terms_of(gains=0.2 * (np.arange(COUNT) == 7))),
    ],
    ids=["gains", "offsets", "one gain"],
)
def test_the_regression_calls_for_the_right_terms_at_their_size(values, deviations):
    np.testing.assert_allclose(np.sqrt(by_regression(values)), deviations, rtol=0.2)


def test_the_regression_frees_a_common_offset():
    assert by_regression(SOUND + 0.005)[-1] > 0.005**2


def test_tiny_gains_are_ignored_however_clear():
    assert not by_regression(TRUTH * (1 + 0.001 * SPREAD[SENSOR]) + 1e-3 * noise()).any()


def test_smooth_offsets_are_left_to_a_field_that_could_cause_them():
    values, detectors = SOUND + 0.1 * np.sin(SENSOR / 5), replace(SENSORS, mimics_field=True)
    assert by_regression(values).any()
    assert not by_regression(values, detectors)[:-1].any()
    assert by_regression(SOUND + 0.1 * SPREAD[SENSOR], detectors)[:-1].any()


@pytest.mark.parametrize("deviation", [0.016, 0.064])
@pytest.mark.parametrize("removed", [0, 1])
def test_the_evidence_finds_the_spread_of_gains_before_and_after_their_removal(deviation, removed):
    gains = deviation * SPREAD
    variances = by_evidence(SOUND * np.exp(gains)[SENSOR], removed * gains)
    np.testing.assert_allclose(np.sqrt(variances), terms_of(gains=deviation))


def test_a_sensor_that_was_left_out_gets_no_gain():
    variances = by_evidence(SOUND * (1 + 0.03 * SPREAD[SENSOR]), used=SENSOR != 7)
    assert np.flatnonzero(variances[:COUNT] == 0).tolist() == [7]


def test_any_step_gives_the_offsets_of_a_joint_solve_with_the_field():
    values = SOUND + 0.004 * SPREAD[SENSOR] + 0.05
    variances = terms_of(offsets=0.004**2, common=1)
    design = np.column_stack([np.eye(COUNT)[SENSOR], np.ones(SENSOR.size), WAVES])
    prior = np.append(variances[COUNT:], np.ones(WAVES.shape[1]))
    joint = np.linalg.solve(design.T @ design + np.diag(NOISE**2 / prior), design.T @ values)
    for start in (terms_of(), terms_of(offsets=0.004 * SPREAD[::-1])):
        terms, _ = step(values, start, variances)
        np.testing.assert_allclose(terms, terms_of(0, joint[:COUNT], joint[COUNT]), atol=1e-4)


def test_steps_converge_on_the_gains_over_their_mean():
    gains = 1.3 * (1 + 0.2 * SPREAD)
    terms, changes = terms_of(), []
    for _ in range(5):
        terms, change = step(gains[SENSOR] * TRUTH, terms, terms_of(gains=0.2**2))
        changes.append(change)
    np.testing.assert_allclose(np.exp(terms[:COUNT]), gains / gains.mean(), rtol=1e-3)
    assert changes[0] > 1 > changes[-1]


def test_the_mean_gain_is_held_at_one():
    terms, _ = step((1 + 0.2 * SPREAD[SENSOR]) * TRUTH, terms_of(0.1), terms_of(gains=0.2**2))
    assert np.exp(terms[:COUNT]).mean() == pytest.approx(1)


def test_terms_that_are_no_longer_called_for_are_dropped_and_need_a_refit():
    terms, change = step(SOUND, terms_of(offsets=0.1 * SPREAD), terms_of())
    assert not terms.any() and change > 1


def test_the_mean_gain_is_as_uncertain_as_a_mean_of_all_sensors():
    channel = channel_of(SOUND)
    assert scale_variance(channel, terms_of(gains=0.03**2)) == pytest.approx(0.03**2 / COUNT)
    assert scale_variance(channel, terms_of(gains=0.04 * (np.arange(COUNT) == 7))) == 0
