"""Media at rest, anisotropy, heights, and corrections that must not ruin sound data."""

from dataclasses import replace

import numpy as np
import pytest

import vectomo
from benchmarks.kriging_cases import eddies, quietly, square
from tests.kriging.solvers import use_modes
from vectomo.measurement.paths import ends_of

pytestmark = pytest.mark.slow

X, Y = (axis.ravel() for axis in np.meshgrid(*2 * [np.linspace(-0.7, 0.7, 6)]))
ONE_WAY = np.column_stack(np.triu_indices(16, 1))


def still(x, y):
    return 0 * x, 0 * y


def ground(x, y):
    """A speed that varies by a factor of two."""
    return 1500 + 500 * np.sin(2 * y + 0.4 * x)


def inside(values, truth, deviations):
    return np.mean(abs(values - truth) < 1.96 * deviations)


def test_strong_contrasts_are_exact_in_the_slowness():
    paths = vectomo.simulate_paths(still, *square(16), speed=ground, pairs=ONE_WAY, noise=0.001)
    result = quietly(paths, at=(X, Y), no_flow=True)
    assert result.f1 is None
    np.testing.assert_allclose(result.speed, ground(X, Y), rtol=0.005)
    assert inside(result.speed, ground(X, Y), result.speed_std) > 0.9


def test_one_way_bars_admit_a_medium_at_rest():
    depths = np.linspace(-1, 1, 12)
    wells = np.repeat([-1, 1], 12), np.tile(depths, 2)
    across = np.argwhere(np.ones((12, 12))) + np.array([0, 12])
    paths = vectomo.simulate_paths(still, *wells, speed=ground, pairs=across, noise=0.02)
    result = quietly(paths, at=(X, Y))
    assert inside(result.f1, 0, result.f1_std) == inside(result.f2, 0, result.f2_std) == 1
    assert inside(result.speed, ground(X, Y), result.speed_std) > 0.9
    assert any("--no-flow" in warning for warning in result.warnings)


def test_one_way_paths_still_show_a_clear_wind():
    options = {"speed": 340, "pairs": ONE_WAY, "noise": 0.01}
    result = quietly(vectomo.simulate_paths(lambda x, y: (4 + y, 0 * x), *square(16), **options))
    assert np.median(result.f1 / result.f1_std) > 4


def test_a_flow_in_a_medium_said_to_rest_is_named():
    paths = vectomo.simulate_paths(eddies(1), *square(8), speed=340, noise=0.02)
    assert any("leave out --no-flow" in w for w in quietly(paths, no_flow=True).warnings)


@pytest.mark.parametrize("solver", ["paths", "modes"])
@pytest.mark.parametrize("no_flow", [True, False])
def test_a_ring_that_sees_only_long_chords_keeps_its_water(solver, no_flow, monkeypatch):
    if solver == "modes":
        use_modes(monkeypatch, rank=500)
    ring = 0.1 * np.exp(2j * np.pi * np.arange(32) / 32)
    pairs = [(i, j) for i in range(32) for j in range(i + 8, min(i + 25, 32))]

    def speed(x, y):
        return 1480 + 60 * np.exp(-((((x - 0.01) ** 2 + y**2) / 0.035**2) ** 2))

    paths = vectomo.simulate_paths(
        still, ring.real, ring.imag, speed=speed, pairs=pairs, noise=0.03
    )
    result = quietly(paths, at=(0.75 * ring.real, 0.75 * ring.imag), no_flow=no_flow)
    assert abs(result.speed - 1480).max() < 10
    assert inside(result.speed, 1480, result.speed_std) == 1
    assert not result.details["faults"]


@pytest.mark.parametrize("share", [0.01, 0.3])
def test_a_real_common_delay_is_still_found(share):
    paths = vectomo.simulate_paths(eddies(3), *square(10), speed=340, noise=0.02)
    delay = share * paths.travel_time.mean()
    result = quietly(replace(paths, travel_time=paths.travel_time + delay), at=(X, Y))
    assert result.details["faults"]["common_offset"][0]["sizes"] == pytest.approx([delay], rel=0.02)
    np.testing.assert_allclose(result.speed, 340, rtol=1e-3)


