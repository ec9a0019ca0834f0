"""Decides which rows of a record belong to one frame."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vectomo._types import Indices, Reals
from vectomo.errors import warn
from vectomo.io.interpret.clock_jumps import past_midnight, past_summer_time
from vectomo.io.interpret.instants import Instants, instants_of
from vectomo.io.interpret.roles import role_of_key
from vectomo.io.read.file_arrays import FileArrays
from vectomo.measurement.paths import LABELS


def frames_of(file: FileArrays, ends: Sequence[Reals]) -> Instants | None:
    """Return each row's instant, or None if the record is one frame."""
    instants = instants_of(file)
    if (file.is_stored and instants) or (instants is None and file.file_of_row is None):
        return instants
    if instants and instants.roles == ["frame"] and not (instants.is_clock or instants.is_local):
        return instants
    path = _paths(ends)
    if instants is None:
        return _by_file(file, path)
    role, values = instants.roles[0], instants.values
    if _is_doubtful(file, instants) and not _is_borne_out(file, instants, path):
        return frames_of(file.without(*instants.roles), ends)
    if instants.is_clock:
        return replace(instants, values=past_midnight(values, path))
    if role != "frame" and 1 < values.size == np.unique(values).size == path.max() + 1:
        warn(
            f"The column {file.labels[role].text!r} differs on every row, so all rows were taken "
            "as one frame. Add a column `frame` to group them."
        )
        return None
    if instants.is_local:
        return replace(instants, values=past_summer_time(values, path))
    return instants


def _paths(ends: Sequence[Reals]) -> Indices:
    """Number the distinct paths."""
    start, end = (np.unique(x + 1j * y, return_inverse=True)[1] for x, y in (ends[:2], ends[2:]))
    return np.unique(start * start.size + end, return_inverse=True)[1]


def _is_doubtful(file: FileArrays, instants: Instants) -> bool:
    """A column `t` may be a temperature, and one of dates may be those of a calibration."""
    role, *others = instants.roles
    if others and others != ["time_zone"]:
        return False
    if role in ("time", "date"):
        label = file.labels[role]
        return label.standard_key.startswith("timelike") and role_of_key(label.key) != role
    return role != "frame"


def _is_borne_out(file: FileArrays, instants: Instants, path: Indices) -> bool:
    """Times must tell repeated paths apart. Sensors that sway repeat only by their labels."""
    if instants.roles[0] == "time" and path.max() + 1 == path.size:
        return True
    if _tells_repeats_apart(instants, path):
        return True
    if not file.arrays.keys() >= set(LABELS):
        return False
    source, receiver = (np.unique(file.arrays[role], return_inverse=True)[1] for role in LABELS)
    return _tells_repeats_apart(instants, source * source.size + receiver)


def _tells_repeats_apart(instants: Instants, path: Indices) -> bool:
    order = np.argsort(path, kind="stable")
    values, same_path = instants.values[order], np.diff(path[order]) == 0
    rises, falls = (values[1:] > values[:-1]) & same_path, (values[1:] < values[:-1]) & same_path
    is_time = instants.is_clock or values.dtype.kind == "M"
    return bool((rises | falls).any() if is_time else rises.any() and not falls.any())


def _by_file(file: FileArrays, path: Indices) -> Instants | None:
    """Files without times are frames if they repeat each other's paths, and else parts of one."""
    assert file.file_of_row is not None
    if np.unique(path + path.size * file.file_of_row.astype(int)).size == path.max() + 1:
        return None
    warn(
        "The files state no times and repeat each other's paths, so each was taken as one frame, "
        "in the order given. Add a column `frame` if that is wrong."
    )
    return Instants(file.file_of_row, [])
