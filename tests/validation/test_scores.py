"""The figures of a validation, and the uniform field beside them."""

import numpy as np
import pytest

import vectomo
from tests.validation.records import array_paths
from vectomo.prediction import measured_columns
from vectomo.validation.scores import Scores
from vectomo.validation.uniform import responses, uniform_predictions
from vectomo.validation.verdicts import verdicts

ELLIPSE = {"domain": "ellipse:2,-1,1.5,0.7,25", "sensors": 12, "directions": 16}


def constant(*components):
    return lambda x, y: tuple(np.full(np.shape(x), value) for value in components)


@pytest.mark.parametrize("components", [(0.3, -0.7), (0.3, -0.7, 1.1)])
def test_the_responses_of_rays_are_the_simulator_s(components):
    rays = vectomo.simulate(constant(*components), **ELLIPSE)
    for name, values in measured_columns(rays).items():
        assert responses(rays, name, True) @ components == pytest.approx(values, abs=1e-9)


def test_the_responses_of_times_are_the_simulator_s_to_first_order():
    paths = array_paths(5, constant(0.3, -0.7), speed=340.0)
    slowness = -0.3 / 340**2, 0.7 / 340**2, 1 / 340
    assert responses(paths, "travel_time", True) @ slowness == pytest.approx(
        paths.travel_time, 1e-5
    )
    assert responses(paths, "travel_time", False).shape == (20, 1)


def test_the_uniform_field_follows_the_frames_and_sees_neither_its_fold_nor_faults():
    paths = array_paths(8, frames=3)
    design, fold = responses(paths, "I0", True), np.arange(len(paths)) % 56 % 4
    exact = np.sum(design * np.array([[1, 0], [2, 1], [0, -1]])[paths.frame], axis=1)
    trusted = np.arange(len(paths)) % 56 != 5
    spoilt = exact + 100 * ((fold == 0) | ~trusted)
    steady, changing = uniform_predictions(design, spoilt, trusted, fold, paths.frame)
    assert changing[fold == 0] == pytest.approx(exact[fold == 0], abs=2e-3)
    assert steady[fold == 0] == pytest.approx(design[fold == 0] @ [1, 0])


def scores_with(misses, uniform_misses, sigma=1.0, series=None):
    measured, scored = np.arange(len(misses), dtype=float), np.abs(misses) < 50
    columns = measured + misses, np.full(len(misses), sigma), measured + uniform_misses
    return Scores(measured, *columns, scored, ~scored, series, None)


def test_the_figures_by_hand():
    scores = scores_with([1, 3, -1, -1, 2, 99], [4] * 6, series=np.array([0, 0, 1, 1, 2, 2]))
    assert scores.miss == pytest.approx(np.sqrt(16 / 5))
    assert (scores.uniform_miss, scores.covered) == (4, 3 / 5)
    assert scores.change_miss == pytest.approx(np.sqrt(2 / 4))  # the lone row has no change
    assert scores.uniform_change_miss == 0


def test_the_verdicts():
    misses = np.random.default_rng(0).standard_normal(200)
    assert verdicts("I0", scores_with(misses, 3 * misses)) == []
    (narrow,) = verdicts("I0", scores_with(misses, 3 * misses, sigma=0.5))
    (useless,) = verdicts("I0", scores_with(misses, 0.9 * misses))
    assert "too narrow" in narrow and "no better than a uniform field" in useless
