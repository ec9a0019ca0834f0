"""The command on the paper's rays as CSV beside an earlier commit's, and the cost of reading."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import vectomo
from benchmarks.earlier import unpack_source
from benchmarks.measure import ROOT, best_time, figures, in_new_process, targets, timed

_COMMIT = "edbf6fb"
_POINTS = 250_000
_ROUNDS = 6  # the two take turns, so that a slow spell of the machine does not fall on one alone
_COPIES = 40  # of the paper's rays, in the long table


def run() -> str:
    with tempfile.TemporaryDirectory() as scratch:
        unpack_source(_COMMIT, scratch)
        rays, long = Path(scratch, "rays.csv"), Path(scratch, "long.csv")
        _command(ROOT, "simulate", "experiment1", "--noise", "0.06", "0.042", "-o", rays)
        arguments = ("reconstruct", rays, "-o", Path(scratch, "field.csv"))
        then, now = _side_by_side(Path(scratch), _ROUNDS, *arguments)
        points = _half_disc(Path(scratch, "points.csv"))
        at_then, at_now = _side_by_side(Path(scratch), 2, *arguments, "--at", points)
        reading = best_time(lambda: vectomo.read_rays(rays), 3)
        header, rows = rays.read_bytes().split(b"\n", 1)
        with long.open("wb") as file:
            file.writelines([header, b"\n", *[rows] * _COPIES])
        (seconds, count), memory = in_new_process(_timed_read, long)
    return "\n".join(
        [
            figures(
                ("the command on the paper's rays as CSV (s)", now),
                ("of which reading, once its libraries are loaded (s)", reading),
                (f"the command with {_POINTS:,} points of `--at` (s)", at_now),
                (f"reading {count:,} rays (s)", seconds),
                ("its peak memory (bytes per ray)", 1e6 * memory / count),
            ),
            targets(
                (f"the command's time over that of {_COMMIT}", now / then, "<=", 0.65),
                ("the same with `--at`", at_now / at_then, "<=", 1),
            ),
        ]
    )


def _side_by_side(earlier: Path, rounds: int, *arguments: str | Path) -> list[float]:
    """The shortest time of the earlier commit and of this one. The first round compiles."""
    times = [
        [timed(partial(_command, root, *arguments))[0] for root in (earlier, ROOT)]
        for _ in range(rounds)
    ]
    return [min(own) for own in zip(*times, strict=True)]


def _half_disc(path: Path) -> Path:
    area, turn = np.random.default_rng(0).uniform(0, 1, (2, _POINTS))
    points = np.sqrt(area) * np.exp(1j * np.pi * turn)
    np.savetxt(path, np.c_[points.real, points.imag], "%.6f", ",", header="x,y", comments="")
    return path


def _command(root: Path, *arguments: str | Path) -> None:
    # An installed package has its bytecode.
    environment = {**os.environ, "PYTHONPATH": str(root / "src"), "PYTHONDONTWRITEBYTECODE": ""}
    command = [sys.executable, "-m", "vectomo", *arguments]
    subprocess.run(command, env=environment, check=True, capture_output=True)


def _timed_read(path: Path) -> tuple[float, int]:
    return timed(lambda: len(vectomo.read_rays(path)))
