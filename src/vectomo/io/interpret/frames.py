"""Decides which rows of a record belong to one frame."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo._types import Indices, Reals
from vectomo.errors import warn
from vectomo.io.interpret.clock_jumps import past_midnight, past_summer_time
from vectomo.io.interpret.instants import Instants, instants_of
from vectomo.io.interpret.roles import INSTANTS, role_of_key
from vectomo.io.read.file_arrays import FileArrays
from vectomo.measurement.paths import LABELS

_PARTS = ("day", "day_of_year", "hour", "minute", "second")  # alone, these may be anything


def frames_of(file: FileArrays, ends: Sequence[Reals]) -> Instants | None:
    """Return each row's instant, or None if the record is one frame."""
    frame = file.arrays.get("frame")
    is_plain = frame.dtype.kind != "U" if frame is not None else not file.arrays.keys() & INSTANTS
    if is_plain and (frame is not None or file.file_of_row is None):
        return instants_of(file)
    path = _paths(ends)
    file = file.without(*(role for role in INSTANTS if _is_something_else(file, role, path)))
    instants = instants_of(file)
    if instants and instants.roles[0] in _PARTS and len(instants.roles) == 1:
        instants = instants if _tells_repeats_apart(file, instants.values, path) else None
    if instants is None:
        return None if file.file_of_row is None else _by_file(file.file_of_row, path)
    role, values = instants.roles[0], instants.values
    if instants.is_clock:
        return replace(instants, values=past_midnight(values, path))
    if role != "frame" and 1 < values.size == np.unique(values).size == path.max() + 1:
        warn(
            f"The column {file.labels[role].text!r} differs on every row, so all rows were taken "
            "as one frame. Add a column `frame` to group them."
        )
        return None
    if instants.is_local and not file.is_stored:
        return replace(instants, values=past_summer_time(values, path))
    return instants


def _paths(ends: Sequence[Reals]) -> Indices:
    """Number the distinct paths."""
    start, end = (np.unique(x + 1j * y, return_inverse=True)[1] for x, y in (ends[:2], ends[2:]))
    return np.unique(start * start.size + end, return_inverse=True)[1]


def _is_something_else(file: FileArrays, role: str, path: Indices) -> bool:
    """A column `t` may be a temperature, and one of dates may be those of a calibration."""
    if role not in file.arrays:
        return False
    values, label = file.arrays[role], file.labels[role]
    if role == "step":
        return values.dtype.kind == "U" or not _tells_repeats_apart(file, values, path)
    if not label.standard_key.startswith("timelike") or role_of_key(label.key) == role:
        return False
    has_partner = bool(file.arrays.keys() & {"date", "time", "hour"} - {role})
    if role == "frame" or has_partner or (role == "time" and path.max() + 1 == path.size):
        return False
    return not _tells_repeats_apart(file, values, path)


def _tells_repeats_apart(file: FileArrays, values: NDArray[Any], path: Indices) -> bool:
    """Return whether stamps differ, or numbers rise, where a path repeats."""
    if path.max() + 1 == path.size and file.arrays.keys() >= set(LABELS):  # the sensors sway
        source, receiver = (np.unique(file.arrays[r], return_inverse=True)[1] for r in LABELS)
        path = source * source.size + receiver
    order = np.argsort(path, kind="stable")
    repeats = np.flatnonzero(np.diff(path[order]) == 0)
    before, after = values[order[repeats]], values[order[repeats + 1]]
    falls = values.dtype.kind in "fiu" and np.any(after < before)
    return bool(np.any((after > before) | (after < before)) and not falls)


def _by_file(file_of_row: Indices, path: Indices) -> Instants | None:
    """Files without times are frames if they repeat each other's paths, and else parts of one."""
    if np.unique(path + path.size * file_of_row.astype(int)).size == path.max() + 1:
        return None
    warn(
        "The files state no times and repeat each other's paths, so each was taken as one frame, "
        "in the order given. Add a column `frame` if that is wrong."
    )
    return Instants(file_of_row, [])
