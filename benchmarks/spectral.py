"""The spectral method with its default options: accuracy, error bars, time and memory."""

import os
import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import vectomo
from benchmarks.cases import NOISE, SMOOTH, bukhgeim_seconds, hidden_jump, percent_error, rough
from benchmarks.measure import in_new_process, table, targets, timed
from vectomo._types import Field
from vectomo.fields.measures import coverage, rms
from vectomo.fields.sampling import sample
from vectomo.reconstruction import deviations_of, points_of, values_of

_HEADER = ["case", "error (%)", "covered (%)", "std / error", "degree", "s", "MB"]


def run() -> str:
    second = vectomo.phantom("experiment2")
    smooth: dict[str, tuple[Field, dict[str, Any]]] = {
        "Exp. 1, noiseless": (SMOOTH, {"noise": 0}),
        "Exp. 2, noiseless": (second, {"noise": 0}),
        "Exp. 1": (SMOOTH, {"draws": 5}),
        "Exp. 2, 6.8% and 3.3%": (second, {"draws": 5, "noise": (0.068, 0.033)}),
        "Exp. 1, arc of 60 degrees": (SMOOTH, {"arc": (60, 120)}),
        "Exp. 1, 1% of the rays": (SMOOTH, {"share": 0.01}),
        "Exp. 1, tilted ellipse": (SMOOTH, {"domain": "ellipse:0.1,-0.1,1.1,0.7,30"}),
    }
    jagged: dict[str, tuple[Field, dict[str, Any]]] = {
        "random flow": (rough(), {}),
        "Exp. 1 with a hidden jump": (hidden_jump, {"nodes": 256}),
    }
    if folder := os.environ.get("VECTOMO_FIELDS"):
        film, axis = vectomo.read_field(Path(folder) / "soap_film.vec"), np.linspace(-1, 1, 63)
        jagged["measured soap film"] = replace(film, x=axis, y=axis), {}
    easy: list[list[Any]]
    hard: list[list[Any]]
    easy, hard = (
        [
            [name, *row, peak]
            for name, case in cases.items()
            for row, peak in [in_new_process(_score, *case)]
        ]
        for cases in (smooth, jagged)
    )
    unit = max(bukhgeim_seconds(), 1.0)
    return "\n".join(
        [
            table(_HEADER, easy + hard),
            targets(
                (
                    f"slowest smooth case, in units of {unit:.2g} s",
                    max(r[-2] for r in easy) / unit,
                    "<=",
                    3,
                ),
                ("slowest rough case, likewise", max(r[-2] for r in hard) / unit, "<=", 30),
                ("peak memory (MB)", max(row[-1] for row in easy + hard), "<=", 2000),
            ),
        ]
    )


def _score(field: Field, case: dict[str, Any]) -> list[Any]:
    """The medians over the noise draws."""
    warnings.simplefilter("ignore", vectomo.VectomoWarning)
    draws, noise, share = case.pop("draws", 1), case.pop("noise", NOISE), case.pop("share", 1)
    clean, rows = vectomo.simulate(field, **case), []
    clean = clean[np.random.default_rng(100).random(len(clean)) < share]
    vectomo.reconstruct(clean[::50], degree=4)  # imports
    for seed in range(draws):
        rays = vectomo.add_noise(clean, noise, seed)
        seconds, result = timed(partial(vectomo.reconstruct, rays))
        error, std = values_of(result) - sample(field, points_of(result)), deviations_of(result)
        assert std is not None
        bars = 100 * coverage(error, std), rms(std) / rms(error)
        rows.append([percent_error(result, field), *bars, result.details["degree"], seconds])
    return np.median(rows, axis=0).tolist()
