"""Picks one time, level or zone of a file, by its value or by its position."""

import datetime
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from vectomo.errors import InputError, warn
from vectomo.io.interpret.labels import Label, listed, parse_label
from vectomo.io.interpret.times import parse_time_stamps

Choice: TypeAlias = str | int | float | datetime.date | np.datetime64

# "time" and "level" also find the other usual names of those axes.
_SYNONYMS = {
    "time": "validtime timecounter oceantime times timestamp datetime solutiontime t frame",
    "level": "depth z lev plev pressurelevel isobaricinhpa height altitude airpressure",
}
_SINGLE_PRECISION = 1e-6  # a level typed as 0.494 must match the same level stored in 32 bits


def find_selector(key: str, labels: Sequence[Label]) -> int | None:
    """Return the position of the label that a key of `select` names, if there is one."""
    plain = parse_label(key).key
    for name in (plain, *_SYNONYMS.get(plain, "").split()):
        for position, label in enumerate(labels):
            if name and name in (label.key, label.standard_key):
                return position
    return None


def position_of(key: str, choice: Choice, count: int, values: NDArray[Any] | None = None) -> int:
    """Return which of `count` entries is chosen.

    '#N' is the position N, counted from 0, or from the end if negative. Anything else is looked
    up among `values`; a whole number that is not among them is a position too.
    """
    text = str(choice).strip()
    if values is not None and not text.startswith("#"):
        found = _matches(text, values)
        if found.size:
            return int(found[0])
    with suppress(ValueError):
        position = int(text.removeprefix("#"))
        if -count <= position < count:
            if values is not None and values.dtype.kind in "iuf" and not text.startswith("#"):
                warn(f"No {key} equals {text}, so position {text} was read: {values[position]:g}.")
            return position % count
    known = "" if values is None else f"one of {listed(map(as_text, values))}, or "
    raise InputError(f"has no {key} {text!r}. Give {known}a position from #0 to #{count - 1}.")


def as_text(value: Any) -> str:
    """Return a value of an axis as a user would type it."""
    if isinstance(value, np.datetime64):
        return str(np.datetime_as_string(value, unit="auto"))
    return f"{value:.7g}" if isinstance(value, float) and not value.is_integer() else str(value)


def _matches(text: str, values: NDArray[Any]) -> NDArray[Any]:
    with suppress(ValueError):
        if values.dtype.kind in "iuf":
            # Whole numbers must be equal, since seconds since 1970 differ only in late digits.
            tolerance = 0 if float(text).is_integer() else _SINGLE_PRECISION * abs(float(text))
            distance = np.abs(values - float(text))
            return np.flatnonzero(distance <= min(tolerance, np.nanmin(distance)))
        if values.dtype.kind == "U" and text in values:
            return np.flatnonzero(values == text)
        if not text.lstrip("-").isdecimal():
            stamps = values if values.dtype.kind == "M" else parse_time_stamps(values)
            return np.flatnonzero(stamps == parse_time_stamps(np.array([text]))[0])
    return np.empty(0, int)
