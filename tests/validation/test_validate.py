"""Whole validations, in Python and by the command."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread

import vectomo
from tests.cli.running import run
from tests.support import lopsided
from tests.validation.records import array_paths, quietly, radials
from vectomo.fields.measures import rms

pytestmark = pytest.mark.slow


def validated(data, **options):
    validation = quietly(vectomo.validate, data, **{"folds": 3} | options)
    return validation, next(iter(validation.scores.values()))


def test_the_predictions_are_those_of_a_fit_that_never_saw_the_rows():
    paths = array_paths(noise=0.02)
    validation, scores = validated(paths)
    hidden = validation.fold == 1
    by_hand = quietly(vectomo.reconstruct, paths[~hidden]).predict(paths[hidden])
    assert scores.predicted[hidden] == pytest.approx(by_hand.I0, abs=1e-6)
    assert scores.sigma[hidden] == pytest.approx(by_hand.sigma, rel=1e-4)
    assert scores.miss < 0.3 * scores.uniform_miss and scores.covered > 0.85
    assert scores.change_miss is None


def test_noise_is_not_taken_for_a_field():
    paths = array_paths(12)
    _, first, pair = np.unique(np.abs(paths.I0).round(9), return_index=True, return_inverse=True)
    noise = np.random.default_rng(0).standard_normal(first.size)[pair] * np.sign(paths.I0)
    _, scores = validated(replace(paths, I0=noise))  # each reverse path repeats the noise
    assert scores.miss > 0.9 * rms(noise)


def test_faults_are_scored_apart_and_slips_are_undone():
    clean = array_paths(8, speed=340.0, frames=12, drift=(0.02, 0.01), noise=0.02)
    rng, times = np.random.default_rng(0), clean.travel_time.copy()
    slipped, bad = rng.random(len(clean)) < 0.05, clean.source == "3"
    times[slipped] += 2e-4
    times[bad] += rng.normal(0, 3e-5, bad.sum())
    _, scores = validated(replace(clean, travel_time=times), cycle=2e-4)
    assert scores.faulty[bad].all() and scores.faulty[~bad].mean() < 0.02
    assert np.abs(scores.measured - clean.travel_time)[scores.scored].max() < 2e-5
    assert scores.change_miss < 0.7 * scores.uniform_change_miss


def test_a_stamp_for_each_row_leaves_no_row_unpredicted():
    paths = array_paths(6, frames=2, noise=0.02)
    _, scores = validated(replace(paths, frame=np.arange(len(paths))))
    assert np.isfinite(scores.predicted).all()


def test_radials_are_scored_as_velocities():
    validation, scores = validated(radials(frames=1))
    assert list(validation.scores) == ["radial_velocity"]
    assert 0.02 * 0.9 < scores.miss < 0.2 * scores.uniform_miss
    assert scores.covered > 0.85


def test_rays_miss_by_their_noise():
    exact = vectomo.simulate(lopsided, sensors=60, directions=90)
    rays = vectomo.add_noise(exact, 0.03)
    validation, _ = validated(vectomo.add_faults(rays, spikes=0.01))
    for name in ("I0", "I1"):
        noise, scores = rms(getattr(rays, name) - getattr(exact, name)), validation.scores[name]
        assert scores.miss == pytest.approx(noise, rel=0.15) and scores.covered > 0.93
        assert scores.faulty.mean() == pytest.approx(0.01, abs=0.004)
    assert len(vectomo.plot(validation).axes) == 6


def test_the_command_reports_draws_and_writes_every_row(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    vectomo.write(array_paths(7, frames=4, drift=(0.1, 0), noise=0.02), "paths.csv")
    said = run("validate paths.csv --folds 3 --divergence-free -o rows.csv --plot v.png").stdout
    assert "leaving out 21 pairs of sensors in 3 turns" in said and "miss of the changes" in said
    rows = pd.read_csv("rows.csv")
    misses = (rows.I0_predicted - rows.I0)[rows.I0_scored == 1]
    assert len(rows) == 168 and f"miss                 {rms(misses):.4g}, " in said
    assert imread("v.png").std() > 0.05
    assert "paths.csv" in run("validate paths.csv -o paths.csv", status=2).stderr
    assert ".csv" in run("validate paths.csv -o rows.nc", status=2).stderr
