"""Measured data, where VECTOMO_FIELDS and VECTOMO_ACOUSTIC name their folders."""

import os
from pathlib import Path

import numpy as np
import pytest

import vectomo
from benchmarks import kriging_cases
from benchmarks.acoustic_table import CYCLE, acoustic_paths
from benchmarks.kriging import gaussian_errors
from benchmarks.kriging_cases import NOISE, each_pair_once, quietly, scores, square
from vectomo.reconstruction import points_of

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def record():
    folder = os.environ.get("VECTOMO_ACOUSTIC")
    if not folder:
        pytest.skip("VECTOMO_ACOUSTIC does not name the folder of the acoustic record")
    return acoustic_paths(Path(folder))


def test_the_bad_microphone_is_named(record):
    result = quietly(record, cycle=CYCLE)
    assert [found["names"] for found in result.details["faults"]["noisy"]] == [["8"]]
    assert len(result.layout) == 49
    wind = complex(result.f1.mean(), result.f2.mean())
    assert abs(np.angle(complex(*result.details["drift"]) / wind, deg=True)) < 30
    assert 340 < result.speed.min() < result.speed.max() < 352


def test_paths_that_were_left_out_are_predicted(record):
    pair = record.source.astype(int) + record.receiver.astype(int)
    hidden = (pair % 7 == 0) & (record.receiver != "8")
    slips = quietly(record, cycle=CYCLE, independent_frames=True).details
    times = record.travel_time.copy()
    times[slips["slipped_rows"]] -= slips["slipped_times"]
    misses = []
    for independent in (True, False):
        result = quietly(record[~hidden], cycle=CYCLE, at=(0, 0), independent_frames=independent)
        errors = result.predict(record[hidden]).travel_time - times[hidden]
        misses.append(errors.reshape(120, -1).std(axis=0).mean())
    assert misses[1] < 0.96 * misses[0] < 0.9 * times[hidden].reshape(120, -1).std(axis=0).mean()


def test_measured_fields_are_covered_and_beat_a_gaussian(measured_fields):
    for name, field in kriging_cases.measured_fields().items():
        paths = vectomo.simulate_paths(field, *square(16), noise=NOISE, pairs=each_pair_once(16))
        assert scores(quietly(paths), field)[1] >= 85
        if name == "soap film":
            result = vectomo.reconstruct(paths, divergence_free=True)
            errors = gaussian_errors(paths, field, points_of(result), (0.375,))
            assert scores(result, field)[0] < 0.9 * errors[0.375, NOISE]
