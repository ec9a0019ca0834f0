"""The measured acoustic record: how well paths that were left out are predicted."""

import os
import warnings
from collections.abc import Callable
from itertools import combinations, product
from pathlib import Path

import numpy as np

import vectomo
from benchmarks.acoustic_table import CYCLE, acoustic_paths
from benchmarks.kriging_baseline import GaussianInversion, weights_for
from benchmarks.kriging_speed import command_seconds
from benchmarks.measure import table, targets
from vectomo._types import Complexes, Mask, Reals
from vectomo.kriging.data.record import Record
from vectomo.kriging.instrument.slips import Slips
from vectomo.measurement.paths import ends_of

_TOWERS, _FOLDS = 8, 7
_BAD_MICROPHONE = "8"
_GAUSSIAN_LENGTH = 15 / np.sqrt(2)  # metres; its covariance is exp(-(r / 15 m)^2)
# The Gaussian is given the best of these: the speed's variance over the flow's, and relative noise.
_SPEED_SHARES, _NOISES = (0.03, 0.1, 0.3, 1.0), (0.05, 0.1, 0.2, 0.4)
_BROAD = 100.0  # the variance of the uniform terms beside the Gaussian's, which leaves them free
_NODES = 24  # of the quadrature along a path that was left out


def run() -> str:
    if not (folder := os.environ.get("VECTOMO_ACOUSTIC")):
        return "Skipped: VECTOMO_ACOUSTIC does not name the folder of the record.\n"
    paths = acoustic_paths(Path(folder))
    found = misses(paths)
    seconds = command_seconds(paths, "--cycle", str(CYCLE))
    return "\n".join(
        [
            table(["prediction", "miss over the variation"], [list(row) for row in found.items()]),
            targets(
                ("kriging's miss", found["kriging"], "<=", 0.84),
                ("the whole command (s)", seconds, "<=", 3),
            ),
        ]
    )


def misses(paths: vectomo.Paths, shift: int = 0) -> dict[str, float]:
    """Leave out a seventh of the tower pairs in turn, in both directions, and predict their times.

    A miss is the root mean square error over that of the times, both without each path's mean.
    Kriging starts from the raw times. The baselines are given times without slips and means, and
    without the bad microphone. `shift` picks another division of the pairs.
    """
    assert paths.source is not None and paths.receiver is not None
    count = _TOWERS * (_TOWERS - 1)
    start, end = (ends[:count] for ends in ends_of(paths))
    sound, times = paths.receiver[:count] != _BAD_MICROPHONE, _unslipped(paths).reshape(-1, count)
    changes = times - times.mean(axis=0)
    pairs = list(combinations(map(str, range(1, _TOWERS + 1)), 2))
    order = np.random.default_rng(shift).permutation(len(pairs)) if shift else range(len(pairs))
    towers = zip(paths.source[:count], paths.receiver[:count], strict=True)
    fold = np.array([order[pairs.index((min(pair), max(pair)))] % _FOLDS for pair in towers])

    def miss(predict: Callable[[Mask], Reals]) -> float:
        predicted = np.zeros(changes.shape)
        for k in range(_FOLDS):
            predicted[:, fold == k] = predict(fold == k)
        errors = (predicted - predicted.mean(axis=0) - changes)[:, sound]
        return float(np.linalg.norm(errors) / np.linalg.norm(changes[:, sound]))

    def linear(field: Reals, noise: float, mean: Reals | float = 0.0) -> Callable[[Mask], Reals]:
        covariance, level = field + _BROAD * mean, noise * np.sqrt(np.diag(field).mean())

        def predict(out: Mask) -> Reals:
            shown = sound & ~out
            weights = weights_for(covariance[np.ix_(shown, shown)], level, changes[:, shown].T)
            return (covariance[np.ix_(out, shown)] @ weights).T

        return predict

    def kriged(out: Mask) -> Reals:
        return _kriged_times(paths[~np.tile(out, len(times))], start[out], end[out])

    chord = end - start
    uniform = np.column_stack([chord.real, chord.imag, np.abs(chord)])
    flow, speed = GaussianInversion(start, end, _GAUSSIAN_LENGTH, _NODES).between_paths()
    return {
        "a uniform wind and speed": miss(linear(uniform @ uniform.T, 1e-3)),
        "that and a Gaussian of 15 m": min(
            miss(linear(flow + share * speed, noise, uniform @ uniform.T))
            for share, noise in product(_SPEED_SHARES, _NOISES)
        ),
        "kriging": miss(kriged),
    }


def _unslipped(paths: vectomo.Paths) -> Reals:
    record = Record.of(paths)
    times = np.empty(len(paths))
    times[record.rows] = record.measured - Slips.in_series(record, CYCLE).times
    return times


def _kriged_times(shown: vectomo.Paths, start: Complexes, end: Complexes) -> Reals:
    """Return the times [frame, path] through the reconstructed wind and speed."""
    abscissae, weights = np.polynomial.legendre.leggauss(_NODES)
    chord = (end - start)[:, None]
    nodes = start[:, None] + chord * (1 + abscissae) / 2
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", vectomo.VectomoWarning)
        result = vectomo.reconstruct(shown, cycle=CYCLE, at=(nodes.real, nodes.imag))
    along = (result.f1 * chord.real + result.f2 * chord.imag) / np.abs(chord)
    return (np.abs(chord) / (result.speed + along)) @ weights / 2
