"""Frames that are coupled in time."""

import pickle
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import vectomo
from benchmarks.kriging_cases import eddies, quietly, square
from tests.kriging.solvers import use_modes
from vectomo.fields.measures import coverage, rms
from vectomo.fields.sampling import sample
from vectomo.measurement.paths import ENDS
from vectomo.reconstruction import deviations_of, values_of

pytestmark = pytest.mark.slow

FLOW, WIND = eddies(3, waves=40), 0.09 - 0.05j
POINTS = (np.linspace(-0.7, 0.7, 5) + 1j * np.linspace(-0.7, 0.7, 5)[:, None]).ravel()
PAIRS = np.column_stack(np.triu_indices(8, 1))
TIMES = np.arange(30.0)


def measured(times, turning=0.0):
    """Return the paths [frame, path], each measured at its own time."""
    times = np.broadcast_to(np.reshape(times, (len(times), -1)), (len(times), len(PAIRS)))
    sensors = np.array([1, 1j]) @ square(8)
    start, end = (sensors[k] * np.exp(1j * turning * times) for k in PAIRS.T)
    abscissae, weights = np.polynomial.legendre.leggauss(24)
    nodes = (start - WIND * times)[..., None] + (end - start)[..., None] * (1 + abscissae) / 2
    I0 = (sample(FLOW, nodes) @ weights / 2 * np.conj(end - start)).real
    I0 += 0.03 * np.random.default_rng(0).normal(size=I0.shape)
    labels = {"source": PAIRS[:, 0], "receiver": PAIRS[:, 1]}
    return vectomo.Paths(start.real, start.imag, end.real, end.imag, I0, frame=times, **labels)


def run(paths, **options):
    return quietly(paths, at=(POINTS.real, POINTS.imag), divergence_free=True, **options)


def errors(result):
    return values_of(result) - sample(FLOW, POINTS - WIND * result.frame[:, None])


@cache
def apart():
    return run(measured(TIMES), independent_frames=True)


def outage():
    paths = measured(TIMES)
    return paths[(paths.receiver != "7") | (paths.frame < 10) | (paths.frame > 20)]


RECORDS = {
    "even steps": lambda: measured(TIMES),
    "uneven steps": lambda: measured(np.cumsum(np.random.default_rng(1).uniform(0.3, 1.7, 30))),
    "a long gap": lambda: measured(TIMES + 1e4 * (TIMES > 14)),
    "a sensor that is out": outage,
    "moving sensors": lambda: measured(TIMES, turning=0.02),
    "two loggers": lambda: measured(TIMES[:, None] + 0.02 * (np.arange(28) % 2)),
    "a stamp for each shot": lambda: measured(TIMES[:20, None] + PAIRS[:, 0] / 7),
    "a stamp for each row": lambda: measured(TIMES[:20, None] + np.arange(28) / 28),
}


@pytest.mark.parametrize("name", RECORDS)
def test_coupling_finds_the_drift_and_lowers_the_error(name):
    result = run(RECORDS[name]())
    assert abs(complex(*result.details["drift"]) - WIND) < 0.15 * abs(WIND)
    assert rms(errors(result)) < 0.65 * rms(errors(apart()))
    assert coverage(errors(result), deviations_of(result)) > 0.88


def test_modes_with_thinned_neighbours_gain_too(monkeypatch):
    use_modes(monkeypatch, rank=28, thinned=True)
    assert rms(errors(run(measured(TIMES)))) < 0.92 * rms(errors(apart()))


def test_frames_that_are_mere_labels_are_left_unrelated():
    paths = measured(1000 * np.random.default_rng(2).random(30))
    paths = replace(paths, frame=np.repeat(TIMES, 28))
    result = run(paths)
    assert result.details["memory"] == 0
    np.testing.assert_array_equal(result.f1, run(paths, independent_frames=True).f1)


def test_drift_and_memory_are_in_the_units_of_the_data():
    paths, plain = measured(TIMES), run(measured(TIMES)).details
    stamps = np.datetime64("2024-05-17") + (paths.frame * 20).astype("timedelta64[s]")
    metres = {name: 50 * getattr(paths, name) for name in (*ENDS, "I0")}
    details = run(replace(paths, frame=stamps, **metres)).details
    assert (plain["time_unit"], details["time_unit"]) == ("frame", "s")
    assert details["drift"] == pytest.approx(np.array(plain["drift"]) * 50 / 20, rel=0.01)
    assert details["memory"] == pytest.approx(20 * plain["memory"], rel=0.05)


@pytest.mark.parametrize("independent", [False, True])
def test_changes_have_bars_without_the_steady_doubt(independent):
    paths = measured(TIMES)
    paths = replace(paths, I0=paths.I0 + np.tile(np.random.default_rng(3).normal(0, 5, 28), 30))
    whole, changes = (run(paths, changes=c, independent_frames=independent) for c in (False, True))
    np.testing.assert_allclose(changes.f1, whole.f1 - whole.f1.mean(axis=0), atol=1e-9)
    error = errors(whole) - errors(whole).mean(axis=0)
    assert coverage(error, deviations_of(changes)) > 0.88
    assert rms(changes.f1_std) < 0.7 * rms(whole.f1_std)
    assert rms(deviations_of(changes)) < 2 * rms(error)


def test_merged_frames_are_named():
    paths, steady = measured(TIMES), measured(0 * TIMES)
    for own, named in ((paths, True), (steady, False)):
        result = run(replace(own, frame=np.repeat(TIMES // 10, 28)))
        assert any("repeat" in warning for warning in result.warnings) == named


def test_a_coupled_result_can_be_pickled():
    result = run(measured(TIMES[:10]))
    again = pickle.loads(pickle.dumps(result)).at(POINTS.real, POINTS.imag)
    np.testing.assert_allclose([again.f1, again.f1_std], [result.f1, result.f1_std], rtol=1e-5)


def test_progress_rises_in_small_steps():
    fractions = []
    run(measured(TIMES), progress=lambda stage, fraction: fractions.append(fraction))
    assert np.diff(fractions).min() >= 0
    assert len(set(fractions)) > 50
    assert 0.9 < fractions[-1] <= 1


def test_a_lidar_that_stamps_each_radial():
    rng = np.random.default_rng(0)
    cells, site = rng.uniform(-1, 1, (60, 2)) @ [1, 1j], np.arange(60) % 2
    step = 1e-4 * np.exp(1j * np.angle(cells - np.array([-2 - 2j, 2 - 2j])[site]))
    times = TIMES[:6, None] + np.arange(60) / 60
    I0 = (sample(FLOW, cells - WIND * times) * np.conj(step)).real + 3e-6 * rng.normal(size=(6, 60))
    ends = cells.real, cells.imag, (cells + step).real, (cells + step).imag
    result = run(vectomo.Paths(*ends, I0, frame=times, source=site, receiver=site))
    assert abs(complex(*result.details["drift"]) - WIND) < 0.15 * abs(WIND)
    assert coverage(errors(result), deviations_of(result)) > 0.88
