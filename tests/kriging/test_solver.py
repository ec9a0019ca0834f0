"""The windows, the modes and the law in time, against one plain dense solve of the whole record."""

from dataclasses import replace

import numpy as np
import pytest

import vectomo
from benchmarks.kriging_cases import eddies, square
from vectomo._types import no_progress
from vectomo.kriging.data.record import Record
from vectomo.kriging.estimate.stretches import Stretches, stretches_of
from vectomo.kriging.estimate.time_evidence import TimeEvidence
from vectomo.kriging.prior.spectrum import Stated, Variances
from vectomo.kriging.prior.terms import PARTS
from vectomo.kriging.prior.time import TimeLaw
from vectomo.kriging.prior.truncation import Prior
from vectomo.kriging.prior.waves import BANDS, Waves
from vectomo.kriging.solve import modes
from vectomo.kriging.solve.posterior import Posterior
from vectomo.kriging.solve.space import PathSpace
from vectomo.kriging.solve.targets import Estimates, Targets
from vectomo.kriging.solve.windows import Coupling

RNG = np.random.default_rng(0)
PATHS = vectomo.simulate_paths(eddies(0), *square(5), speed=340, frames=5, drift=(0.2, 0.1))
PATHS = replace(PATHS, frame=np.array([0, 1, 2, 3.5, 4.5])[PATHS.frame])[RNG.random(100) < 0.9]
RECORD = Record.of(PATHS)
VALUES, GUSTS = RNG.normal(size=len(PATHS)), np.array([1, 1, 3.0, 1, 0.5])
PRECISION = RNG.choice([0, 20, 50, 50, 50], len(PATHS)).astype(float)
BANDS_HELD = np.zeros((2, len(PARTS), BANDS))
BANDS_HELD[:, :3, [0, 9, 10, 11]] = RNG.uniform(0.1, 1, (2, 3, 4))
SPECTRUM = Variances(BANDS_HELD, np.array(0.02), np.array(0.0), np.array([0.01, 0.02, 0, 0.1]))
OWNERS = np.array([RECORD.route, RECORD.receiver, RECORD.source, 0 * RECORD.route])
WAVES = Waves.covering(RECORD.region, tuple(PARTS[:3]), 50)
PRIOR = Prior.of(RECORD, WAVES, SPECTRUM, OWNERS, np.full(20, 0.02), 10**4)
PRIOR = replace(PRIOR, rest=0 * PRIOR.rest)
LAW = TimeLaw(np.full(5, 0.1 - 0.05j), np.full(5, 0.2), np.full(5, 0.03), np.full(5, 0.1))
POINTS = np.array([0.1 + 0.2j, -0.3j])


def dense(coupled):
    """Return the covariance of all rows and then of f2 at each instant and point."""
    waves, times = PRIOR.waves, np.array([0, 1, 2, 3.5, 4.5])
    sampled = waves.sampled(RECORD.region, POINTS, "f2")[0]
    features = np.vstack([waves.integrals(RECORD.segments)[RECORD.path], *[sampled] * 5])
    cosines, sines, k = (
        features[:, ::2].astype(float),
        features[:, 1::2].astype(float),
        waves.k[::2],
    )
    frame = np.append(RECORD.frame, np.repeat(range(5), POINTS.size))
    total = features * PRIOR.variances[1] @ features.T.astype(float)
    for i, j in np.ndindex(5, 5):
        lag, (a, b) = times[i] - times[j], (frame == i, frame == j)
        age, turn = (0.2 + 0.03 * abs(k)) * abs(lag), (0.1 * k.real - 0.05 * k.imag) * lag
        size = PRIOR.variances[0, ::2] * min(GUSTS[i], GUSTS[j])
        size = size * (1 if i == j else coupled * 0.9 * (1 + age) * np.exp(-age))
        # The later instant's cos(k . x - turn), and its sine, in terms of those without the turn.
        moved_cosines = cosines[a] * np.cos(turn) + sines[a] * np.sin(turn)
        moved_sines = sines[a] * np.cos(turn) - cosines[a] * np.sin(turn)
        total[np.ix_(a, b)] += moved_cosines * size @ cosines[b].T + moved_sines * size @ sines[b].T
    for variance, owner in zip(SPECTRUM.offsets, OWNERS[:, RECORD.path], strict=True):
        total[: len(PATHS), : len(PATHS)] += variance * (owner[:, None] == owner)
    return total


