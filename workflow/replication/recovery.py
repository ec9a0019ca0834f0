"""Lets a run follow one that was killed, with no `--unlock` or `--rerun-incomplete`."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any


def recover_from_crashes(workflow: Any) -> None:
    if workflow.dag_settings is not None:
        workflow.dag_settings.force_incomplete = True
    if workflow.is_main_process:
        with suppress(ImportError, OSError):  # without file locks, `--unlock` is the way
            _clear_stale_locks(Path(".snakemake"))


def _clear_stale_locks(folder: Path) -> None:
    """Every run shares one system lock, which dies with it. Who can hold it alone is alone."""
    import fcntl

    folder.mkdir(exist_ok=True)
    held_until_exit = os.open(folder / "running", os.O_RDWR | os.O_CREAT)
    with suppress(BlockingIOError):
        fcntl.flock(held_until_exit, fcntl.LOCK_EX | fcntl.LOCK_NB)
        for stale in folder.glob("locks/*.lock"):
            stale.unlink()
    fcntl.flock(held_until_exit, fcntl.LOCK_SH)
