"""Run by `make test-slurm`, which starts the cluster."""

import re
import subprocess

import pytest

from tests.support import ROOT
from tests.workflow.project import Project

pytestmark = pytest.mark.slurm


def test_slurm_gives_the_same_tables_as_a_local_run(tmp_path):
    local, cluster = (Project.copy_of(ROOT, tmp_path / name) for name in ("local", "cluster"))
    local.run("tables")
    cluster.run(
        *("--profile", "workflow/profiles/slurm"),
        # This cluster keeps no accounts, and its jobs take seconds.
        *("--slurm-status-command", "squeue", "--slurm-no-account"),
        *("--slurm-init-seconds-before-status-checks", "2", "--seconds-between-status-checks", "2"),
    )
    assert len(local.tables()) == 9
    assert cluster.tables() == local.tables()
    assert len(list(cluster.folder.glob("results/figures/*.pdf"))) == 12
    listing = ["squeue", "--noheader", "--states=all", "--format=%T"]
    states = subprocess.run(listing, capture_output=True, text=True, check=True).stdout.split()
    assert set(states) == {"COMPLETED"}
    (log,) = cluster.folder.glob(".snakemake/log/*.log")
    jobs = int(re.search(r"^total +(\d+)", log.read_text(), re.MULTILINE)[1])
    assert len(states) < 0.7 * jobs, "small jobs are not grouped"
