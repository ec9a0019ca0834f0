"""The measured acoustic record: how well paths that were left out are predicted."""

import os
from itertools import product
from pathlib import Path

import numpy as np

import vectomo
from benchmarks.acoustic_table import CYCLE, acoustic_paths
from benchmarks.kriging_baseline import GaussianInversion, weights_for
from benchmarks.kriging_cases import quietly
from benchmarks.kriging_speed import command_seconds
from benchmarks.measure import figures, table, targets
from benchmarks.records import on_the_same_rows, validated
from vectomo._types import Indices, Reals
from vectomo.measurement.paths import ends_of
from vectomo.reconstruction import values_of
from vectomo.validation.scores import Scores

_PATHS, _FOLDS = 56, 7
_GAUSSIAN_LENGTH = 15 / np.sqrt(2)  # metres; its covariance is exp(-(r / 15 m)^2)
# The Gaussian is given the best of these: the speed's variance over the flow's, and relative noise.
_SPEED_SHARES, _NOISES = (0.03, 0.1, 0.3, 1.0), (0.05, 0.1, 0.2, 0.4)
_BROAD = 100.0  # the variance of the uniform terms beside the Gaussian's, which leaves them free
_NODES = 24  # of the quadrature along a path
_APART = "kriging, independent frames"


def run() -> str:
    if not (folder := os.environ.get("VECTOMO_ACOUSTIC")):
        return "Skipped: VECTOMO_ACOUSTIC does not name the folder of the record.\n"
    paths = acoustic_paths(Path(folder))
    found, (drift, wind) = misses(paths), drift_and_wind(paths)
    seconds, angle = command_seconds(paths, "--cycle", str(CYCLE)), np.angle(drift / wind, deg=True)
    return "\n".join(
        [
            table(["prediction", "miss over the variation"], [list(row) for row in found.items()]),
            figures(
                ("the drift (m/s)", f"{drift.real:.2f}, {drift.imag:.2f}"),
                ("the mean wind (m/s)", f"{wind.real:.2f}, {wind.imag:.2f}"),
                ("the whole command (s)", seconds),
            ),
            targets(
                ("kriging's miss", found["kriging"], "<=", 0.84),
                ("that over independent frames'", found["kriging"] / found[_APART], "<=", 0.96),
                ("degrees between the drift and the wind", abs(angle) if drift else 180, "<=", 30),
                ("the whole command (s)", seconds, "<=", 3),
            ),
        ]
    )


def misses(paths: vectomo.Paths) -> dict[str, float]:
    """Leave out a seventh of the tower pairs in turn, in both directions, and predict their times.

    A miss is the root mean square error over that of the times, both without each path's mean.
    Kriging starts from the raw times. The baselines are given times without slips and faults.
    """
    coupled = validated(paths, folds=_FOLDS, cycle=CYCLE)
    own, apart = on_the_same_rows(
        coupled, validated(paths, folds=_FOLDS, cycle=CYCLE, independent_frames=True)
    )
    gaussians = _gaussian_predictions(paths, own, coupled.fold[:_PATHS])
    predictions = {
        "a uniform wind and speed": [own.uniform],
        "that and a Gaussian of 15 m": gaussians,
        _APART: [apart.predicted],
        "kriging": [own.predicted],
    }
    variation = own.change_miss_of(np.zeros(len(paths)))
    assert variation is not None
    return {
        name: min(own.change_miss_of(values) or 0 for values in tries) / variation
        for name, tries in predictions.items()
    }


def drift_and_wind(paths: vectomo.Paths) -> tuple[complex, complex]:
    """Return the drift of the changes, and the flow's mean over the array and the record."""
    result = quietly(paths, cycle=CYCLE)
    return complex(*result.details.get("drift") or (0, 0)), complex(values_of(result).mean())


def _gaussian_predictions(paths: vectomo.Paths, scores: Scores, fold: Indices) -> list[Reals]:
    """Predict the changes frame by frame, once for each setting of the Gaussian."""
    start, end = (ends[:_PATHS] for ends in ends_of(paths))
    changes = scores.changes_of(scores.measured).reshape(-1, _PATHS)
    sound, changes = np.isfinite(changes).mean(axis=0) > 0.5, np.nan_to_num(changes)
    chord = end - start
    uniform = np.column_stack([chord.real, chord.imag, np.abs(chord)])
    flow, speed = GaussianInversion(start, end, _GAUSSIAN_LENGTH, _NODES).between_paths()
    tries = []
    for share, noise in product(_SPEED_SHARES, _NOISES):
        field, predicted = flow + share * speed, np.zeros(changes.shape)
        covariance = field + _BROAD * uniform @ uniform.T
        level = noise * np.sqrt(np.diag(field).mean())
        for out in (fold == k for k in range(_FOLDS)):
            shown = sound & ~out
            weights = weights_for(covariance[np.ix_(shown, shown)], level, changes[:, shown].T)
            predicted[:, out] = (covariance[np.ix_(out, shown)] @ weights).T
        tries.append(predicted.ravel())
    return tries
