"""What a reader takes from a file, whatever its format."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo._types import Indices, Mask, Reals
from vectomo.errors import InputError, warn
from vectomo.io.interpret.labels import Label, listed
from vectomo.io.interpret.units import Unit, is_uncalibrated, parse_unit, spelt
from vectomo.io.interpret.vendors import Vendor, vendor_of
from vectomo.io.read.request import SELECTOR, Kind, Request
from vectomo.io.read.selection import position_of
from vectomo.measurement.ray_checks import RayError


class LocatedError(InputError):
    """The message already names the one file of a record that is at fault."""


@dataclass(frozen=True, eq=False)
class FileArrays:
    """A file's arrays by role, and what the file says about them."""

    kind: Kind
    request: Request
    arrays: dict[str, NDArray[Any]]
    labels: dict[str, Label]
    #: The names of all that the file holds, as it spells them.
    names: Sequence[str] = ()
    #: The columns of a table without known names, each with its label.
    unnamed: Sequence[tuple[Label, Reals]] = ()
    #: The attributes with which a stored file describes itself.
    notes: dict[str, Any] = field(default_factory=dict)
    #: The names of each array's dimensions, if the format has any.
    dims: dict[str, tuple[str, ...]] = field(default_factory=dict)
    #: Each row's line in a text file.
    lines: Indices | None = None
    #: The text above a table.
    title: str = ""
    #: What the file states beside its arrays, as notes for a provenance.
    facts: dict[str, Any] = field(default_factory=dict)
    #: The names of the files that were joined, and the one that each row came from.
    files: Sequence[str] = ()
    file_of_row: Indices | None = None

    @property
    def row_count(self) -> int:
        """The length of flat columns."""
        return max((values.size for values in self.arrays.values()), default=0)

    @property
    def unused(self) -> list[str]:
        """The names of the columns or variables that have no role."""
        used = {label.text for label in self.labels.values()} | self.notes.keys()
        return [] if self.is_stored else [n for n in self.names if n and n not in used]

    @property
    def vendor(self) -> Vendor:
        """The program that wrote the file."""
        return vendor_of(f"{self.title}\n{' '.join(self.names)}")

    @property
    def is_stored(self) -> bool:
        """Whether vectomo wrote the file, so that its values need no repair."""
        return "vectomo_kind" in self.notes

    def unit_of(self, role: str) -> Unit | None:
        """Return the unit that the file states for a role."""
        return parse_unit(self.labels[role].unit) if role in self.labels else None

    def stated_units(self, *roles: str) -> dict[str, str]:
        """Return the known units that the file states for these roles, as UDUNITS spells them."""
        present = (role for role in roles if role in self.arrays and self.unit_of(role))
        return {role: spelt(self.labels[role].unit) for role in present}

    def without(self, *roles: str) -> FileArrays:
        """Take these roles away, so that their columns count as unused."""
        arrays = {role: values for role, values in self.arrays.items() if role not in roles}
        labels = {role: label for role, label in self.labels.items() if role not in roles}
        return replace(self, arrays=arrays, labels=labels)

    def without_empty(self, roles: Sequence[str]) -> FileArrays:
        """Take away those of these roles that have no value, as a template's spare columns."""
        present = {role: self.arrays[role] for role in roles if role in self.arrays}
        blank = {r: v == "" if v.dtype.kind == "U" else np.isnan(v) for r, v in present.items()}
        return self.without(*(role for role, cells in blank.items() if cells.size and cells.all()))

    def with_rows(self, rows: Mask) -> FileArrays:
        """Keep some rows of a table."""
        return replace(
            self,
            arrays={r: v[rows] if v.shape == rows.shape else v for r, v in self.arrays.items()},
            unnamed=[(label, values[rows]) for label, values in self.unnamed],
            lines=None if self.lines is None else self.lines[rows],
            file_of_row=None if self.file_of_row is None else self.file_of_row[rows],
        )

    def note(self, name: str, default: Any) -> Any:
        """Return a note that was stored as JSON."""
        try:
            value = json.loads(self.notes[name])
        except (KeyError, TypeError, ValueError):
            return default
        return value if isinstance(value, type(default)) else default

    def named_by_position(self, *orders: Sequence[str], quiet: bool = False) -> FileArrays:
        """Give the unnamed columns the remaining roles of the order that has as many."""
        if not self.unnamed:
            return self
        remaining = [[role for role in order if role not in self.arrays] for order in orders]
        fitting = [order for order in remaining if len(order) == len(self.unnamed)]
        if not fitting:
            raise InputError(
                f"its {len(self.unnamed)} columns have no known names (it holds "
                f"{listed(self.names)}). Add a header line that names {', '.join(orders[0])}, or "
                f"give the roles by name or number (--column {orders[0][0]}=1)."
            )
        taken = dict(zip(fitting[0], self.unnamed, strict=True))
        if any(label.text for label, _ in self.unnamed):
            given = ", ".join(f"{label.text!r} as {role}" for role, (label, _) in taken.items())
            warn(
                f"The columns have no known names, and were taken to be {', '.join(taken)} by "
                f"position: {given}. To change that, give --column ROLE=NAME."
            )
        elif not quiet:
            warn(f"The columns have no known names, and were taken to be {', '.join(taken)}.")
        return replace(
            self,
            arrays=self.arrays | {role: values for role, (_, values) in taken.items()},
            labels=self.labels | {role: label for role, (label, _) in taken.items()},
            unnamed=(),
        )

    def require(self, roles: Sequence[str]) -> None:
        """Refuse a file that lacks one of these roles."""
        missing = [role for role in roles if role not in self.arrays]
        if missing:
            raise InputError(
                f"has no {' and no '.join(missing)} (it holds {listed(self.names)}). Name its "
                f"columns or arrays {', '.join(roles)}, or give --column {missing[0]}=NAME."
            )

    def in_one_unit(self, *roles: str) -> FileArrays:
        """Convert these roles to the unit of the first of them that states one."""
        stated = [r for r in roles if r in self.arrays and self.labels[r].unit not in ("", "-")]
        stated = [r for r in stated if self.unit_of(r) or is_uncalibrated(self.labels[r].unit)]
        arrays, labels = dict(self.arrays), dict(self.labels)
        for role in stated[1:]:
            unit, target = self.unit_of(role), self.unit_of(stated[0])
            if unit == target:
                continue
            own, shared = labels[role].unit, labels[stated[0]].unit
            found = f"{stated[0]} is in {shared} but {role} is in {own}"
            if unit is None or target is None or unit.powers != target.powers:
                raise InputError(f"{found}. Give both in one unit.")
            warn(f"{found}, so {role} was converted to {shared}.")
            arrays[role] = arrays[role] * (unit.size / target.size)
            labels[role] = replace(labels[role], unit=shared)
        return replace(self, arrays=arrays, labels=labels)

    def with_rows_selected(self) -> FileArrays:
        """Keep the rows of a table that `select` asks for."""
        table = self
        for key, choice in self.request.select.items():
            if SELECTOR + key not in table.arrays:
                raise InputError(f"has no {key!r} to select from (it holds {listed(self.names)}).")
            column = table.arrays[SELECTOR + key]
            values = np.unique(column)
            rows = column == values[position_of(key, choice, values.size, values)]
            table = table.with_rows(rows)
        kept = {role: v for role, v in table.arrays.items() if not role.startswith(SELECTOR)}
        return replace(table, arrays=kept)

    @contextmanager
    def rows_as_lines(self) -> Iterator[None]:
        """Within this, an error about a row of a text table names its line instead."""
        try:
            yield
        except RayError as error:
            if self.lines is None:
                raise
            line = self.lines[error.position]
            message = f"line {line}: " * bool(line) + error.complaint
            if self.file_of_row is None:
                raise InputError(message) from None
            name = self.files[self.file_of_row[error.position]]
            raise LocatedError(f"{name}: {message}") from None
