"""Joins several files into one record."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from vectomo import limits
from vectomo._types import FilePath
from vectomo.errors import InputError, VectomoWarning, errors_prefixed_with, warn
from vectomo.io.interpret import calendars
from vectomo.io.interpret.roles import INSTANTS
from vectomo.io.interpret.units import is_uncalibrated
from vectomo.io.interpret.zones import zone_in_name
from vectomo.io.read.file_arrays import FileArrays, LocatedError
from vectomo.io.read.opening import read_arrays
from vectomo.io.read.request import SELECTOR, Request

Files: TypeAlias = FilePath | Iterable[FilePath]
_Data = TypeVar("_Data")

# A record can do without these, if only some of its files have them.
_DISPENSABLE = (
    "sigma",
    "sigma0",
    "sigma1",
    "sigma2",
    "source",
    "receiver",
    "site",
    "name",
    "range",
)
_SHARED_NOTES = ("projection_origin", "projected_on_a_sphere", "radial_length")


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
            limits.check_size("rows", sum(f.row_count for f in files.values()), limits.MAX_RAYS)
    record = _joined(files or {str(name): file})
    try:
        return build(record.with_rows_selected())
    except LocatedError:
        raise
    except InputError as error:
        raise InputError(f"{_described(list(map(str, names)))}: {error}") from None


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


def _described(names: Sequence[str]) -> str:
    others = len(names) - 1
    return names[0] + (f" and {others:,} more file{'s' * (others > 1)}" if others else "")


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
        warnings.warn(f"{_described(names)}: {message}", category, stacklevel=2)


def _joined(files: dict[str, FileArrays]) -> FileArrays:
    (first_name, first), *_ = files.items()
    for name, file in files.items():
        if file.kind.name != first.kind.name:
            raise InputError(
                f"{name}: holds {file.kind.name}, but {first_name} holds {first.kind.name}. Give "
                "files of one kind."
            )
        if any(file.facts.get(note) != first.facts.get(note) for note in _SHARED_NOTES):
            raise InputError(
                f"{name}: was stored on another plane than {first_name}. Give the original files."
            )
        if file.notes.get("domain") != first.notes.get("domain"):
            first = replace(first, notes={k: v for k, v in first.notes.items() if k != "domain"})
    roles = _shared_roles(files)
    columns = {role: _joined_column(files, role) for role in roles}
    counts = [file.row_count for file in files.values()]
    lines = [np.zeros(f.row_count, int) if f.lines is None else f.lines for f in files.values()]
    sites = {k: at for file in files.values() for k, at in file.facts.get("sites", {}).items()}
    facts = {
        k: v for k, v in first.facts.items() if all(f.facts.get(k) == v for f in files.values())
    }
    labels = {role: label for f in reversed(files.values()) for role, label in f.labels.items()}
    labels |= {role: replace(labels[role], unit=unit) for role, (_, unit) in columns.items()}
    unused = [name for f in files.values() for name in f.without(*f.arrays.keys() - roles).unused]
    return replace(
        first,
        arrays={role: values for role, (values, _) in columns.items()},
        labels=labels,
        names=list(dict.fromkeys([*(labels[role].text for role in roles), *unused])),
        dims={},
        lines=np.concatenate(lines),
        facts=facts | ({"sites": sites} if sites else {}),
        files=list(files),
        file_of_row=np.repeat(np.arange(len(files), dtype=np.int32), counts),
    )


def _shared_roles(files: dict[str, FileArrays]) -> list[str]:
    shared = []
    for role in dict.fromkeys(role for file in files.values() for role in file.arrays):
        having = [name for name, file in files.items() if role in file.arrays]
        lacking = [name for name in files if name not in having]
        if not lacking or role == "I1":  # rays may lack I1 on some rows
            shared.append(role)
        elif role in _DISPENSABLE:
            warn(f"{_described(lacking)}: There is no {role}, so that of the others was not used.")
        else:
            what = f"column of {role}s" if role in INSTANTS else role.removeprefix(SELECTOR)
            raise InputError(
                f"{lacking[0]}: has no {what}, but {having[0]} has. Give all the same columns."
            )
    return shared


def _joined_column(files: dict[str, FileArrays], role: str) -> tuple[NDArray[Any], str]:
    """Return the values of all files in the unit of the first that states one, and that unit."""
    stating = {
        name: file
        for name, file in files.items()
        if role in file.arrays and (file.unit_of(role) or is_uncalibrated(file.labels[role].unit))
    }
    model_name, model = next(iter(stating.items()), ("", None))
    parts = []
    for name, file in files.items():
        values = file.arrays.get(role, np.broadcast_to(np.nan, file.row_count))
        if role in INSTANTS and values.dtype.kind in "fiu":  # each file may count from its own date
            stamps = calendars.decoded(values, file.labels[role].unit, file.labels[role].calendar)
            values = values if stamps is None else stamps
        if model and name in stating and file.unit_of(role) != model.unit_of(role):
            unit, target = file.unit_of(role), model.unit_of(role)
            if not (
                unit and target and unit.powers == target.powers and values.dtype.kind in "fiu"
            ):
                raise InputError(
                    f"{name}: {role} is in {file.labels[role].unit}, but in "
                    f"{model.labels[role].unit} in {model_name}. Give both in one unit."
                )
            values = values * (unit.size / target.size)
        parts.append(values)
    silent = [name for name, file in files.items() if role in file.arrays and name not in stating]
    if model and silent and role[0] != "y" and not role.endswith("_end"):
        warn(
            f"{_described(silent)}: {role} has no unit, and was taken to be in "
            f"{model.labels[role].unit}, as in {model_name}."
        )
    if role in INSTANTS and len({zone_in_name(f.labels[role].text) for f in files.values()}) > 1:
        raise InputError(
            f"{_described(list(files))}: their columns of {role} state different time zones. Give "
            "all in one zone, or write the zone in each stamp."
        )
    if len({part.dtype.kind.replace("i", "f").replace("u", "f") for part in parts}) > 1:
        if role in INSTANTS:
            odd = next(n for n, p in zip(files, parts, strict=True) if p.dtype != parts[0].dtype)
            raise InputError(
                f"{odd}: its {role} is not of the same kind as that of {next(iter(files))}. Give "
                "time stamps in all files, or numbers in all."
            )
        parts = [part.astype(str) for part in parts]
    having = model or next(file for file in files.values() if role in file.arrays)
    return np.concatenate(parts), having.labels[role].unit
