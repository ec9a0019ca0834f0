"""The time and memory of long records."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import vectomo
from benchmarks.coupling_radars import currents, seen_by_both, write_radials
from benchmarks.earlier import unpack_source
from benchmarks.kriging_cases import DRIFT, NOISE, SOUND, eddies, quietly, square
from benchmarks.measure import ROOT, Target, printed_only, table, targets, timed
from benchmarks.turbulence import CASES, array, case, turbulence
from vectomo.fields.measures import coverage, rms
from vectomo.reconstruction import deviations_of, points_of, values_of

_COMMIT = os.environ.get("VECTOMO_COMPARE_WITH", "edbf6fb")
_ROUNDS = 3  # the two take turns, so that a slow spell of the machine does not fall on one alone
_SENSORS = 46, 64, 78, 89, 101, 120, 142  # from 1,035 to 10,011 paths
# The process reports its own peak, since getrusage would give its parent's if that is higher.
_COMMAND = """
import atexit, sys
from vectomo.cli.commands import main
atexit.register(lambda: print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]))
main()
"""
_CALL = """
import sys, time, warnings, vectomo
warnings.simplefilter("ignore")
paths = vectomo.read_paths(sys.argv[1])
vectomo.reconstruct(paths[:560])
start = time.perf_counter()
vectomo.reconstruct(paths)
print(time.perf_counter() - start)
"""


def radar_day_table(hours: tuple[int, ...] = (24, 240)) -> str:
    """Time the whole command on two radars, and score it where their beams cross."""
    rows: list[list[Any]] = []
    with tempfile.TemporaryDirectory() as scratch:
        given, made = Path(scratch, "radials.csv"), Path(scratch, "currents.nc")
        for count in hours:
            size = write_radials(given, count)
            seconds, kilobytes = _run(_COMMAND, "reconstruct", given, "-o", made)
            result = vectomo.read_result(made)
            seen, std = seen_by_both(points_of(result)), deviations_of(result)
            assert std is not None
            error = values_of(result)[:, seen] - currents(points_of(result)[seen], count)
            scores = 100 * rms(error), 100 * coverage(error, std[:, seen])
            rows.append([f"{count} hours", f"{size:,}", seconds, kilobytes * 1024 / 1e6, *scores])
    goals: list[Target] = [
        (f"{rows[0][0]} (s)", rows[0][2], "<=", 30),
        (f"{rows[0][0]} (MB)", rows[0][3], "<=", 2000),
        *((f"time for {r[0]} over that", r[2] / rows[0][2], "<=", 12) for r in rows[1:]),
    ]
    header = ["two radars", "rows", "s", "MB", "error (cm/s)", "covered (%)"]
    return "\n".join([table(header, rows), targets(*goals)])


def size_table(sensors: Iterable[int] = _SENSORS, frames: int = 50) -> str:
    """Time ever larger arrays on one run of turbulence. A cliff would show as a fall in time."""
    run, rows = turbulence(*CASES["strong eddies"], seed=100, frames=frames), []
    quietly(case("strong eddies", 100, frames=10)[0])  # imports and compiles
    for count in sensors:
        paths = run.paths(array(count, 100))
        seconds, result = timed(partial(quietly, paths))
        truth = run.flow(points_of(result))
        error = 100 * rms(values_of(result) - truth) / rms(truth - run.wind)
        rows.append([f"{len(paths) // frames:,}", seconds, error])
    times = np.array([row[1] for row in rows])
    cliff = np.max(times / np.minimum.accumulate(times[::-1])[::-1])
    header = [f"paths, by {frames} frames", "s", "error (% of the eddies)"]
    goal = "largest time over that of a larger size", cliff, "<=", 1.5
    return "\n".join([table(header, rows), targets(goal)])


def release_table(rounds: int = _ROUNDS) -> str:
    """Time 56 paths by 120 frames beside an earlier commit, whose frames were independent."""
    paths = vectomo.simulate_paths(
        eddies(0), *square(8), speed=SOUND, frames=120, drift=DRIFT, noise=NOISE
    )
    with tempfile.TemporaryDirectory() as scratch:
        unpack_source(_COMMIT, scratch)
        given, made = Path(scratch, "paths.csv"), Path(scratch, "field.nc")
        vectomo.write(paths, given)
        times = [
            (
                _run(_CALL, given, root=root)[1],
                _run(_COMMAND, "reconstruct", given, "-o", made, root=root)[0],
            )
            for root in rounds * (Path(scratch), ROOT)
        ]
    best = np.reshape(times, (rounds, 2, 2)).min(axis=0).T
    names = "`reconstruct`", "the whole command"
    rows: list[list[Any]] = [
        [name, then, now, now / then] for name, (then, now) in zip(names, best, strict=True)
    ]
    goals = [(f"{row[0]}: ratio of times", row[3], "<=", 2) for row in rows]
    header = ["56 paths by 120 frames", "s then", "s now", "ratio"]
    return "\n".join([printed_only(table(header, rows)), targets(*goals)])


def _run(script: str, *arguments: str | Path, root: Path = ROOT) -> tuple[float, float]:
    """Return a script's time with the library under `root`, and the last number that it prints."""
    command = [sys.executable, "-c", script, *map(str, arguments)]
    environment = {**os.environ, "PYTHONPATH": str(root / "src")}
    seconds, done = timed(lambda: subprocess.run(command, env=environment, capture_output=True))
    if done.returncode:
        raise RuntimeError(done.stderr.decode())
    return seconds, float(done.stdout.split()[-1])
