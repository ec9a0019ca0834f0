"""Reads the one or more files of a record, and names the right one in each message."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeAlias, TypeVar

from vectomo import limits
from vectomo._types import FilePath
from vectomo.errors import InputError, VectomoWarning, errors_prefixed_with, warn
from vectomo.io.read.file_arrays import FileArrays, LocatedError
from vectomo.io.read.joining import described, joined
from vectomo.io.read.opening import read_arrays
from vectomo.io.read.request import Request

Files: TypeAlias = FilePath | Iterable[FilePath]
_Data = TypeVar("_Data")


def read_record(
    paths: Files,
    request: Request,
    rows_of: Callable[[FileArrays], FileArrays],
    build: Callable[[FileArrays], _Data],
) -> _Data:
    """Make each file into flat columns with `rows_of`, join them, and `build` the data."""
    names = distinct_files(paths)
    if len(names) == 1:
        with errors_prefixed_with(names[0]):
            return build(rows_of(read_arrays(names[0], request)))
    files: dict[str, FileArrays] = {}
    count = 0
    with _warnings_by_file() as note_warnings:
        for done, name in enumerate(names):
            with errors_prefixed_with(name):
                own = replace(request, progress=_part(request, done, len(names)))
                file = rows_of(read_arrays(name, own, select_rows=False))
            if file.row_count:
                files[str(name)] = file
            else:
                warn("It has no rows, and was left out.")
            note_warnings(str(name))
            limits.check_size("rows", count := count + file.row_count, limits.MAX_RAYS)
    record = joined(files or {str(name): file})
    try:
        return build(record.with_rows_selected())
    except LocatedError:
        raise
    except InputError as error:
        raise InputError(f"{described(list(map(str, names)))}: {error}") from None


def distinct_files(paths: Files) -> list[FilePath]:
    """Return a list of one or more files, each once."""
    names = [paths] if isinstance(paths, str | os.PathLike) else paths
    given = list(names) if isinstance(names, Iterable) else [names]
    if not given or not all(isinstance(name, str | os.PathLike) for name in given):
        raise InputError(f"give the name of a file, or a list of them, not {paths!r}.")
    distinct: dict[str, FilePath] = {}
    for name in given:
        if os.path.realpath(name) in distinct:
            warn(f"{name} is given twice, and was read once.")
        distinct.setdefault(os.path.realpath(name), name)
    return list(distinct.values())


def _part(request: Request, done: int, count: int) -> Callable[[str, float], None]:
    request.progress("reading", done / count)
    return lambda stage, fraction: request.progress(stage, (done + fraction) / count)


@contextmanager
def _warnings_by_file() -> Iterator[Callable[[str], None]]:
    """Hold warnings back, and then give each once, with the files that caused it."""
    causes: dict[tuple[str, type[Warning]], list[str]] = {}

    def note(name: str) -> None:
        for warning in caught:
            causes.setdefault((str(warning.message), warning.category), []).append(name)
        caught.clear()

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", VectomoWarning)
        yield note
    for (message, category), names in causes.items():
        warnings.warn(f"{described(names)}: {message}", category, stacklevel=2)