def test_an_impossible_speed_is_not_reported_as_found():
    def speed(x, y):  # the slowness falls to nothing just beyond the sensors
        return 1 / (1 - 0.45 * x)

    paths = vectomo.simulate_paths(still, *square(12), speed=speed, noise=1e-4)
    result = quietly(paths, at=([0, 2.1], 0), no_flow=True)
    assert result.speed[1] > 3
    assert result.speed[1] - 1.96 * result.speed_std[1] < 1.9
    assert result.speed_std[0] < 0.01
    assert "not findings" in result.warnings[0]


@pytest.mark.parametrize("size", [0.02, 0])
def test_anisotropy_is_recovered_within_its_bars(size):
    def anisotropy(x, y):
        return size * (1 + 0.5 * x), size * (0.5 * y - 0.6)

    paths = vectomo.simulate_paths(still, *square(16), speed=1, pairs=ONE_WAY)
    (start, end), (abscissae, weights) = ends_of(paths), np.polynomial.legendre.leggauss(24)
    nodes = start[:, None] + (end - start)[:, None] * (1 + abscissae) / 2
    (a1, a2), angle = anisotropy(nodes.real, nodes.imag), np.angle(end - start)[:, None]
    speeds = (3000 + 60 * np.sin(2 * nodes.imag)) * (
        1 + a1 * np.cos(2 * angle) + a2 * np.sin(2 * angle)
    )
    times = abs(end - start) * (weights / 2 / speeds).sum(axis=1)
    times += 2e-7 * np.random.default_rng(0).normal(size=times.size)
    result = quietly(replace(paths, travel_time=times), at=(X, Y), no_flow=True, anisotropic=True)
    for name, truth in zip(("a1", "a2"), anisotropy(X, Y), strict=True):
        assert inside(getattr(result, name), truth, getattr(result, f"{name}_std")) > 0.9
        assert abs(getattr(result, name) - truth).mean() < 0.003
    assert any("pass for anisotropy" in warning for warning in result.warnings)


def test_heights_lengthen_and_tilt_the_paths():
    flat = vectomo.simulate_paths(still, *square(8), speed=340)
    heights = np.random.default_rng(0).uniform(0, 1, 8)
    low, high = heights[flat.source.astype(int)], heights[flat.receiver.astype(int)]
    chord = np.subtract(*ends_of(flat)[::-1])
    lengths = np.hypot(abs(chord), high - low)
    times = lengths / (340 + (3 * chord.real - 4 * chord.imag) / lengths)
    result = quietly(replace(flat, travel_time=times, z_start=low, z_end=high), at=(X, Y))
    np.testing.assert_allclose([result.f1, result.f2, result.speed], np.outer([3, -4, 340], X**0))


@pytest.mark.parametrize("solver", ["paths", "modes"])
def test_predictions_carry_the_offsets_of_known_sensors(solver, monkeypatch):
    if solver == "modes":
        use_modes(monkeypatch)
    paths = vectomo.simulate_paths(still, *square(16), speed=ground, pairs=ONE_WAY, noise=0.005)
    delays = 3e-5 * np.random.default_rng(0).normal(size=16)
    paths = replace(paths, travel_time=paths.travel_time + delays[paths.receiver.astype(int)])
    hidden = np.arange(len(paths)) % 5 == 2
    predicted = quietly(paths[~hidden], at=(0, 0), no_flow=True).predict(paths[hidden])
    misses = predicted.travel_time - paths.travel_time[hidden]
    assert np.median(abs(misses)) < 3e-6
    assert 0.4 < np.std(misses / predicted.sigma) < 1.6


@pytest.mark.parametrize(
    ("speed", "options", "cause"),
    [
        (None, {"no_flow": True}, "no_flow applies to travel times"),
        (None, {"anisotropic": True}, "anisotropic applies to travel times"),
        (340, {"no_flow": True, "divergence_free": True}, "at rest has no flow"),
        (340, {"changes": True}, "at least two frames"),
    ],
)
def test_options_that_make_no_sense_are_refused(speed, options, cause):
    with pytest.raises(vectomo.InputError, match=cause):
        vectomo.reconstruct(vectomo.simulate_paths(eddies(0), *square(5), speed=speed), **options)
