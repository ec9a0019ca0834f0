"""Kriging's time and memory, beside a plain dense solve with a given Gaussian covariance."""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import vectomo
from benchmarks.cases import rough
from benchmarks.kriging_baseline import GaussianInversion, weights_for
from benchmarks.kriging_cases import DRIFT, NOISE, SOUND, eddies, quietly, scores, square
from benchmarks.measure import best_time, figures, in_new_process, table, targets, timed
from vectomo._types import Complexes
from vectomo.measurement.paths import ends_of, measured_of
from vectomo.reconstruction import points_of

_FRAMES = 120
_MOST_DENSE = 5000  # paths for the plain solve; at 100,000 its matrix would take 80 GB
_HEADER = ["case", "s", "MB", "error (%)", "plain solve (s)", "time over the plain solve's"]


def speed_tables(medium: int = 46, large: int = 317) -> str:
    """Time four records. `medium` and `large` sensors give 2,070 and 100,172 paths."""
    cases = {
        "frames": (8, _FRAMES),
        "more frames": (8, 10 * _FRAMES),
        "medium": (medium, None),
        "large": (large, None),
    }
    rows: list[list[Any]] = []
    seconds, memory = {}, {}
    for key, (sensors, frames) in cases.items():
        (seconds[key], error, plain), memory[key] = in_new_process(_measure, sensors, frames)
        name = f"{sensors * (sensors - 1):,} paths" + (f" by {frames:,} frames" if frames else "")
        beside = ["does not fit", ""] if plain is None else [plain, seconds[key] / plain]
        rows.append([name, seconds[key], memory[key], error, *beside])
    whole = "56 paths by 120 frames, whole command (s)", command_seconds(_record(8, _FRAMES))
    goals = targets(
        (*whole, "<=", 3),
        (f"{rows[2][0]} (s)", seconds["medium"], "<=", 20),
        (f"{rows[3][0]} (s)", seconds["large"], "<=", 60),
        (f"{rows[3][0]} (MB)", memory["large"], "<=", 2000),
        ("error of the most paths over that of the medium", rows[3][3] / rows[2][3], "<=", 1),
        ("time for ten times the frames", seconds["more frames"] / seconds["frames"], "<=", 12),
    )
    return f"{table(_HEADER, rows)}\n{figures(whole)}\n{goals}"


def command_seconds(paths: vectomo.Paths, *options: str) -> float:
    """Return the time of `vectomo reconstruct` from a CSV file to a NetCDF file."""
    with tempfile.TemporaryDirectory() as folder:
        given, made = Path(folder, "paths.csv"), Path(folder, "field.nc")
        vectomo.write(paths, given)
        command: list[Any] = [Path(sys.executable).with_name("vectomo"), "reconstruct", given]
        command += ["-o", made, *options]
        return best_time(lambda: subprocess.run(command, capture_output=True, check=True), 3)


def _record(sensors: int, frames: int | None) -> vectomo.Paths:
    """Return travel times through drifting eddies, or without frames through a rough flow."""
    field = eddies(0) if frames else rough()
    drift = DRIFT if frames else (0, 0)
    return vectomo.simulate_paths(
        field, *square(sensors), speed=SOUND, frames=frames, drift=drift, noise=NOISE
    )


def _measure(sensors: int, frames: int | None) -> tuple[float, float, float | None]:
    paths = _record(sensors, frames)
    quietly(_record(4, None))  # imports
    seconds, result = timed(lambda: quietly(paths))
    error = scores(result, eddies(0) if frames else rough())[0]
    count = sensors * (sensors - 1)
    if count > _MOST_DENSE:
        return seconds, error, None
    return seconds, error, timed(lambda: _plain(paths, count, points_of(result)))[0]


def _plain(paths: vectomo.Paths, count: int, points: Complexes) -> object:
    """Solve for the flow and its variance with one covariance: no search, and no faults."""
    start, end = (ends[:count] for ends in ends_of(paths))
    lengths = np.abs(end - start)
    data = lengths * (lengths / measured_of(paths)[1].reshape(-1, count) - SOUND)
    model = GaussianInversion(start, end, length=0.25)
    cross = model.flow_at(points)
    cross = np.concatenate([cross.real, cross.imag])
    gains = weights_for(np.add(*model.between_paths()), NOISE, cross.T)
    return data @ gains, 1 - np.einsum("qp,pq->q", cross, gains)
