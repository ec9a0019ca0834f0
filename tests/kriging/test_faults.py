"""Faults, delays and slips are found, named and survived."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import vectomo
from benchmarks.kriging_cases import DRIFT, eddies, quietly, scores, square
from tests.kriging.solvers import use_modes
from vectomo.measurement.paths import measured_of

pytestmark = pytest.mark.slow

FLOW = eddies(7)
AT = tuple(axis.ravel() for axis in np.meshgrid(*2 * [np.linspace(-0.9, 0.9, 6)]))
LABELS = list("ABCDEFGHIJKL")
ARRAY = vectomo.simulate_paths(FLOW, *square(12), noise=0.02, labels=LABELS)
FRAMES = vectomo.simulate_paths(
    FLOW, *square(8), speed=340, frames=30, drift=DRIFT, noise=0.02, labels=LABELS[:8]
)
TIMES = FRAMES.travel_time.reshape(30, 56)
VARIATION = TIMES.std(axis=0).mean()


def judged(paths, **options):
    result = quietly(paths, at=AT, **options)
    return result, scores(result, FLOW)[0]


@cache
def clean_error(paths):
    result, error = judged(paths)
    assert not result.details["faults"]
    return error


@pytest.mark.parametrize(
    ("paths", "kind", "size"),
    [
        (ARRAY, "spikes", 0.03),
        (ARRAY, "sentinels", 2),
        (ARRAY, "dead", 1),
        (ARRAY, "stuck", 1),
        (ARRAY, "gains", 0.1),
        (ARRAY, "offsets", 0.1),
        (ARRAY, "common_offset", 0.1),
        (FRAMES, "sentinels", 2),
        (FRAMES, "noisy", 1),
        (FRAMES, "reversed", 1),
    ],
)
def test_a_fault_is_named_and_does_little_harm(paths, kind, size):
    faulty = vectomo.add_faults(paths, 1, **{kind: size})
    result, error = judged(faulty)
    (found,), injected = result.details["faults"][kind], faulty.provenance["faults"][kind]
    assert error < 1.25 * clean_error(paths)
    if "sensors" in injected:
        changed = ~np.isclose(measured_of(faulty)[1], measured_of(paths)[1], rtol=1e-9, atol=0)
        assert set(found["names"]) == set(paths.receiver[changed])
        assert f"receiver {found['names'][0]}" in result.warnings[0]
    elif "rows" in injected:
        assert len(set(found["rows"]) ^ set(injected["rows"])) <= len(injected["rows"]) // 3
    elif kind == "common_offset":
        assert found["sizes"] == pytest.approx([np.mean(faulty.I0 - paths.I0)], rel=0.1)


def test_a_dead_receiver_is_named_in_a_nearly_steady_flow():
    options = {"speed": 343, "frames": 4, "drift": (0.02, 0), "noise": 0.02}
    paths = vectomo.simulate_paths("experiment2", *(0.7 * np.array(square(8))), **options)
    assert list(quietly(vectomo.add_faults(paths, dead=1), at=AT).details["faults"]) == ["dead"]


@pytest.mark.parametrize("seed", [0, 1, 4])
def test_a_receiver_stuck_at_one_delay_is_named_in_a_short_record(seed):
    options = {"speed": 340, "frames": 4, "drift": DRIFT, "noise": 0.02, "seed": seed}
    paths = vectomo.simulate_paths(FLOW, *square(8), **options)
    faulty = vectomo.add_faults(paths, seed, stuck=1)
    result, error = judged(faulty)
    ((kind, (found,)),) = result.details["faults"].items()
    assert kind in ("stuck", "dead")  # a delay near zero is what a dead receiver gives
    assert list(found["sensors"]) == list(faulty.provenance["faults"]["stuck"]["sensors"])
    assert error < 1.25 * clean_error(paths)


def test_plain_least_squares_finds_nothing():
    result, error = judged(vectomo.add_faults(ARRAY, 1, dead=1), robust=False)
    assert "faults" not in result.details
    assert error > 1.25 * clean_error(ARRAY)
    assert result.residuals.channels[0].scores.size == len(ARRAY)


def test_the_solver_for_many_paths_finds_faults_too(monkeypatch):
    use_modes(monkeypatch)
    paths = vectomo.simulate_paths(FLOW, *square(20), noise=0.02)
    result, error = judged(vectomo.add_faults(paths, 1, dead=1, sentinels=2), divergence_free=True)
    assert set(result.details["faults"]) == {"dead", "sentinels"}
    assert error < 0.5 * clean_error(ARRAY)


def test_delays_do_not_disturb_the_changes_of_the_flow():
    delays = 3 * VARIATION * np.random.default_rng(0).normal(size=56)
    clean, delayed = (
        judged(replace(FRAMES, travel_time=t.ravel()), independent_frames=True)[0]
        for t in (TIMES, TIMES + delays)
    )
    changes = [result.f1 - result.f1.mean(axis=0) for result in (clean, delayed)]
    assert np.linalg.norm(changes[0] - changes[1]) < 0.05 * np.linalg.norm(changes[0])
    assert delayed.details["delay_std"] == pytest.approx(delays.std(), rel=0.5)
    assert scores(delayed, FLOW)[1] > 90
    assert any("constant delays" in warning for warning in delayed.warnings)


@pytest.mark.parametrize(("rate", "cycle"), [(0, 3), (0.5, 8)])
def test_slips_are_undone_and_a_noisy_path_is_left_out(rate, cycle):
    rng = np.random.default_rng(2)
    slips = (rng.random(TIMES.shape) < rate) * rng.choice([-1, 0, 0, 0, 0, 0, 1], 56)
    slips[:, 9] = 0
    times = TIMES + cycle * VARIATION * slips
    times[:, 9] += 30 * VARIATION * rng.normal(size=30)
    result, error = judged(replace(FRAMES, travel_time=times.ravel()), cycle=cycle * VARIATION)
    assert result.details["slipped_rows"] == np.flatnonzero(slips).tolist()
    assert result.details["slipped_cycles"] == slips[slips != 0].tolist()
    assert "path from B to D" in result.warnings[0]
    assert "only noise" in result.warnings[0]
    assert len(result.layout) == 55
    assert error < 1.1 * clean_error(FRAMES)
