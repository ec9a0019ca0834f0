"""The default workflow from nothing, with the kernels compiled."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.direct import direct_seconds
from benchmarks.measure import ROOT, table, targets, timed


def run() -> str:
    direct = direct_seconds()["whole"]
    (two, jobs), (many, _) = _build(2), _build(96)
    by_rule = jobs.groupby("rule").agg(
        jobs=("seconds", "size"), s=("seconds", "sum"), MB=("MB", "max")
    )
    rows = [list(row) for row in by_rule.sort_values("s", ascending=False).itertuples()]
    return "\n".join(
        [
            f"It takes {two:.0f} s on two cores, "
            f"and {many / two:.3g} times as long there with `--cores 96`.\n",
            table(["rule", "jobs", "their time (s)", "peak memory (MB)"], rows),
            targets(
                ("workflow over the direct transcription", two / direct, "<=", 3),
                ("`--cores 96` over `--cores 2`", many / two, "<=", 1.5),
            ),
        ]
    )


def _build(cores: int) -> tuple[float, pd.DataFrame]:
    """The wall time, and what each job says of itself in the last line of its log."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "snakemake", f"--cores={cores}", "--directory", folder]
        seconds, _ = timed(
            lambda: subprocess.run(command, cwd=ROOT, capture_output=True, check=True)
        )
        logs = Path(folder).glob("results/logs/**/*.log")
        return seconds, pd.DataFrame(json.loads(log.read_text().splitlines()[-1]) for log in logs)
