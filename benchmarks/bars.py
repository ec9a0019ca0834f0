"""Whether the spectral method's error bars say where the error is, on uneven fields."""

from functools import partial
from typing import Any

import numpy as np
from scipy.spatial import KDTree

import vectomo
from benchmarks.cases import gentle, measured, percent_error, quietly, uneven, vortex
from benchmarks.measure import printed_only, table, targets
from vectomo._types import Complexes, Field, Reals
from vectomo.fields.measures import coverage, rms
from vectomo.fields.sampling import sample
from vectomo.reconstruction import deviations_of, points_of, values_of

_FRESH_SEEDS = range(1001, 1021)  # the method was developed on seeds below 10
_STEP = 0.02  # of the Laplacian that measures roughness; about the spacing of the points
_ROUGHNESS_RADIUS, _ERROR_RADIUS = 0.03, 0.08  # of the local averages
_HEADER = ["field", "error (%)", "covered (%)", "roughest tenth (%)", "correlation", "std / error"]


def run() -> str:
    named: dict[str, list[float]] = {}
    for name, field in measured().items():
        named[f"{name}, upper half"] = _scores(field)
        named[f"{name}, lower half"] = _scores(field, arc=(180, 360))
    named["jump as large as the field"] = _scores(partial(_with_jump, 1.0), nodes=256)
    named["jump four times as large"] = _scores(partial(_with_jump, 4.0), nodes=256)
    named["tight vortex"] = _scores(vortex, nodes=128)
    fresh = np.array([_scores(uneven(seed), nodes=128) for seed in _FRESH_SEEDS])
    summaries = {"least": fresh.min(0), "median": np.median(fresh, 0), "most": fresh.max(0)}
    rows = [[name, *scores] for name, scores in named.items()]
    rows += [[f"20 uneven fields, {name}", *scores.tolist()] for name, scores in summaries.items()]
    every = np.vstack([*named.values(), fresh])
    goals = targets(
        ("least covered (%)", every[:, 1].min(), ">=", 90),
        ("least covered in the roughest tenth (%)", every[:, 2].min(), ">=", 75),
        ("least correlation", every[:, 3].min(), ">=", 0.5),
        ("largest std / error", every[:, 4].max(), "<=", 3),
    )
    meet_all = np.all(every[:, 1:] * [1, 1, 1, -1] >= [90, 75, 0.5, -3], axis=1).sum()
    tally = printed_only(f"{meet_all} of the {len(every)} cases meet all four.\n")
    return f"{table(_HEADER, rows)}\n{goals}\n{tally}"


def _with_jump(size: float, x: Reals, y: Reals) -> tuple[Reals, Reals]:
    """A smooth field of about unit size, with a uniform disc added inside the hull."""
    inside = size * ((x - 0.25) ** 2 + (y - 0.5) ** 2 < 0.25**2)
    f1, f2 = gentle(0)(x, y)
    return f1 + 0.6 * inside, f2 + 0.8 * inside


def _scores(field: Field, **sampling: Any) -> list[float]:
    rays = vectomo.simulate(field, sensors=360, directions=720, noise=0.03, seed=11, **sampling)
    result = quietly(rays)
    points, std = points_of(result), deviations_of(result)
    assert std is not None
    truth = sample(field, points)
    error = values_of(result) - truth
    x, y = (
        part(points + _STEP * np.array([[1], [1j], [-1], [-1j]])) for part in (np.real, np.imag)
    )
    around = (np.array([1, 1j]) @ np.sum(field(x, y), axis=1)).ravel()
    roughness = _local_rms(points, np.nan_to_num(around - 4 * truth), _ROUGHNESS_RADIUS)
    roughest = roughness >= np.quantile(roughness, 0.9)
    return [
        percent_error(result, field),
        100 * coverage(error, std),
        100 * coverage(error[roughest], std[roughest]),
        float(np.corrcoef(np.abs(std), _local_rms(points, error, _ERROR_RADIUS))[0, 1]),
        rms(std) / rms(error),
    ]


def _local_rms(points: Complexes, values: Complexes, radius: float) -> Reals:
    places = np.column_stack([points.real, points.imag])
    return np.array([rms(values[near]) for near in KDTree(places).query_ball_point(places, radius)])
