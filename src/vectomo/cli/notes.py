"""The lines of a summary that come from a provenance or a result's details."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from vectomo.units import length_unit, quotient, readable, stated_units

_PERCENTAGES = ("noise", "residual", "potential_share")
_LABELS = {"values": "used of I0, I1"}
_STATED_ELSEWHERE = ("units", "time_unit", "radial_length", "changes")
_LISTED_ITEMS = 6  # a longer list is counted; the file holds it whole
_TERMS = ("speed", "anisotropy")  # each has a drift and a memory of its own
_LISTED_NAMES = 30
_LONGER_TIMES = {"days": 86_400, "h": 3600, "min": 60}


def with_notes(facts: dict[str, str], notes: Mapping[str, Any]) -> dict[str, str]:
    """Return the facts, and after them the notes that they do not already state."""
    lines, units = dict(facts), _units_of(notes)
    for name, value in notes.items():
        label = _LABELS.get(name, name.replace("_", " "))
        if name == "projection_origin" and np.shape(value) == (2,):
            lines["origin (lon, lat)"] = "{:.9g}, {:.9g}; x and y are metres from it".format(*value)
        elif name in ("sites", "unused_columns") and isinstance(value, Mapping | list | tuple):
            more = len(value) - _LISTED_NAMES
            names = ", ".join(map(str, list(value)[:_LISTED_NAMES])) or "none"
            lines[label] = names + f", and {more:,} more" * (more > 0)
        elif name == "values" and np.shape(value) == (3,):
            lines[f"{label}, I2"] = text_of(value)
        elif name == "changes" and value is True:
            lines[label] = "each value is less its mean over time"
        elif name in units and _are_numbers(value):
            lines.setdefault(label, _measure(value, units[name]))
        elif name not in _STATED_ELSEWHERE:
            lines.setdefault(label, text_of(value, name in _PERCENTAGES))
    return lines


def in_unit(text: str, unit: str | None) -> str:
    """Put a unit after numbers, if it is known."""
    return f"{text} {readable(unit)}".rstrip()


def _units_of(notes: Mapping[str, Any]) -> dict[str, str | None]:
    """Return the unit of each of a method's findings that has one."""
    stated, length = stated_units(notes), length_unit(notes)
    time = notes.get("time_unit")
    time = stated.get("frame", time) if time == "frame" else time
    field = next((stated[name] for name in ("f1", "f11", "speed") if name in stated), None)
    units = {"drift": quotient(length, time) or (time and f"per {time}"), "memory": time}
    units |= {f"{term}_{name}": unit for term in _TERMS for name, unit in units.items()}
    units |= dict.fromkeys(("scale", "grid_step", "smoothing"), length)
    return units | dict.fromkeys(("amplitude", "speed_amplitude", "site_error_std"), field)


def _are_numbers(value: object) -> bool:
    items = value if isinstance(value, list | tuple | np.ndarray) else [value]
    return len(items) > 0 and all(isinstance(item, Real) for item in items)


def _measure(value: Any, unit: str | None) -> str:
    text = in_unit(text_of(value), "frames" if unit == "frame" else unit)
    if unit == "s" and isinstance(value, Real) and np.isfinite(float(value)):
        for name, seconds in _LONGER_TIMES.items():
            if float(value) >= 2 * seconds:
                return f"{text} ({float(value) / seconds:.3g} {name})"
    return text


def text_of(value: object, percentage: bool = False) -> str:
    """Return a short form of a number, a list or a mapping."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or (isinstance(value, Mapping | list | tuple) and not value):
        return "none"
    if isinstance(value, Mapping | list | tuple):
        is_nested = isinstance(value, Mapping) and any(
            isinstance(item, Mapping | list) for item in value.values()
        )
        if is_nested:  # as the findings are; the warnings describe them
            return ", ".join(str(key).replace("_", " ") for key in value)
        if len(value) > _LISTED_ITEMS:
            return f"{len(value):,} entries"
        if isinstance(value, Mapping):
            return ", ".join(f"{key} {text_of(item)}" for key, item in value.items())
        items = [text_of(item, percentage) for item in value]
        return ("; " if any("," in item for item in items) else ", ").join(items)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{100 * value:.3g}%" if percentage else _rounded(value)
    return f"{value:,}" if isinstance(value, int) else str(value)


def _rounded(value: float) -> str:
    """Four digits, with no exponent for such numbers as 25,000."""
    return f"{float(f'{value:.4g}'):,.0f}" if 9999 < abs(value) < 1e9 else f"{value:.4g}"
