"""Outputs are written whole or not at all."""

import os
import secrets
import shutil
import sys
import tempfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from vectomo._types import FilePath
from vectomo.errors import InputError

_DRAFT_NAME_LETTERS = 40  # of the output's name; keeps the draft's within any file system's limit


def is_standard_output(path: FilePath) -> bool:
    """Return whether a name stands for standard output."""
    return os.fspath(path) in ("-", "/dev/stdout")


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """Give a draft to write to. It takes the place of `path` only if the block succeeds.

    If `path` is "-", the finished draft is copied to standard output.
    """
    if is_standard_output(path):
        with tempfile.TemporaryDirectory(prefix="vectomo-") as folder:
            with replacing(Path(folder, "output")) as draft:
                yield draft
            sys.stdout.flush()
            with Path(folder, "output").open("rb") as finished:
                shutil.copyfileobj(finished, sys.stdout.buffer)
            sys.stdout.buffer.flush()
        return
    target = Path(path).resolve()
    draft = _draft_beside(target)
    try:
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        if os.path.lexists(draft):
            draft.unlink()


def write_text(path: FilePath, text: str) -> None:
    """Write a text file in UTF-8, whole or not at all."""
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")


def suffix_of(path: FilePath, known: Collection[str]) -> str:
    """Return the lower-case suffix, which must be known. Standard output is CSV, or else PNG."""
    if is_standard_output(path):
        return ".csv" if ".csv" in known else ".png"
    suffix = Path(path).suffix.lower()
    if suffix not in known:
        raise InputError(f"{path}: cannot tell the format. End the name in {', '.join(known)}.")
    return suffix


def check_output(path: FilePath, known: Collection[str], others: Iterable[FilePath] = ()) -> None:
    """Before the work, refuse an output that cannot be written or is one of `others`."""
    if is_standard_output(path):
        return
    target = Path(path).resolve()
    try:
        for other in map(Path, others):
            same_file = target.exists() and other.exists() and target.samefile(other)
            if same_file or target == other.resolve():
                raise InputError(
                    f"{path}: the output is the same file as {other}, which it would overwrite. "
                    "Choose another name."
                )
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: is a folder or a device. Give the name of a file.")
        suffix_of(path, known)
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"{path}: is read-only. Choose another name, or make it writable.")
        probe = _draft_beside(target)
        probe.touch()
        probe.unlink()
    except OSError as error:
        raise _unwritable(path, error) from None


def _draft_beside(target: Path) -> Path:
    # The name matches no pattern for results, in case a killed process leaves it behind.
    return target.with_name(f".{target.name[:_DRAFT_NAME_LETTERS]}.{secrets.token_hex(4)}.part")


def _unwritable(path: FilePath, error: OSError) -> InputError:
    reason = os.strerror(error.errno) if error.errno else str(error)
    return InputError(
        f"{path}: cannot be written ({reason}). Check that its folder exists, is writable "
        "and has room."
    )
