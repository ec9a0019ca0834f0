"""A lock is cleared only if it is provably this workflow's and dead."""

import subprocess
import sys
from pathlib import Path

import pytest

from harness import locks
from tests.support import ROOT

RUN = """
import sys
from harness.locks import note_own_locks
note_own_locks(["a"], ["b", "c"])
print(flush=True)
sys.stdin.read()
"""


def lock_files():
    return sorted(path.name for path in Path(".snakemake/locks").iterdir())


@pytest.fixture
def run(tmp_path, monkeypatch):
    """A live run with locks number 1, beside another workflow's with number 0."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "workflow"))
    Path(".snakemake/locks").mkdir(parents=True)
    for name, files in {"0.input": "x", "0.output": "y", "1.input": "a", "1.output": "cb"}.items():
        Path(f".snakemake/locks/{name}.lock").write_text("\n".join(files) + "\n")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", RUN], **pipes) as process:
        process.stdout.readline()
        yield process


def kill(process):
    process.kill()
    process.wait()


def test_only_a_dead_runs_own_locks_are_cleared(run):
    locks.clear_dead_locks()
    assert len(lock_files()) == 4
    kill(run)
    locks.clear_dead_locks()
    assert lock_files() == ["0.input.lock", "0.output.lock"]


def test_a_run_on_another_host_cannot_be_proved_dead(run, monkeypatch):
    kill(run)
    monkeypatch.setattr(locks.socket, "gethostname", lambda: "another-node")
    locks.clear_dead_locks()
    assert len(lock_files()) == 4


def test_a_later_lock_of_the_same_name_is_kept(run):
    kill(run)
    Path(".snakemake/locks/1.output.lock").write_text("another workflow's output\n")
    locks.clear_dead_locks()
    assert lock_files() == ["0.input.lock", "0.output.lock", "1.output.lock"]
