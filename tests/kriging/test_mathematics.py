"""The waves and both solvers, against plain quadrature and a plain dense solve."""

from dataclasses import replace

import numpy as np
import pytest

import vectomo
from benchmarks.kriging_baseline import GaussianInversion
from benchmarks.kriging_cases import eddies, quietly, square
from tests.kriging.solvers import use_modes
from vectomo.kriging.data.record import Record
from vectomo.kriging.data.trend import Trend
from vectomo.kriging.estimate.blocks import blocks_of
from vectomo.kriging.estimate.evidence import Evidence
from vectomo.kriging.estimate.search import averaged, most_probable
from vectomo.kriging.prior.covariance import band_covariances
from vectomo.kriging.prior.spectrum import Family, Stated
from vectomo.kriging.prior.terms import OFFSETS, PARTS
from vectomo.kriging.prior.waves import BAND_LENGTHS, Waves

RNG = np.random.default_rng(0)
SENSORS = (RNG.uniform(-3, 3, 6) + 1j * RNG.uniform(-1, 1, 6)) * np.exp(0.5j) + 7
PATHS = vectomo.simulate_paths(eddies(0), SENSORS.real, SENSORS.imag, noise=0.02)
RECORD = Record.of(PATHS)
SEGMENTS = RECORD.segments
START, END = (SEGMENTS.middle + sign * SEGMENTS.chord / 2 for sign in (-1, 1))


def test_each_wave_integrates_as_by_quadrature():
    waves = Waves.covering(RECORD.region, tuple(PARTS[:4]), 100)
    abscissae, weights = np.polynomial.legendre.leggauss(64)
    one = SEGMENTS[3:4]
    for segment in (one, replace(one, chord=1e-9 * one.chord), replace(one, level=np.array([0.6]))):
        (middle,), (chord,), (level,) = segment.middle, segment.chord, segment.level
        nodes, angle = middle + chord * abscissae / 2, np.angle(chord)
        at = {
            q: waves.sampled(RECORD.region, nodes, q)[0] for q in ("f1", "f2", "speed", "a1", "a2")
        }
        along = at["speed"] + level * (at["f1"] * np.cos(angle) + at["f2"] * np.sin(angle))
        along += level**2 * (at["a1"] * np.cos(2 * angle) + at["a2"] * np.sin(2 * angle))
        expected, found = abs(chord) * weights @ along / 2, waves.integrals(segment)[0]
        np.testing.assert_allclose(found, expected, atol=2e-5 * abs(chord))


@pytest.mark.parametrize("band", [6, 7, 8, 9, 11, 12, 15])
def test_each_band_has_its_gaussian_covariance(band):
    waves, length = Waves.covering(RECORD.region, tuple(PARTS[:3]), 3000), BAND_LENGTHS[band - 1]
    found = band_covariances(waves, SEGMENTS[:8], list(PARTS[:3]))[:, band]
    flow, scalar = GaussianInversion(START[:8], END[:8], length, nodes=64).between_paths()
    # A gradient's integral is the difference of its potential at the ends.
    ends = np.concatenate([START[:8], END[:8]])
    difference = np.hstack([-np.eye(8), np.eye(8)])
    bell = np.exp(-(abs(ends[:, None] - ends) ** 2) / (2 * length**2))
    gradient = difference @ bell @ difference.T * length**2
    for own, expected in zip(found, (flow / 2, gradient / 2, scalar), strict=True):
        np.testing.assert_allclose(own, expected, atol=1e-3 * expected.max())


