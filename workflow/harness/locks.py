"""Lets a run follow one that was killed, with no `--unlock`."""

import os
from contextlib import suppress
from pathlib import Path


def clear_stale_locks() -> None:
    """Every run shares one system lock, which dies with it. Who can hold it alone is alone."""
    with suppress(ImportError, OSError):  # without file locks, `--unlock` is the way
        import fcntl

        folder = Path(".snakemake")
        folder.mkdir(exist_ok=True)
        held_until_exit = os.open(folder / "running", os.O_RDWR | os.O_CREAT)
        with suppress(BlockingIOError):
            fcntl.flock(held_until_exit, fcntl.LOCK_EX | fcntl.LOCK_NB)
            for stale in folder.glob("locks/*.lock"):
                stale.unlink()
        fcntl.flock(held_until_exit, fcntl.LOCK_SH)
