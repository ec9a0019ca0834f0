"""Small changes of a record have small effects."""

from dataclasses import replace

import numpy as np
import pytest

import vectomo
from benchmarks.kriging_cases import DRIFT, eddies, quietly, square
from tests.kriging.solvers import use_modes
from vectomo.fields.measures import coverage, rms
from vectomo.fields.sampling import sample
from vectomo.measurement.paths import ENDS, ends_of
from vectomo.reconstruction import deviations_of, values_of

pytestmark = pytest.mark.slow

POINTS = (np.linspace(-0.8, 0.8, 5) + 1j * np.linspace(-0.8, 0.8, 5)[:, None]).ravel()
AT = POINTS.real, POINTS.imag


def record(sensors, frames, seed=0, **options):
    options = {"speed": 340, "drift": DRIFT, "noise": 0.02, "seed": seed} | options
    return vectomo.simulate_paths(eddies(seed), *square(sensors), frames=frames, **options)


def assert_same_map(result, other, turn=1, velocity=1, tolerance=0.02):
    bars = abs(deviations_of(result))
    assert rms(values_of(other) / turn / velocity - values_of(result)) < tolerance * rms(bars)
    np.testing.assert_allclose(abs(deviations_of(other)) / velocity, bars, rtol=tolerance)
    np.testing.assert_allclose(other.speed_std / velocity, result.speed_std, rtol=tolerance)


@pytest.mark.parametrize(
    ("sensors", "frames", "solver"),
    [(10, None, "paths"), (10, None, "modes"), (7, 6, "modes"), (18, 4, "paths"), (20, 2, "paths")],
)
def test_results_follow_rotation_translation_units_and_row_order(
    sensors, frames, solver, monkeypatch
):
    if solver == "modes":
        use_modes(monkeypatch, rank=70 if frames is None else 36)
    paths, rng = record(sensors, frames), np.random.default_rng(sensors)
    turn = 1j if sensors == 18 else np.exp(2j * np.pi * rng.random())
    length, time, origin = *10 ** rng.uniform(-3, 3, 2), rng.normal(size=2) @ [100, 100j]
    start, end, points = (length * (origin + turn * z) for z in (*ends_of(paths), POINTS))
    moved = vectomo.Paths(
        *(start.real, start.imag, end.real, end.imag),
        travel_time=time * paths.travel_time,
        frame=None if frames is None else 7.3 * paths.frame - 40,
    )[rng.permutation(len(paths))]
    other = quietly(moved, at=(points.real, points.imag))
    assert_same_map(quietly(paths, at=AT), other, turn, length / time)


@pytest.mark.parametrize(("size", "labelled"), [(1e-9, False), (1e-4, False), (5e-3, True)])
@pytest.mark.parametrize("each", ["frame", "row"])
def test_wobbling_positions_do_not_move_the_map(size, labelled, each):
    paths, rng = record(6, 10), np.random.default_rng(1)
    delays = np.tile(rng.normal(size=30), 10) * 1e-5
    paths = replace(paths, travel_time=paths.travel_time + delays)
    wobble = {}
    for name in ENDS:
        sensor = (paths.source if "start" in name else paths.receiver).astype(int)
        errors = rng.normal(size=(10, 30 if each == "row" else 6))
        errors -= errors.mean(axis=0)  # a mean error would really change the paths
        errors = errors.ravel() if each == "row" else errors[paths.frame, sensor]
        wobble[name] = getattr(paths, name) + size * errors
    if not labelled:
        wobble |= {"source": None, "receiver": None}
    other = quietly(replace(paths, **wobble), at=AT)
    assert other.details["paths"] == 30
    assert_same_map(quietly(paths, at=AT), other, tolerance=0.1 if labelled else 0.02)


def test_sensors_that_really_move_keep_their_lengths():
    x, y = square(6)
    shifts = 0.03 * np.random.default_rng(0).normal(size=(8, 2, 6))
    frames = [vectomo.simulate_paths(eddies(0), x + a, y + b, speed=340) for a, b in shifts]
    names = *ENDS, "travel_time", "source", "receiver"
    columns = {name: [getattr(paths, name) for paths in frames] for name in names}
    result = quietly(vectomo.Paths(**columns, frame=np.arange(8)[:, None]), at=AT)
    np.testing.assert_allclose(result.speed, 340, atol=0.05)


