"""Lets a run follow one that was killed, without `--unlock`.

Snakemake's lock files do not say whose they are. So each run notes its host and its lock files, and
holds a system lock on that note, which ends when the process does. A later run removes a lock file
only if a note lists that very file, the note is from this host, and nobody holds the note.
"""

import atexit
import json
import os
import socket
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

_LOCKS, _NOTES = Path(".snakemake/locks"), Path(".snakemake/vectomo-runs")


def note_own_locks(inputs: Iterable[object], outputs: Iterable[object]) -> None:
    """Note the lock files of this run, which list exactly these input and output files."""
    own = {}
    for kind, files in (("input", inputs), ("output", outputs)):
        names = set(map(str, files))
        with suppress(OSError):  # another run may remove its lock file meanwhile
            locks = _LOCKS.glob(f"*.{kind}.lock")
            alike = [lock for lock in locks if set(lock.read_text().splitlines()) == names]
            if (
                len(alike) == 1
            ):  # two runs may have the same inputs, and then neither is proved ours
                own[alike[0].name] = _identity(alike[0])
    with suppress(ImportError, OSError):  # without system locks, `--unlock` is the way
        import fcntl

        _NOTES.mkdir(exist_ok=True)
        note = _NOTES.absolute() / f"{socket.gethostname()}-{os.getpid()}.json"
        held_until_exit = os.open(note, os.O_WRONLY | os.O_CREAT | os.O_TRUNC)
        fcntl.flock(held_until_exit, fcntl.LOCK_EX)
        atexit.register(note.unlink, missing_ok=True)
        os.write(held_until_exit, json.dumps({"host": socket.gethostname(), "locks": own}).encode())


def clear_dead_locks() -> None:
    """Remove the lock files of this workflow's dead runs on this host."""
    for note in _NOTES.glob("*.json"):
        # A note that is held, unfinished or just removed proves nothing, and is skipped.
        with suppress(ImportError, OSError, ValueError), note.open("r+") as file:
            import fcntl

            run = json.load(file)
            if run["host"] != socket.gethostname():
                continue  # system locks need not reach across the nodes of a cluster
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            for name, identity in run["locks"].items():
                if (_LOCKS / name).exists() and _identity(_LOCKS / name) == identity:
                    (_LOCKS / name).unlink()
            note.unlink()


def _identity(lock: Path) -> list[int]:
    """Snakemake reuses the names of lock files. This tells one file from a later one."""
    status = lock.stat()
    return [status.st_ino, status.st_size, status.st_mtime_ns]
