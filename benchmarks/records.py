"""Measured records: how well kriging predicts what was left out, beside each field's practice."""

import os
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import vectomo
from benchmarks.coupling_baseline import nearest_radials
from benchmarks.measure import Target, table, targets
from benchmarks.records_anisotropy import anisotropy_table
from benchmarks.records_baseline import smoothed_least_squares
from benchmarks.records_rings import ring_table
from vectomo._types import Reals
from vectomo.measurement.paths import lengths_of
from vectomo.validation.scores import Scores

#: For each record: the file, whether it is in degrees, and the target beside the baseline.
_TRAVEL_TIMES = {
    "crosshole (ns)": ("crosshole.csv", False, 0.9),
    "surface waves (s)": ("surface_waves.csv", True, 1.02),
}
_RADARS = {"sea_bright": 0.9, "monterey": None}
_PATCH = 8000  # metres


def run() -> str:
    folder = Path(named) if (named := os.environ.get("VECTOMO_RECORDS")) else None
    parts = [ring_table(folder), anisotropy_table()]
    if folder is None:
        return "\n".join([*parts, "VECTOMO_RECORDS does not name the folder of the records.\n"])
    return "\n".join([*parts, travel_time_table(folder), radar_table(folder)])


def travel_time_table(folder: Path) -> str:
    """Leave out a fifth of the pairs of sensors in turn, in a medium at rest."""
    rows, goals = [], list[Target]()
    for name, (file, in_degrees, bound) in _TRAVEL_TIMES.items():
        paths = vectomo.read_paths(folder / file, project=in_degrees)
        plain = validated(paths, no_flow=True)
        own, anisotropic = on_the_same_rows(plain, validated(paths, no_flow=True, anisotropic=True))
        baseline = own.miss_of(left_out(plain, smoothed_least_squares))
        first = own.miss_of(left_out(plain, partial(smoothed_least_squares, orders=(1,))))
        misses = own.uniform_miss, first, baseline, own.miss, anisotropic.miss
        rows.append([name, f"{own.scored.sum()} of {len(paths)}", *misses, 100 * own.covered])
        goals += [
            (f"{name}: miss over first differences'", own.miss / first, "<=", bound),
            (f"{name}: miss over the best differences'", own.miss / baseline, "<=", bound),
            (f"{name}: covered (%)", 100 * own.covered, ">=", 90),
            (f"{name}: anisotropic over isotropic", anisotropic.miss / own.miss, "<=", 0.97),
        ]
    header = [
        "miss",
        "rows scored",
        "uniform",
        "first differences",
        "best differences",
        "kriging",
        "anisotropic",
    ]
    return "\n".join([table([*header, "covered (%)"], rows), targets(*goals)])


def radar_table(
    folder: Path, names: tuple[str, ...] = tuple(_RADARS), files: int | None = None
) -> str:
    """Leave out patches of radials. `files` cuts each record short."""
    rows, goals = [], list[Target]()
    for name in names:
        radials = vectomo.read_paths(sorted((folder / name).iterdir())[:files])
        validation = validated(radials, patch=_PATCH)
        nearest = left_out(validation, nearest_radials) / lengths_of(radials)[0]
        own = validation.scores["radial_velocity"]
        own = replace(own, scored=own.scored & np.isfinite(nearest))
        misses = [100 * miss for miss in (own.uniform_miss, own.miss_of(nearest), own.miss)]
        count = f"{own.scored.sum():,} of {np.isfinite(own.measured).sum():,}"
        ratio = misses[2] / misses[1]
        rows.append([name, count, *misses, ratio, 100 * own.covered])
        if bound := _RADARS[name]:
            goals.append((f"{name}: miss over the nearest radials'", ratio, "<=", bound))
    header = ["miss (cm/s)", "rows scored", "uniform", "nearest radials", "kriging", "ratio"]
    return "\n".join([table([*header, "covered (%)"], rows), targets(*goals)])


def validated(paths: vectomo.Paths, **options: Any) -> vectomo.Validation:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", vectomo.VectomoWarning)
        return vectomo.validate(paths, **options)


def on_the_same_rows(*validations: vectomo.Validation) -> list[Scores]:
    """Return the scores on the rows that none of the fits names as faults."""
    each = [next(iter(validation.scores.values())) for validation in validations]
    scored = np.logical_and.reduce([scores.scored for scores in each])
    return [replace(scores, scored=scored) for scores in each]


def left_out(
    validation: vectomo.Validation, baseline: Callable[[vectomo.Paths, vectomo.Paths], Reals]
) -> Reals:
    """Run a baseline on the same folds. It is spared the rows that kriging named as faults."""
    paths, (scores,) = validation.data, validation.scores.values()
    assert isinstance(paths, vectomo.Paths)
    predicted, sound = np.full(len(paths), np.nan), (validation.fold >= 0) & ~scores.faulty
    for k in range(validation.fold.max() + 1):
        hidden = validation.fold == k
        predicted[hidden] = baseline(paths[sound & ~hidden], paths[hidden])
    return predicted
