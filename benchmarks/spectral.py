"""The spectral method with its default options: accuracy, error bars, time and memory."""

import os
import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import vectomo
from benchmarks.cases import (
    NOISE,
    SMOOTH,
    bukhgeim_seconds,
    gentle,
    hidden_jump,
    percent_error,
    quietly,
    rough,
    vortex,
)
from benchmarks.measure import figures, in_new_process, table, targets, timed
from vectomo._types import Field
from vectomo.fields.measures import coverage, rms
from vectomo.fields.sampling import sample
from vectomo.reconstruction import deviations_of, points_of, values_of

_HEADER = ["case", "error (%)", "covered (%)", "std / error", "degree", "s", "MB"]


Cases = dict[str, tuple[Field, dict[str, Any]]]


def cases() -> tuple[Cases, Cases]:
    """The smooth and the rough cases: a field, and how `noisy_draws` measures it."""
    second = vectomo.phantom("experiment2")
    smooth: Cases = {
        "Exp. 1, noiseless": (SMOOTH, {"noise": 0}),
        "Exp. 2, noiseless": (second, {"noise": 0}),
        "Exp. 1": (SMOOTH, {"draws": 5}),
        "Exp. 2, 6.8% and 3.3%": (second, {"draws": 5, "noise": (0.068, 0.033)}),
        "Exp. 1, arc of 60 degrees": (SMOOTH, {"arc": (60, 120)}),
        "Exp. 1, 1% of the rays": (SMOOTH, {"share": 0.01}),
        "Exp. 1, tilted ellipse": (SMOOTH, {"domain": "ellipse:0.1,-0.1,1.1,0.7,30"}),
    }
    jagged: Cases = {
        "random flow": (rough(), {}),
        "Exp. 1 with a hidden jump": (hidden_jump, {"nodes": 256}),
        "tight vortex": (vortex, {"nodes": 128}),
    }
    if folder := os.environ.get("VECTOMO_FIELDS"):
        film, axis = vectomo.read_field(Path(folder) / "soap_film.vec"), np.linspace(-1, 1, 63)
        jagged["measured soap film"] = replace(film, x=axis, y=axis), {}
    return smooth, jagged


def noisy_draws(field: Field, case: dict[str, Any]) -> list[vectomo.Rays]:
    """A case's rays, once for each draw of the noise."""
    case = dict(case)
    draws, noise, share = case.pop("draws", 1), case.pop("noise", NOISE), case.pop("share", 1)
    clean = vectomo.simulate(field, **case)
    clean = clean[np.random.default_rng(100).random(len(clean)) < share]
    return [vectomo.add_noise(clean, noise, seed) for seed in range(draws)]


def run() -> str:
    easy: list[list[Any]]
    hard: list[list[Any]]
    easy, hard = (
        [
            [name, *row, peak]
            for name, case in group.items()
            for row, peak in [in_new_process(_score, *case)]
        ]
        for group in cases()
    )
    unit = max(bukhgeim_seconds(), 1.0)
    without_I1 = "I0 alone on 8,000 rays: largest error (%) of 10 fields", _without_I1()
    return "\n".join(
        [
            table(_HEADER, easy + hard),
            figures(without_I1),
            targets(
                (
                    f"slowest smooth case, in units of {unit:.2g} s",
                    max(r[-2] for r in easy) / unit,
                    "<=",
                    3,
                ),
                ("slowest rough case, likewise", max(r[-2] for r in hard) / unit, "<=", 30),
                ("peak memory (MB)", max(row[-1] for row in easy + hard), "<=", 2000),
                (*without_I1, "<=", 1),
            ),
        ]
    )


def _score(field: Field, case: dict[str, Any]) -> list[Any]:
    """The medians over the noise draws."""
    warnings.simplefilter("ignore", vectomo.VectomoWarning)
    draws, rows = noisy_draws(field, case), []
    vectomo.reconstruct(draws[0][::50], degree=4)  # imports
    for rays in draws:
        seconds, result = timed(partial(vectomo.reconstruct, rays))
        error, std = values_of(result) - sample(field, points_of(result)), deviations_of(result)
        assert std is not None
        bars = 100 * coverage(error, std), rms(std) / rms(error)
        rows.append([percent_error(result, field), *bars, result.details["degree"], seconds])
    return np.median(rows, axis=0).tolist()


def _without_I1() -> float:
    """Divergence-free fields with 2% noise."""
    errors = []
    for seed in range(10):
        field = gentle(seed, potential_share=0)
        rays = vectomo.simulate(field, sensors=100, directions=160, noise=0.02, seed=seed)
        errors.append(
            percent_error(quietly(replace(rays, I1=np.nan * rays.I1), divergence_free=True), field)
        )
    return max(errors)
