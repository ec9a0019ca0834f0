"""What coupling the frames gains on evolving turbulence, and what long records cost."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import product

import numpy as np

import vectomo
from benchmarks.coupling_baseline import frozen_inversion
from benchmarks.coupling_speed import radar_day_table, release_table, size_table
from benchmarks.kriging_cases import quietly
from benchmarks.measure import Target, table, targets
from benchmarks.turbulence import CASES, case, inner_points
from vectomo._types import Complexes
from vectomo.fields.measures import coverage, rms
from vectomo.reconstruction import deviations_of, values_of

SHUFFLED = "shuffled frames"  # those of the strong eddies
# The frozen field is given the best of these lengths, noises and windows, judged on the truth.
_FROZEN = (0.25, 0.35, 0.5), (0.1, 0.3, 0.6), (1, 5, 11)
_HEADER = ["error (% of the eddies)", "frozen field", "independent frames", "coupled", "ratio"]


def run() -> str:
    return "\n".join([turbulence_table(), radar_day_table(), size_table(), release_table()])


def turbulence_table(
    seeds: Iterable[int] = range(100, 104),
    names: Iterable[str] = (*CASES, SHUFFLED),
    frames: int = 60,
) -> str:
    """Give root mean squares over the seeds, and the drift of the worst seed."""
    rows, goals, points, seeds = [], list[Target](), inner_points(), list(seeds)
    for name in names:
        runs = [_record(name, seed, frames, points) for seed in seeds]
        paths, truth, wind = runs[0]
        best = min(
            product(*_FROZEN), key=lambda s: rms(frozen_inversion(paths, points, *s) - truth)
        )
        *errors, covered, drift = np.array([_scores(*run, points, best) for run in runs]).T
        frozen, apart, coupled = (100 * rms(error) for error in errors)
        is_carried = name != SHUFFLED and wind != 0
        drift_error = 100 * drift.max() / abs(wind) if is_carried else ""
        share = 100 * covered.mean()
        rows.append([name, frozen, apart, coupled, coupled / apart, share, drift_error])
        goals.append((f"{name}: ratio", coupled / apart, "<=", 0.6 if is_carried else 1.03))
        goals.append((f"{name}: covered (%)", share, ">=", 88))
        if is_carried:
            goals.append((f"{name}: error of the drift (%)", float(drift_error), "<=", 15))
    return "\n".join([table([*_HEADER, "covered (%)", "drift's error (%)"], rows), targets(*goals)])


def _record(
    name: str, seed: int, frames: int, points: Complexes
) -> tuple[vectomo.Paths, Complexes, complex]:
    """Return the paths, the true flow [frame, point] and the wind."""
    paths, run = case("strong eddies" if name == SHUFFLED else name, seed, frames)
    if name != SHUFFLED:
        return paths, run.flow(points), run.wind
    assert paths.I0 is not None
    order = np.random.default_rng(seed).permutation(frames)
    shuffled = replace(paths, I0=paths.I0.reshape(frames, -1)[order].ravel())
    return shuffled, run.flow(points)[order], run.wind


def _scores(
    paths: vectomo.Paths,
    truth: Complexes,
    wind: complex,
    points: Complexes,
    frozen: tuple[float, float, int],
) -> list[float]:
    """Return the three errors, the coupled fit's share covered, and its drift's error."""
    at = points.real, points.imag
    apart, coupled = quietly(paths, at=at, independent_frames=True), quietly(paths, at=at)
    flows = frozen_inversion(paths, points, *frozen), values_of(apart), values_of(coupled)
    std, drift = deviations_of(coupled), coupled.details.get("drift")
    assert std is not None
    return [
        *(rms(flow - truth) / rms(truth - wind) for flow in flows),
        coverage(flows[-1] - truth, std),
        abs((0 if drift is None else complex(*drift)) - wind),
    ]
