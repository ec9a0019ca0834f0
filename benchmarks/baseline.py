"""The spectral method's error beside that of pixels, on a smooth and a rough field."""

from typing import Any

import numpy as np

import vectomo
from benchmarks.cases import NOISE, SMOOTH, percent_error, quietly, rough
from benchmarks.measure import Target, table, targets
from benchmarks.pixels import PixelProblem
from vectomo._types import Complexes, Field, Reals
from vectomo.fields.measures import relative_error, rms
from vectomo.fields.sampling import sample
from vectomo.reconstruction import points_of

_SIDES = 48, 64, 96
_STRONG_PENALTY = 2.0  # too strong for a field of unit size
_STEP = 1.5  # from one penalty to the next


def run() -> str:
    rows: list[list[Any]] = []
    goals: list[Target] = []
    fields: dict[str, Field] = {"smooth": SMOOTH, "rough": rough()}
    for name, field in fields.items():
        clean = vectomo.simulate(field, sensors=90, directions=180)
        rays = vectomo.add_noise(clean, NOISE)
        deviations = np.multiply(NOISE, [rms(clean.I0), rms(clean.I1)])
        result = quietly(rays)
        pixels = [
            _least_error(PixelProblem.of(rays, side), deviations, field, points_of(result))
            for side in _SIDES
        ]
        own = percent_error(result, field)
        rows.append([name, own, *pixels])
        goals.append(
            (f"spectral's error over the best pixels', {name}", own / min(pixels), "<=", 1)
        )
    header = ["field", "spectral (%)", *(f"{side} x {side} pixels (%)" for side in _SIDES)]
    return f"{table(header, rows)}\n{targets(*goals)}"


def _least_error(
    problem: PixelProblem, deviations: Reals, field: Field, points: Complexes
) -> float:
    """The error in % with the penalty that suits the true field best."""
    truth, errors = sample(field, points), [np.inf]
    penalty = _STRONG_PENALTY / rms(truth)
    while len(errors) < 2 or errors[-1] < errors[-2]:
        estimate = problem.solve(deviations, penalty)
        errors.append(100 * relative_error(sample(estimate, points), truth))
        penalty /= _STEP
    if min(errors) == errors[1]:
        raise RuntimeError("The best penalty may be stronger than any that was tried.")
    return min(errors)