def conditioned(total, seen):
    seen = np.flatnonzero(seen)
    gains = np.linalg.solve(total[np.ix_(seen, seen)] + np.diag(1 / PRECISION[seen]), total[seen]).T
    return gains @ VALUES[seen], total - gains @ total[seen]


@pytest.fixture(params=["paths", "modes", "compressed modes"])
def space(request, monkeypatch):
    if request.param == "paths":
        return PathSpace(PRIOR, RECORD.segments)
    monkeypatch.setattr(modes, "FEW_ROWS", 250 if request.param == "modes" else 5)
    monkeypatch.setattr(modes, "_HIGH_LEVERAGE", 0)
    return modes.ModeSpace(RECORD, PRIOR, np.maximum(PRECISION, 1e-9), 40, no_progress)


def posterior_in(space, coupled):
    clock = RECORD.clock
    coupling = Coupling(LAW, clock.ticks, clock.tick, 4, 100, False) if coupled else None
    return Posterior(RECORD, PRIOR, space, VALUES, PRECISION, GUSTS, coupling)


@pytest.mark.parametrize("coupled", [False, True])
def test_means_and_variances_at_points(space, coupled):
    estimates = Estimates(posterior_in(space, coupled))
    targets = Targets(PRIOR.waves.carrying("f2"), PRIOR.at(POINTS, "f2")[0], np.zeros((2, 2)))
    mean, covariance = conditioned(dense(coupled), PRECISION > 0)
    mean, covariance = mean[len(PATHS) :], covariance[len(PATHS) :, len(PATHS) :]
    np.testing.assert_allclose(estimates.means(targets).ravel(), mean, atol=1e-3)
    np.testing.assert_allclose(estimates.variances([targets])[0].ravel(), np.diag(covariance), 1e-3)

    centring = np.kron(np.eye(5) - 1 / 5, np.eye(2))
    exact = np.diag(centring @ covariance @ centring)
    ratio = estimates.variances([targets], of_changes=True)[0].ravel() / exact
    # Coupled instants share a part of their errors, which the bars of their changes ignore.
    assert ratio.min() > (0.9 if coupled else 0.999)
    assert ratio.max() < (3 if coupled else 1.001)


def test_each_row_is_predicted_from_the_others(space):
    predicted, variances = posterior_in(space, False).left_out()
    total = dense(False)
    for row in range(0, len(PATHS), 3):
        mean, covariance = conditioned(total, (PRECISION > 0) & (np.arange(len(PATHS)) != row))
        assert predicted[row] == pytest.approx(mean[row], abs=2e-3)
        assert variances[row] == pytest.approx(covariance[row, row], rel=2e-3)


def stretches():
    chosen = stretches_of(RECORD, np.flatnonzero(PRECISION), np.inf)
    rows = VALUES, 1 / np.maximum(PRECISION, 1), RECORD.frame
    return Stretches(RECORD, PRIOR, chosen, rows, RECORD.clock.ticks)


def test_the_likelihood_of_a_law_in_time(monkeypatch):
    monkeypatch.setitem(globals(), "GUSTS", np.ones(5))
    own, seen = stretches(), np.flatnonzero(PRECISION)
    correlations = LAW.correlations(PRIOR.waves, RECORD.clock.tick * own.lags)
    correlations[0] = 1
    found = own.likelihood(PRIOR.variances[0, ::2] * correlations, 1.0)[0]
    total = dense(True)[np.ix_(seen, seen)] + np.diag(1 / PRECISION[seen])
    expected = np.linalg.slogdet(total)[1] + VALUES[seen] @ np.linalg.solve(total, VALUES[seen])
    assert found == pytest.approx(-expected / 2, rel=1e-3)


def test_its_gradient_matches_differences():
    search = TimeEvidence(PRIOR, stretches(), RECORD.clock.tick, SPECTRUM, Stated(), 0.1 + 0j)
    steps = np.random.default_rng(1).normal(size=search.size)
    slopes = [
        search.cost(steps + d)[0] - search.cost(steps - d)[0] for d in np.eye(search.size) / 4
    ]
    np.testing.assert_allclose(search.cost(steps)[1], 2 * np.array(slopes), rtol=0.01, atol=0.01)