def gusty(seed, factor, own_noise):
    """Return 60 unrelated frames of which one is stronger, and that frame's flow."""
    rng, frames = np.random.default_rng(seed), []
    for k in range(60):
        shift, size = rng.uniform(-500, 500), factor if k == 30 else 1

        def flow(x, y, shift=shift, size=size):
            f1, f2 = eddies(seed, waves=30)(x + shift, y)
            return 1 + size * (f1 - 1), size * (f2 + 0.5)

        clean = vectomo.simulate_paths(flow, *square(8), nodes=16)
        frames.append(clean.I0 + 0.03 * (size if own_noise else 1) * rng.normal(size=56))
        if k == 30:
            truth = sample(flow, POINTS)
    ends = (getattr(clean, name) for name in ENDS)
    return vectomo.Paths(*ends, I0=frames, frame=np.arange(60)[:, None]), truth


@pytest.mark.parametrize(("factor", "own_noise"), [(4, False), (10, True)])
def test_a_gust_is_covered_and_no_worse_than_alone(factor, own_noise):
    errors, alone, bars = [], [], []
    for seed in range(2):
        paths, truth = gusty(seed, factor, own_noise)
        result = quietly(paths, at=AT, divergence_free=True)
        assert not result.details["faults"]
        errors.append(values_of(result)[30] - truth)
        bars.append(deviations_of(result)[30])
        one = quietly(paths[paths.frame == 30], at=AT, divergence_free=True)
        alone.append(values_of(one)[0] - truth)
    assert coverage(np.array(errors), np.array(bars)) >= 0.85
    assert rms(np.array(errors)) < 1.05 * rms(np.array(alone))


@pytest.mark.parametrize(
    ("sensors", "noise", "independent"), [(8, 0.02, False), (10, 0, False), (10, 0, True)]
)
def test_a_frame_for_each_shot(sensors, noise, independent):
    def flow(x, y):
        return 3 + np.cos(y / 0.4), 1 + np.sin(x / 0.5)

    ring = np.exp(2j * np.pi * np.arange(sensors) / sensors)
    options = {"speed": 340, "frames": 6 * sensors, "drift": (0.01, 0), "noise": noise}
    paths = vectomo.simulate_paths(flow, ring.real, ring.imag, **options)
    shots = paths[paths.frame % sensors == paths.source.astype(int)]
    result = quietly(shots, at=(0.7 * AT[0], 0.7 * AT[1]), independent_frames=independent)
    error = values_of(result) - sample(flow, 0.7 * POINTS - 0.01 * result.frame[:, None])
    assert result.f1.shape == (6 * sensors, POINTS.size)
    assert rms(error) < (0.3 if independent else 0.1)
    assert coverage(error, deviations_of(result)) > 0.85


def test_a_tenth_of_spikes_among_eight_sensors():
    ratios = []
    for seed in range(8):
        paths, truth = record(8, None, seed, speed=None), sample(eddies(seed), POINTS)
        clean, spiked = (
            quietly(own, at=AT) for own in (paths, vectomo.add_faults(paths, seed, spikes=0.1))
        )
        assert "spikes" in spiked.details["faults"]
        assert not clean.details["faults"]
        ratios.append(rms(values_of(spiked) - truth) / rms(values_of(clean) - truth))
    assert max(ratios) < 1.3


@pytest.mark.parametrize("options", [{}, {"no_flow": True}, {"anisotropic": True}])
def test_exact_times_of_a_uniform_medium_show_no_fault(options):
    paths = vectomo.simulate_paths(lambda x, y: (0, 0), *square(8), speed=1480, frames=5)
    result = quietly(paths, at=AT, **options)
    assert not result.details["faults"]
    np.testing.assert_allclose(result.speed, 1480, rtol=1e-9)
