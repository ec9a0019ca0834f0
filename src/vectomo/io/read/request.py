"""What a reader asks of a file: the kinds of data it can use, and the user's options."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np

from vectomo._types import Progress, no_progress
from vectomo.errors import InputError
from vectomo.io.interpret import roles
from vectomo.io.interpret.labels import Label, listed, parse_label
from vectomo.io.interpret.paired_names import with_paired_names
from vectomo.io.read.selection import Choice, find_selector

Columns: TypeAlias = Mapping[str, str | int]
Missing: TypeAlias = float | Sequence[float]
Select: TypeAlias = Mapping[str, Choice]

#: The column that a key of `select` names gets this prefix and the key as its role.
SELECTOR = "select:"
#: The roles whose values may be text.
_TEXT_ROLES = (*roles.FLAGS, *roles.INSTANTS, *roles.NAMES)
_IGNORE = "ignore"
# These roles are no sign of a header, since their names also occur in titles.
_COMMON_WORDS = (*roles.NAMES, *roles.INSTANTS, "status", "speed", "range", "elevation", "sigma")
# Two of these make a header that is taken at its word: what it lacks is not filled by position.
_PLAIN_KEYS = {"lon", "lat", "longitude", "latitude", "vx", "vy"}
_PLAIN_KEYS |= {parse_label(role).key for role in roles.ROLES if role not in _COMMON_WORDS}


@dataclass(frozen=True)
class Kind:
    """A kind of data, by the roles that a file must have and those that it may have."""

    name: str
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    #: If there are any, an incomplete file is of this kind exactly if it has one of these roles.
    telling: tuple[str, ...] = ()


@dataclass(frozen=True)
class Assignment:
    """The position and the label of each role in a file."""

    kind: Kind
    positions: dict[str, int]
    labels: dict[str, Label]
    #: The columns from which a table without known names fills its other roles, in order.
    unnamed: list[int]


@dataclass(frozen=True)
class Request:
    """The kinds of data that are wanted, the preferred one first, and how to read them."""

    kinds: tuple[Kind, ...]
    columns: Columns = field(default_factory=dict)
    missing: tuple[float, ...] = ()
    select: Select = field(default_factory=dict)
    progress: Progress = no_progress

    @classmethod
    def of(
        cls,
        kinds: Iterable[Kind],
        columns: Columns | None = None,
        missing: Missing | None = None,
        select: Select | None = None,
        progress: Progress | None = None,
    ) -> Request:
        """Check the options that all public readers share."""
        kinds = tuple(kinds)
        for name, option in (("columns", columns), ("select", select)):
            if not isinstance(option, Mapping | None):
                raise InputError(f"{name} must be a mapping of names to values, not {option!r}.")
        known = list(dict.fromkeys(r for k in kinds for r in (*k.required, *k.optional)))
        for role in columns or ():
            if role != _IGNORE and roles.role_of(parse_label(str(role))) not in known:
                raise InputError(
                    f"no role is named {role!r}. Write ROLE=NAME, with one of the roles "
                    f"{', '.join(known)} or {_IGNORE}."
                )
        try:
            markers = np.ravel(np.asarray(() if missing is None else missing, float))
        except (TypeError, ValueError):
            raise InputError(f"missing must be one or more numbers, not {missing!r}.") from None
        options = dict(columns or {}), tuple(markers.tolist()), dict(select or {})
        return cls(kinds, *options, progress or no_progress)

    def count_known(self, names: Iterable[str]) -> int:
        """Return how many different roles these names stand for."""
        stated = {str(name).strip(): role for role, name in self.columns.items()}
        labels = with_paired_names([parse_label(name) for name in names])
        found = {stated.get(label.text) or roles.role_of(label) for label in labels}
        return len(found - {None, *_COMMON_WORDS})

    def assign(self, labels: Sequence[Label], *, is_table: bool = False) -> Assignment:
        """Give the labels their roles: first those that the user stated, then the known names."""
        positions, chosen = self._stated(labels)
        labels = with_paired_names(labels, compass="u" not in self.kinds[0].required)
        free = [Label("") if k in positions.values() else label for k, label in enumerate(labels)]
        candidates = {
            kind: roles.find_roles(free, {*kind.required, *kind.optional} - positions.keys())
            for kind in self.kinds
        }

        def completeness(kind: Kind) -> tuple[bool, bool, int]:
            present = {*positions, *candidates[kind]}
            if present.issuperset(kind.required):
                return True, True, 0
            is_told = bool(present & set(kind.telling))
            return False, is_told, len(present & set(kind.required)) * (is_told or not kind.telling)

        kind = max(self.kinds, key=completeness)
        for role, found in candidates[kind].items():
            positions[role] = roles.only_one(role, found, labels)
            chosen[role] = _with_implied_unit(labels[positions[role]])
        if "u" in candidates[kind]:
            roles.warn_of_other_velocities(free, chosen["u"])
        for key in self.select:
            if (position := find_selector(key, labels)) is not None:
                positions[SELECTOR + key], chosen[SELECTOR + key] = position, labels[position]
        is_plain = sum(label.key in _PLAIN_KEYS for label in free) > 1
        by_position = is_table and not completeness(kind)[0] and not is_plain
        unnamed = [k for k in range(len(labels)) if by_position and k not in positions.values()]
        positions.pop(_IGNORE, None)
        return Assignment(kind, positions, chosen, unnamed)

    def _stated(self, labels: Sequence[Label]) -> tuple[dict[str, int], dict[str, Label]]:
        positions: dict[str, int] = {}
        chosen: dict[str, Label] = {}
        for text, name in self.columns.items():
            spelled = _with_implied_unit(parse_label(text))
            role, position = roles.role_of(spelled) or _IGNORE, _position_of(name, labels)
            if position in positions.values():
                raise InputError(f"the column {name!r} is given two roles. Give it one.")
            label = _with_implied_unit(labels[position])
            positions[role], chosen[role] = (
                position,
                replace(label, unit=spelled.unit or label.unit, standard_key=""),
            )
        return positions, chosen


def may_be_text(role: str) -> bool:
    """Return whether the values of a role may be other than numbers."""
    return role in _TEXT_ROLES or role.startswith(SELECTOR)


def _with_implied_unit(label: Label) -> Label:
    """Longitude and latitude are in degrees, whether or not the file says so."""
    role = roles.role_of(label) or ""
    is_position = role[:1] in ("x", "y") and role not in roles.INSTANTS
    keys = label.key + " " + label.standard_key
    return replace(label, unit="deg") if is_position and ("lon" in keys or "lat" in keys) else label


def _position_of(name: str | int, labels: Sequence[Label]) -> int:
    text = str(name).strip()
    key = parse_label(text).key
    exact = [k for k, label in enumerate(labels) if label.text == text]
    if not exact and text.isdecimal() and 1 <= int(text) <= len(labels):
        return int(text) - 1
    similar = [
        k for k, label in enumerate(labels) if key and key in (label.key, label.standard_key)
    ]
    found = exact or similar
    if len(found) != 1:
        raise InputError(
            f"has {'several columns' if found else 'no column or variable'} {text!r} (it holds "
            f"{listed(label.text for label in labels)}). Give one of those, or a column's number "
            f"from 1 to {len(labels)}."
        )
    return found[0]
