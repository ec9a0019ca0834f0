"""Fit and diagnosis in turn: what they settle on, when they stop, and when they warn."""

from dataclasses import replace
from itertools import cycle

import numpy as np
import pytest

import vectomo
from tests.faults.instrument import COUNT, FIRST_ROW, SENSOR, TRUTH, channel_of, fit, mended, noise
from vectomo.faults import diagnosis
from vectomo.faults.calibration import corrected
from vectomo.faults.diagnosis import Correction, diagnose, first_correction
from vectomo.faults.loop import UNSETTLED, Round, until_settled

SOUND = TRUTH + noise()


def error_of(values, weights=1.0):
    return np.std(fit(values, weights)[0].values - TRUTH)


def test_sound_readings_take_one_fit_and_are_not_touched():
    last, rounds = mended(SOUND)
    (correction,) = last.corrections
    assert last.settled and rounds == 1 and not correction.findings
    assert np.all(correction.weights == 1) and np.all(correction.values == SOUND)


def test_many_faults_at_once_are_told_apart_and_mended():
    gains, offsets = 0.05 * np.random.default_rng(2).normal(size=(2, COUNT))
    gains -= np.delete(gains, [3, 11, 20]).mean()  # no data can tell the mean gain
    values = (1 + gains[SENSOR]) * TRUTH + offsets[SENSOR] + noise() * np.where(SENSOR == 25, 8, 1)
    values = np.select([SENSOR == 3, SENSOR == 11, SENSOR == 20], [0, 0.7, -values], values)
    values[[10, 900]] += 3
    values[1000] = -9999
    last, _ = mended(values)
    (correction,) = last.corrections
    found = {finding.kind: finding for finding in correction.findings}
    for kind, true in (("gains", gains), ("offsets", offsets)):
        finding = found.pop(kind)
        assert np.median(np.abs(finding.sizes - true[finding.where])) < 0.005
    assert {kind: finding.where.tolist() for kind, finding in found.items()} == {
        "dead": [3],
        "stuck": [11],
        "reversed": [20],
        "noisy": [25],
        "spikes": [FIRST_ROW + 10, FIRST_ROW + 900],
        "sentinels": [FIRST_ROW + 1000],
    }
    assert last.settled
    assert error_of(correction.values, correction.weights) < 2 * error_of(SOUND)
    assert correction.scale_deviation == pytest.approx(gains.std() / COUNT**0.5, rel=0.3)


def test_a_wrong_verdict_is_taken_back():
    channel = channel_of(SOUND)
    old = Correction(SOUND, 1.0 * (SENSOR != 7), channel.zero_terms())
    prediction, respond = fit(SOUND, old.weights)
    (new,), settled = diagnose([channel], [old], [prediction], respond)
    assert np.all(new.weights == 1) and not settled


def test_a_fit_does_not_stand_while_its_offsets_still_move():
    channel = channel_of(SOUND + 0.02 * np.random.default_rng(3).normal(size=COUNT)[SENSOR])
    (final,) = mended(channel.values)[0].corrections
    for share, stands in ((1, True), (0.6, False)):
        terms = share * final.terms
        old = replace(final, values=corrected(channel, terms), terms=terms)
        prediction, respond = fit(old.values)
        assert diagnose([channel], [old], [prediction], respond)[1] == stands


def test_only_a_robust_first_fit_leaves_out_a_sentinel():
    channel = channel_of(np.append(-9999, SOUND[1:]))
    assert np.flatnonzero(first_correction(channel, True).weights == 0).tolist() == [0]
    assert first_correction(channel, False).weights.all()


def test_a_loop_that_runs_out_of_fits_is_unsettled():
    last, rounds = mended(np.where(SENSOR == 7, -SOUND, SOUND), most_rounds=1)
    assert rounds == 1 and not last.settled


def scripted(counts, end_disputes):
    """Return how many readings each round left out, in a loop that never settles."""
    script, seen = cycle(counts), []

    def refit(_):
        seen.append(next(script))
        weights = 1.0 * (np.arange(SOUND.size) >= seen[-1])
        return Round([Correction(SOUND, weights, np.zeros(1))], False, len(seen) == 20, 0)

    until_settled(refit, [], end_disputes=end_disputes)
    return seen


def test_a_dispute_ends_at_the_round_that_leaves_out_more():
    assert scripted([5, 2], end_disputes=True) == [5, 2, 5]
    assert scripted([2, 5], end_disputes=True) == [2, 5, 2, 5]
    assert len(scripted([5, 2], end_disputes=False)) == 20


def test_findings_that_never_repeat_end_too():
    assert 3 < len(scripted(range(20), end_disputes=True)) < 20


def small_rays():
    return vectomo.simulate("experiment1", sensors=24, directions=48, noise=0.02), {"degree": 8}


def small_array():
    towers = np.exp(2j * np.pi * np.arange(10) / 10)
    paths = vectomo.simulate_paths("experiment1", towers.real, towers.imag, noise=0.02)
    return paths, {"at": (0, 0)}


@pytest.mark.slow
@pytest.mark.parametrize("case", [small_rays, small_array])
def test_each_method_warns_if_and_only_if_its_loop_is_unsettled(case, monkeypatch):
    data, options = case()

    def warnings():
        with pytest.warns(vectomo.VectomoWarning) as caught:
            vectomo.reconstruct(vectomo.add_faults(data, sentinels=1), **options)
        return [str(warning.message) for warning in caught]

    assert UNSETTLED not in warnings()
    monkeypatch.setattr(diagnosis, "_SETTLED", 0.0)  # no change is small enough
    assert UNSETTLED in warnings()