def test_the_result_is_that_of_a_plain_dense_solve():
    size, scale, amplitude = RECORD.region.size, 0.2, 0.8
    points = np.append(SENSORS.mean() + np.array([0, 0.5, -1 + 0.2j]), 1e4)
    options = {"amplitude": amplitude, "scale": scale * size, "decay": 5, "noise": 0.05}
    at = points.real, points.imag
    result = quietly(PATHS, at=at, divergence_free=True, robust=False, **options)

    start, end = PATHS.x_start + 1j * PATHS.y_start, PATHS.x_end + 1j * PATHS.y_end
    shares = BAND_LENGTHS**4 * np.exp(-2 * (BAND_LENGTHS / scale) ** 2)
    covariance, cross = 0.05**2 * np.mean(PATHS.I0**2) * np.eye(len(PATHS)), 0
    for share, length in list(zip(shares / shares.sum(), BAND_LENGTHS, strict=True))[4:11]:
        model = GaussianInversion(start, end, length * size, nodes=24)
        covariance = covariance + amplitude**2 / 2 * share * model.between_paths()[0]
        cross = cross + amplitude**2 / 2 * share * model.flow_at(points)
    chord, broad = end - start, 1e4  # the mean flow is left to the data
    covariance += broad * (np.conj(chord)[:, None] * chord).real
    cross = cross + broad * chord
    for part, mean, std in (
        (cross.real, result.f1, result.f1_std),
        (cross.imag, result.f2, result.f2_std),
    ):
        gains = np.linalg.solve(covariance, part.T)
        assert (abs(mean - PATHS.I0 @ gains) < 0.1 * std).all()
        expected = np.sqrt(broad + amplitude**2 / 2 - np.einsum("qp,pq->q", part, gains))
        np.testing.assert_allclose(std, expected, rtol=0.02)


@pytest.mark.slow
def test_both_solvers_agree(monkeypatch):
    paths = vectomo.simulate_paths(eddies(1), *square(10), speed=340, noise=0.05)
    options = {"at": ([0, 0.6, 2], [0.1, -0.7, 0]), "robust": False, "decay": 7, "scale": 0.6}
    by_paths = quietly(paths, **options)
    use_modes(monkeypatch)
    by_waves = quietly(paths, **options)
    for name in ("f1", "f2", "f1_std", "speed", "speed_std"):
        scale = by_paths.speed_std if "speed" in name else by_paths.f1_std
        assert (abs(getattr(by_waves, name) - getattr(by_paths, name)) < 0.03 * scale).all()
    scores = [result.residuals.channels[0].scores for result in (by_paths, by_waves)]
    np.testing.assert_allclose(*scores, atol=0.1, rtol=0.1)


def evidence_of(paths, stated, offsets=()):
    record = Record.of(paths, join_stamps=False)
    linear, ones = record.linear(record.measured), np.ones(len(paths))
    trend = Trend.of(record, linear, ones)
    timed = record.speed is not None
    family = Family(
        trend,
        0.7,
        stated,
        offsets,
        parts=tuple(PARTS[: 2 + timed]),
        layers=min(record.frame_count, 2),
        pointlike=False,
    )
    owners = np.array([record.segments.line, record.receiver, record.source, 0 * record.source])
    blocks = blocks_of(record, Waves.covering(record.region, family.parts, 200), owners)
    return Evidence(
        family, blocks, (linear - trend.on(record.segments)[record.path]) / trend.unit, ones
    )


@pytest.mark.parametrize(
    "kept", [lambda n: n % 7 > 0, lambda n: n % 7 == 0], ids=["full", "sparse"]
)
def test_the_gradient_of_the_evidence_matches_differences(kept):
    options = {"speed": 340, "frames": 7, "drift": (0.3, 0), "noise": 0.1}
    paths = vectomo.simulate_paths(eddies(2), *square(5), **options)
    evidence = evidence_of(paths[kept(np.arange(len(paths)))], Stated(), OFFSETS)
    free = evidence.family.mean + 0.3
    steps = 1e-4 * np.eye(free.size)
    slopes = [evidence.log_density(free + s) - evidence.log_density(free - s) for s in steps]
    np.testing.assert_allclose(evidence.derivatives(free)[0], np.array(slopes) / 2e-4, atol=1e-3)


def test_the_average_over_spectra_matches_a_fine_sum():
    evidence = evidence_of(PATHS, Stated(amplitude=2, scale=0.2, decay=3, noise=0.02))
    assert evidence.family.names == ["potential_share"]
    grid = np.linspace(-9, 9, 181)[:, None]
    logs = np.array([evidence.log_density(free) for free in grid])
    potential = evidence.family.variances(grid).bands[:, 0, 1].sum(axis=1)
    expected = np.average(potential, weights=np.exp(logs - logs.max()))
    found = averaged(most_probable(evidence, {})).bands[0, 1].sum()
    assert found == pytest.approx(expected, rel=0.1)
