"""What a user of kriging can rely on."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import vectomo
from benchmarks.kriging_cases import DRIFT, eddies, quietly, scores, square
from tests.support import error_of, lopsided

FLOW = eddies(0)
ARRAY = vectomo.simulate_paths(FLOW, *square(8), noise=0.02)
FRAMES = vectomo.simulate_paths(FLOW, *square(8), speed=340, frames=8, drift=DRIFT, noise=0.02)
AT = np.array([0.0, 0.5, -0.7]), np.array([0.1, -0.6, 0.4])


def swirl(x, y):
    """The curl of sin(2y + 0.3) cos(x), in a wind."""
    return 3 + 2 * np.cos(2 * y + 0.3) * np.cos(x), np.sin(2 * y + 0.3) * np.sin(x) - 1


def warm_spot(x, y):
    return 340 + 2 * np.exp(-2 * ((x - 0.3) ** 2 + (y + 0.2) ** 2))


def radial_velocities(field, count, sites):
    rng = np.random.default_rng(0)
    places = rng.uniform(-1, 1, (count, 2)) @ [1, 1j]
    away = places - rng.choice(sites, count)
    step = 1e-6 * away / abs(away)
    f1, f2 = field(places.real, places.imag)
    I0 = f1 * step.real + f2 * step.imag + 2e-8 * rng.normal(size=count)
    return vectomo.Paths(places.real, places.imag, (places + step).real, (places + step).imag, I0)


def test_travel_times_give_the_flow_its_curl_and_the_speed():
    paths = vectomo.simulate_paths(swirl, *square(14), speed=warm_spot, noise=0.001)
    result = vectomo.reconstruct(paths, divergence_free=True, at=AT)
    assert error_of(result, swirl) < 0.005
    np.testing.assert_allclose(result.speed, warm_spot(*AT), atol=0.05)
    curl = 5 * np.sin(2 * AT[1] + 0.3) * np.cos(AT[0])
    np.testing.assert_allclose(result.curl(*AT), curl, atol=0.1)
    np.testing.assert_allclose(result.divergence(*AT), 0, atol=1e-5)


def test_a_uniform_flow_is_exact_at_any_mach_number():
    paths = vectomo.simulate_paths(lambda x, y: (3, -4), *square(6), speed=10)
    result = quietly(paths, at=AT)
    np.testing.assert_allclose([result.f1, result.f2, result.speed], np.outer([3, -4, 10], [1] * 3))


@pytest.mark.slow
def test_very_short_paths_recover_both_parts():
    result = vectomo.reconstruct(radial_velocities(lopsided, 200, [-2 - 1j, 2 - 1j, 2j]))
    error, covered, _ = scores(result, lopsided)
    assert error < 2
    assert covered > 90


@pytest.mark.slow
def test_units_origin_and_row_order_do_not_matter():
    order = np.random.default_rng(0).permutation(len(FRAMES))
    moved = vectomo.Paths(
        5e5 + 40 * FRAMES.x_start,
        4e6 + 40 * FRAMES.y_start,
        5e5 + 40 * FRAMES.x_end,
        4e6 + 40 * FRAMES.y_end,
        travel_time=40_000 * FRAMES.travel_time,
        frame=np.datetime64("2024-05-17T12:00") + FRAMES.frame.astype("timedelta64[s]"),
    )[order]
    plain, other = quietly(FRAMES, at=AT), quietly(moved, at=(5e5 + 40 * AT[0], 4e6 + 40 * AT[1]))
    for name in ("f1", "f2", "f1_std", "speed", "speed_std"):
        np.testing.assert_allclose(1000 * getattr(other, name), getattr(plain, name), atol=2e-3)
    assert other.f1.shape == (8, 3)
    assert (np.diff(other.frame) > np.timedelta64(0)).all()


@pytest.mark.slow
def test_missing_paths_widen_the_bars_of_their_frame():
    paths = vectomo.simulate_paths(swirl, *square(8), frames=8, drift=DRIFT, noise=0.002)
    I0 = np.where((paths.frame == 3) & (paths.source > "1"), np.nan, paths.I0)
    result = quietly(replace(paths, I0=I0), divergence_free=True)
    assert result.details["dropped_rows"] == 42
    assert result.f1_std[3].mean() > 1.2 * result.f1_std[2].mean()
    assert scores(result, swirl)[1] > 90


@pytest.mark.slow
def test_repeated_rows_and_frames_without_noise_change_nothing():
    once = quietly(vectomo.simulate_paths(FLOW, *square(6), speed=340), at=AT)
    steady = vectomo.simulate_paths(FLOW, *square(6), speed=340, frames=3)
    for paths in (steady, replace(steady, frame=None)):
        assert (abs(quietly(paths, at=AT).f1 - once.f1) < once.f1_std / 2).all()


@pytest.mark.slow
def test_sensors_may_move_from_frame_to_frame():
    x, y = square(6)
    frames = [vectomo.simulate_paths(FLOW, x * size, y, noise=0.02) for size in (1, 0.9, 0.8)]
    names = "x_start", "y_start", "x_end", "y_end", "I0"
    columns = {name: [getattr(paths, name) for paths in frames] for name in names}
    result = quietly(vectomo.Paths(**columns, frame=[[0], [1], [2]]), at=AT)
    assert (abs(result.f1 - FLOW(*AT)[0]) < 3 * result.f1_std).all()
    assert result.f1_std.max() < 0.6


def test_far_points_get_the_mean_flow_and_wide_bars():
    paths = vectomo.simulate_paths(swirl, *square(8), noise=0.01)
    result = quietly(paths, at=([0, 3, 50, 1e9], 0), divergence_free=True)
    assert result.f1[2] == pytest.approx(result.f1[3])
    assert result.f1_std[1:].min() > 2 * result.f1_std[0]


@pytest.mark.slow
def test_the_default_points_fill_the_hull():
    result = quietly(vectomo.simulate_paths(FLOW, [0, 2, 0, 0.5], [0, 0, 1, 0.2], noise=0.02))
    inside = np.array([result.x, result.y, 1 - result.x / 2 - result.y])
    assert inside.min() > 0
    np.testing.assert_allclose([result.x.mean(), result.y.mean()], [2 / 3, 1 / 3], atol=0.02)


@pytest.mark.slow
def test_a_sigma_column_weights_the_rows():
    sigma = np.where(np.arange(len(ARRAY)) % 3, 0.03, 3.0)
    noisy = replace(ARRAY, I0=ARRAY.I0 + sigma * np.random.default_rng(1).normal(size=sigma.size))
    stated, unstated = (
        scores(quietly(paths, robust=False), FLOW)[0]
        for paths in (replace(noisy, sigma=sigma), noisy)
    )
    assert stated < 0.85 * unstated


def test_options_are_kept():
    options = {
        "amplitude": 0.7,
        "scale": 0.4,
        "decay": 5 / 3,
        "potential_share": 0.1,
        "noise": 0.02,
    }
    details = quietly(ARRAY, at=AT, **options).details
    assert {name: details[name] for name in options} == pytest.approx(options, rel=1e-3)


LEVELS = np.linspace(-1, 1, 7)
WELLS = np.repeat([-1, 1], 7), np.tile(LEVELS, 2)
ACROSS = np.column_stack([np.arange(7), np.arange(7, 14)])
ONE_WAY = np.column_stack(np.triu_indices(6, 1))


@pytest.mark.parametrize(
    ("paths", "options", "doubt"),
    [
        (ARRAY, {}, "cannot see sources and sinks"),
        (ARRAY, {"noise": 0.3}, "times as much as the stated noise"),
        (ARRAY[:3], {}, "So few paths"),
        (vectomo.simulate_paths(FLOW, *WELLS, pairs=ACROSS), {}, "All paths are nearly parallel"),
        (vectomo.simulate_paths(FLOW, *WELLS, pairs=ACROSS, speed=340), {}, "too alike"),
        (vectomo.simulate_paths(FLOW, *square(6), pairs=ONE_WAY, speed=340), {}, "one direction"),
        (radial_velocities(FLOW, 100, [-4j]), {}, "single radar"),
    ],
)
def test_doubts_are_voiced(paths, options, doubt):
    with pytest.warns(vectomo.VectomoWarning) as caught:
        vectomo.reconstruct(paths, at=AT, **options)
    assert any(doubt in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("paths", "options", "cause"),
    [
        (ARRAY[:2], {}, "too few paths"),
        (replace(ARRAY, I0=np.nan), {}, "56 rows lack a value"),
        (FRAMES[::56], {}, "too few paths: 1"),
        (ARRAY, {"cycle": 0.1}, "applies to travel times"),
        (FRAMES, {"cycle": 0.8}, "unit of the times"),
        (FRAMES, {"cycle": -1}, "cycle must be a positive"),
        (ARRAY, {"decay": 1}, "decay must be above 1"),
        (ARRAY, {"scale": 0}, "scale must be a positive"),
        (ARRAY, {"noise": (0.1, 0.1)}, "one noise level"),
        (ARRAY, {"potential_share": 2}, "from 0 to 1"),
        (ARRAY, {"potential_share": 0.5, "divergence_free": True}, "only one of them"),
        (ARRAY, {"degree": 5}, "kriging has no option degree"),
        (FRAMES, {"at": (np.zeros(7_000_000), 0)}, "past the limit"),
    ],
)
def test_bad_input_is_named(paths, options, cause):
    with pytest.raises(vectomo.InputError, match=cause):
        vectomo.reconstruct(paths, **options)


@pytest.mark.slow
def test_kriging_loads_nothing_heavy():
    script = """
import sys, vectomo
paths = vectomo.simulate_paths("experiment1", [0, 1, 0, -1], [-1, 0, 1, 0], noise=0.1)
vectomo.reconstruct(paths, at=(0, 0))
assert not {"matplotlib", "xarray", "numba", "finufft", "vectomo.spectral"} & set(sys.modules)
"""
    assert subprocess.run([sys.executable, "-W", "ignore", "-c", script]).returncode == 0
