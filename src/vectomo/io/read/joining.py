"""Joins the flat columns of several files, in the units of the first."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo.errors import InputError, warn
from vectomo.io.interpret import calendars
from vectomo.io.interpret.instants import stated_zone
from vectomo.io.interpret.labels import Label
from vectomo.io.interpret.roles import INSTANTS, NAMES
from vectomo.io.interpret.units import is_uncalibrated
from vectomo.io.read.file_arrays import FileArrays
from vectomo.io.read.request import SELECTOR

# A record can do without these, if only some of its files have them.
_DISPENSABLE = ("sigma", "sigma0", "sigma1", "sigma2", "range", "step", *NAMES)
_SHARED_NOTES = ("projection_origin", "projected_on_a_sphere", "radial_length")


def joined(files: dict[str, FileArrays]) -> FileArrays:
    """Return the rows of all files, which are given by name."""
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
    files = _with_zones_by_row(files)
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


def _with_zones_by_row(files: dict[str, FileArrays]) -> dict[str, FileArrays]:
    """A zone in a file's header holds for that file alone."""
    zones = {name: stated_zone(file, INSTANTS) for name, file in files.items()}
    if len(set(zones.values())) == 1 or any("time_zone" in f.arrays for f in files.values()):
        return files
    return {
        name: replace(
            file,
            arrays=file.arrays | {"time_zone": np.full(file.row_count, zones[name])},
            labels=file.labels | {"time_zone": Label("")},
        )
        for name, file in files.items()
    }


def _shared_roles(files: dict[str, FileArrays]) -> list[str]:
    shared = []
    for role in dict.fromkeys(role for file in files.values() for role in file.arrays):
        having = [name for name, file in files.items() if role in file.arrays]
        lacking = [name for name in files if name not in having]
        if not lacking or role == "I1":  # rays may lack I1 on some rows
            shared.append(role)
        elif role in _DISPENSABLE:
            warn(f"{described(lacking)}: There is no {role}, so that of the others was not used.")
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
            f"{described(silent)}: {role} has no unit, and was taken to be in "
            f"{model.labels[role].unit}, as in {model_name}."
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


def described(names: Sequence[str]) -> str:
    """Name some files in a message."""
    others = len(names) - 1
    return names[0] + (f" and {others:,} more file{'s' * (others > 1)}" if others else "")
