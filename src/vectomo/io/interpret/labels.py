"""Splits the name of a column or variable into a key and a unit."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo._types import Indices
from vectomo.io.interpret.units import is_uncalibrated, parse_unit

_BRACKETS = re.compile(r"\(([^()]*)\)|\[([^][]*)\]")
# Without brackets, only these count as units: in x_min or u_in, the last word is not one.
_UNIT_WORD = r"(?:[kcmnuµμ]?m|[muµμ]?s|ft|px|pix|pixels?|m?rad|radians?|deg|degrees?)"
_BARE_UNIT = re.compile(
    r"(?:[\W_]+(?:in[ _])?|(?<=angle)(?=deg|rad))"
    rf"({_UNIT_WORD}(?:[\W_]+(?:{_UNIT_WORD}|frame)(?:-1)?)?)\W*$"
    r"|(°)\W*$"
)
_LISTED_LABELS, _LISTED_LETTERS = 12, 30  # keeps a message to one paragraph


@dataclass(frozen=True)
class Label:
    """A name as a file spells it, and what it says."""

    text: str
    key: str = ""  # the letters and digits of the name, in lower case and without the unit
    unit: str = ""
    standard_key: str = ""  # the key of a NetCDF variable's CF standard_name
    calendar: str = ""  # that of a NetCDF variable whose unit counts from a date


@lru_cache(maxsize=4096)
def parse_label(text: str) -> Label:
    """Read a name such as ' Angle [deg]', 'X mm' or 'travel_time_ms'."""
    stated = [round_ or square for round_, square in _BRACKETS.findall(text)]
    name = _BRACKETS.sub("", text).lower().strip()
    if bare := _BARE_UNIT.search(name):
        stated.append(bare[1] or bare[2])
        name = name[: bare.start()]
    stated = [unit.strip().removeprefix("in ") for unit in stated]
    known = [unit for unit in stated if parse_unit(unit) or is_uncalibrated(unit)]
    is_magnitude = name.count("|") > 1  # |V| is not the component v
    key = "" if is_magnitude else "".join(re.findall(r"[^\W_]+", name))
    return Label(text.strip(), key, (known or stated or [""])[0])


def timelike(label: Label, role: str) -> Label:
    """Mark a column whose values, if not its name, show it to hold times or dates."""
    return label if label.standard_key else replace(label, standard_key=f"timelike{role}")


def distinct_texts(texts: NDArray[Any]) -> tuple[list[str], Indices]:
    """Return the distinct strings of an array, and which each entry is, without sorting them."""
    numbers: dict[str, int] = {}
    which = [numbers.setdefault(text, len(numbers)) for text in texts.ravel().tolist()]
    return list(numbers), np.array(which, int).reshape(texts.shape)


def listed(names: Iterable[str]) -> str:
    """Return the first few names, quoted, for a message."""
    shown = [repr(name[:_LISTED_LETTERS]) for name in names if name]
    more = ", ..." if len(shown) > _LISTED_LABELS else ""
    return ", ".join(shown[:_LISTED_LABELS]) + more or "no names"
