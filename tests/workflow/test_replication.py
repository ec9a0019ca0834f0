"""The paper's tables, at the paper's size."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from tests.support import ROOT

pytestmark = pytest.mark.slow


def test_all_sixteen_errors_replicate_and_the_readme_shows_them(tmp_path):
    command = [
        sys.executable,
        "-m",
        "snakemake",
        "replication",
        "--cores=2",
        "--directory",
        tmp_path,
    ]
    outcome = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert outcome.returncode == 0, outcome.stderr
    tables = tmp_path / "results" / "tables"
    table = pd.read_csv(tables / "replication.csv")
    first = [14.0, 14.0, 15.2, 15.0, 48.1, 37.3, 48.3, 37.8]
    second = [15.7, 15.5, 20.5, 20.1, 80.9, 59.8, 77.4, 60.2]
    assert table["paper"].tolist() == first + second
    allowed = np.where(table["data"] == "noisy", 0.25, 0.20)
    assert (abs(table["ours"] / table["paper"] - 1) <= allowed).all(), table
    assert set(table["verdict"]) == {"replicated"}
    assert (tables / "replication.md").read_text() in (ROOT / "README.md").read_text()
