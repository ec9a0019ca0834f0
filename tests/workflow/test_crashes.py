"""After a kill or a failed write, the next plain run gives the same tables."""

import os
import resource
import signal
import time

import pytest

pytestmark = pytest.mark.slow
RAYS = "results/data/experiment1/rays_partial_noisy.nc"


@pytest.fixture
def tables(project):
    """The tables of an undisturbed run. One step towards them is then removed."""
    expected = project.tables()
    for name in (RAYS, "results/tables/table1.csv", "results/data/experiment1/errors_bukhgeim.csv"):
        (project.folder / name).unlink()
    (project.folder / "results/data/experiment1/bukhgeim_partial_noisy.nc").unlink()
    return expected


def test_a_run_that_is_killed_inside_a_rule(project, tables):
    output = project.folder / RAYS
    run = project.start("table1", start_new_session=True)
    log = project.folder / "results/logs/noise/experiment1_partial.log"
    started = time.time()
    while not (log.exists() and log.stat().st_mtime > started):
        assert run.poll() is None
        time.sleep(0.005)
    os.killpg(run.pid, signal.SIGKILL)
    run.communicate()
    assert not output.exists()
    own = set(project.folder.glob(".snakemake/locks/*"))
    assert own
    foreign = project.folder / ".snakemake/locks/7.output.lock"
    foreign.write_text("another/workflow.txt\n")
    project.run("--dry-run")
    assert set(project.folder.glob(".snakemake/locks/*")) == {foreign, *own}
    output.write_bytes(b"worse than a kill can leave: half a file under the result's name")
    project.run("table1")
    assert project.tables() == tables


def test_a_live_run_keeps_its_lock(project, tables):
    first = project.start("table1", start_new_session=True)
    while not list(project.folder.glob(".snakemake/locks/*.output.lock")):
        assert first.poll() is None
        time.sleep(0.005)
    time.sleep(0.1)
    os.killpg(first.pid, signal.SIGSTOP)
    try:
        assert "cannot be locked" in project.run("table1", succeeds=False)
    finally:
        os.killpg(first.pid, signal.SIGKILL)
        first.communicate()


def test_a_write_that_fails(project, tables):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    assert "cannot be written" in project.run("table1", succeeds=False, preexec_fn=small_disk)
    assert not list((project.folder / RAYS).parent.glob("*rays_partial_noisy*"))
    project.run("table1")
    assert project.tables() == tables
