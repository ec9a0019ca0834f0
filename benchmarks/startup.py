"""The simulator's rate, the command's start-up, and the first run's compilation."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import vectomo
from benchmarks.cases import SMOOTH, paper_rays
from benchmarks.measure import best_time, table, targets, timed

_FIRST_USE = """
import vectomo
vectomo.reconstruct(vectomo.simulate("experiment1", sensors=30, directions=60), "bukhgeim", modes=8)
"""


def run() -> str:
    call = partial(subprocess.run, capture_output=True, check=True)
    helping = best_time(lambda: call([Path(sys.executable).with_name("vectomo"), "--help"]))
    importing = best_time(lambda: call([sys.executable, "-c", "import xarray"]))
    with tempfile.TemporaryDirectory() as alone, tempfile.TemporaryDirectory() as together:
        (cold, kernels), (warm, _) = (
            timed(lambda: _compiled(alone, 1)),
            timed(lambda: _compiled(alone, 1)),
        )
        by_eight = _compiled(together, 8)
    rows = [
        [
            "simulator, rays per second",
            len(paper_rays()) / best_time(lambda: vectomo.simulate(SMOOTH), 3),
        ],
        ["`vectomo --help` (s)", helping],
        ["`import xarray` (s)", importing],
        ["compiling the kernels on first use (s)", cold - warm],
    ]
    goals = targets(
        ("`vectomo --help` over `import xarray`", helping / importing, "<=", 1),
        ("compilations per kernel when 8 jobs start together", by_eight / kernels, "<=", 1),
    )
    return f"{table(['', 'measured'], rows)}\n{goals}"


def _compiled(cache: str, jobs: int) -> int:
    """How many kernels are compiled by jobs that start together."""
    env = {**os.environ, "NUMBA_CACHE_DIR": cache, "NUMBA_DEBUG_CACHE": "1"}
    command = [sys.executable, "-c", _FIRST_USE]
    running = [subprocess.Popen(command, env=env, stdout=subprocess.PIPE) for _ in range(jobs)]
    return sum(job.communicate()[0].count(b"data saved") for job in running)
