"""Turns pipes and compressed files into plain files, within the limit on size."""

import bz2
import gzip
import lzma
import os
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any

from vectomo import limits
from vectomo._types import FilePath
from vectomo.errors import InputError

#: The name of standard input, and of standard output.
STANDARD_STREAM = "-"
ZIP_SIGNATURE = b"PK\3\4"

_DECOMPRESSORS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ\0": lzma.open,
}
_SIGNATURE_BYTES = max(map(len, _DECOMPRESSORS))
_CHUNK_BYTES = 2**20
_MOST_LAYERS = 2  # as in a zipped file that was also sent through gzip


@contextmanager
def plain_file(path: FilePath) -> Iterator[Path]:
    """Give a regular, uncompressed file with the content of `path`, which is read only once."""
    with ExitStack() as stack:

        def copy_of(stream: IO[bytes], name: str) -> Path:
            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="vectomo-"))
            return _copy(stream, Path(folder, "input" + Path(name).suffix))

        try:
            plain = Path(path)
            if os.fspath(path) == STANDARD_STREAM:
                plain = copy_of(sys.stdin.buffer, "")
            elif not plain.is_file() or plain.parts[1:2] == ("dev",):
                with plain.open("rb") as stream:
                    plain = copy_of(stream, plain.name)
            with plain.open("rb"):
                pass
        except OSError as error:
            raise InputError(f"cannot be read ({error.strerror}). Check the name.") from None
        try:
            for _ in range(_MOST_LAYERS):
                if packed := _unpacked(plain, stack):
                    plain = copy_of(*packed)
        except (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
            raise InputError(
                f"cannot be unpacked, and may be truncated or damaged ({error}). Save it again."
            ) from None
        except RuntimeError as error:  # a password, or a method that zipfile lacks
            raise InputError(f"cannot be unpacked ({error}). Unpack it first.") from None
        yield plain


def _unpacked(path: Path, stack: ExitStack) -> tuple[IO[bytes], str] | None:
    """Return a stream of what a compressed file holds and its name, or None for other files."""
    with path.open("rb") as file:
        start = file.read(_SIGNATURE_BYTES)
    for signature, decompressor in _DECOMPRESSORS.items():
        if start.startswith(signature):
            return stack.enter_context(decompressor(path)), path.stem
    if start.startswith(ZIP_SIGNATURE):
        archive = stack.enter_context(zipfile.ZipFile(path))
        # macOS adds hidden files to the archives that it makes.
        names = [n for n in archive.namelist() if not n.endswith("/")]
        names = [n for n in names if not PurePosixPath(n).name.startswith(".")]
        if len(names) == 1 and not names[0].endswith(".npy"):
            return stack.enter_context(archive.open(names[0])), names[0]
    return None


def _copy(stream: IO[bytes], target: Path) -> Path:
    with target.open("wb") as file:
        while chunk := stream.read(_CHUNK_BYTES):
            check_unpacked_size(file.tell() + len(chunk))
            file.write(chunk)
    return target


def check_unpacked_size(size: int) -> None:
    """Refuse piped or compressed input that grows past the limit."""
    limits.check_size("bytes of piped or unpacked input", size, limits.MAX_TEXT_BYTES)
