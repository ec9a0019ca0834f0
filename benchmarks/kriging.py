"""Kriging: its accuracy beside Gaussian covariances, its error bars, its faults and its speed."""

from itertools import product
from typing import Any

import numpy as np

import vectomo
from benchmarks.kriging_baseline import GaussianInversion, weights_for
from benchmarks.kriging_cases import NOISE, each_pair_once, measured_fields, quietly, scores, square
from benchmarks.kriging_faults import fault_tables
from benchmarks.kriging_speed import speed_tables
from benchmarks.measure import Target, table, targets
from vectomo._types import Complexes, Field
from vectomo.fields.measures import relative_error, rms
from vectomo.fields.sampling import sample
from vectomo.measurement.paths import ends_of, measured_of
from vectomo.reconstruction import points_of

_SENSORS = 8, 16, 32
# The Gaussian's covariance is exp(-(r / length)^2), in units of the array's half side.
_FIXED_LENGTH = 0.375
_LENGTHS = 0.2, 0.25, 0.3, _FIXED_LENGTH, 0.45, 0.55, 0.7
_NOISES = NOISE, 0.05, 0.1, 0.2, 0.4
_NODES = 16  # per path; the errors change by less than 0.1 with more


def run() -> str:
    fields = measured_fields()
    parts = ["VECTOMO_FIELDS is not set, so the measured fields were skipped.\n"]
    if fields:
        parts = [accuracy_tables(fields["soap film"]), coverage_tables(fields)]
    return "\n".join([*parts, fault_tables(), speed_tables()])


def accuracy_tables(film: Field) -> str:
    """Compare the errors with no potential part, for each pair of sensors once."""
    rows: list[list[Any]] = []
    goals: list[Target] = []
    for sensors in _SENSORS:
        paths = _array(film, sensors)
        result = quietly(paths, divergence_free=True)
        own, errors = scores(result, film)[0], gaussian_errors(paths, film, points_of(result))
        fixed, tuned = errors[_FIXED_LENGTH, NOISE], min(errors.values())
        rows.append([sensors, own, fixed, tuned, _uniform_error(paths, film, points_of(result))])
        goals.append(
            (f"{sensors} sensors: error over the fixed Gaussian's", own / fixed, "<=", 0.9)
        )
        goals.append((f"{sensors} sensors: over the tuned one's", own / tuned, "<=", 1))
    header = ["sensors", "kriging (%)", "fixed Gaussian", "tuned on the truth", "uniform flow"]
    return f"{table(header, rows)}\n{targets(*goals)}"


def coverage_tables(fields: dict[str, Field]) -> str:
    """Score the default options on each field."""
    rows: list[list[Any]] = [
        [name, sensors, *scores(quietly(_array(field, sensors)), field)]
        for (name, field), sensors in product(fields.items(), _SENSORS)
    ]
    header = ["field", "sensors", "error (%)", "covered (%)", "std / error"]
    return (
        f"{table(header, rows)}\n{targets(('least coverage', min(r[3] for r in rows), '>=', 85))}"
    )


def gaussian_errors(
    paths: vectomo.Paths, field: Field, points: Complexes, lengths: tuple[float, ...] = _LENGTHS
) -> dict[tuple[float, float], float]:
    """Return the error in % for each length and relative noise of a Gaussian covariance."""
    errors, truth, data = {}, sample(field, points), measured_of(paths)[1]
    for length in lengths:
        model = GaussianInversion(*ends_of(paths), length / np.sqrt(2), _NODES)
        covariance, cross = model.between_paths()[0], model.flow_at(points)
        for noise in _NOISES:
            weights = weights_for(covariance, noise * rms(np.sqrt(np.diag(covariance))), data)
            errors[length, noise] = 100 * relative_error(cross @ weights, truth)
    return errors


def _uniform_error(paths: vectomo.Paths, field: Field, points: Complexes) -> float:
    start, end = ends_of(paths)
    design = np.column_stack([(end - start).real, (end - start).imag])
    flow = complex(*np.linalg.lstsq(design, measured_of(paths)[1], rcond=None)[0])
    return 100 * relative_error(np.full(points.size, flow), sample(field, points))


def _array(field: Field, sensors: int) -> vectomo.Paths:
    x, y = square(sensors)
    return vectomo.simulate_paths(field, x, y, noise=NOISE, pairs=each_pair_once(sensors))
