"""The units of a result, from those that its data stated. They are spelt as in UDUNITS."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any

from vectomo.components import quantities_in

DEGREE = "degree"
_FACTOR = re.compile(r"(/?)\s*([^\W\d]+)\^?(-?\d+)?")


def stated_units(notes: Mapping[str, Any]) -> dict[str, str]:
    """Return the units by column that a provenance or a result's details state."""
    stated = notes.get("units")
    found = stated.items() if isinstance(stated, Mapping) else ()
    return {name: unit for name, unit in found if unit and isinstance(unit, str)}


def length_unit(provenance: Mapping[str, Any]) -> str | None:
    """Return the unit of the coordinates, if it is known."""
    if provenance.get("projection_origin") is not None:
        return "m"
    stated = stated_units(provenance)
    columns = ("x_start", "y_start", "x_end", "y_end", "x", "y", "offset")
    unit = next((stated[name] for name in columns if name in stated), None)
    return DEGREE if unit and unit.startswith("deg") else unit


def field_unit(provenance: Mapping[str, Any]) -> str | None:
    """Return the unit of the field and of the signal's speed, if it is known."""
    stated, length = stated_units(provenance), length_unit(provenance)
    return (
        stated.get("radial_velocity")
        or quotient(length, stated.get("travel_time"))
        or quotient(stated.get("I0"), length)
    )


def result_units(provenance: Mapping[str, Any], columns: Collection[str]) -> dict[str, str]:
    """Return the unit of each of a result's columns that the data's units determine."""
    length, field = length_unit(provenance), field_unit(provenance)
    rules = {"speed": field, "field": field, "ratio": "1"}
    units = {"x": length, "y": length, "frame": stated_units(provenance).get("frame")}
    for quantity in quantities_in(columns):
        units |= dict.fromkeys((*quantity.names, *quantity.std_names), rules[quantity.unit])
    return {name: unit for name, unit in units.items() if unit and name in columns}


def quotient(above: str | None, below: str | None) -> str | None:
    """Return one unit over another, such as "m s-1", if both are known."""
    if not (above and below):
        return None
    powers = _powers(above)
    powers.subtract(_powers(below))
    return " ".join(f"{name}{'' if n == 1 else n}" for name, n in powers.items() if n) or "1"


def readable(unit: str | None) -> str:
    """Return a unit as people write it, such as "m/s". That of a ratio is empty."""
    powers = _powers(unit or "")
    above, below = (
        [name + {1: "", 2: "²", 3: "³"}.get(abs(n), f"^{abs(n)}") for name, n in part]
        for part in ([(k, n) for k, n in powers.items() if n * sign > 0] for sign in (1, -1))
    )
    return "/".join([" ".join(above) or "1", *below]) if below else " ".join(above)


def _powers(unit: str) -> Counter[str]:
    powers: Counter[str] = Counter()
    for slash, name, digits in _FACTOR.findall(unit):
        powers[name] += int(digits or 1) * (-1 if slash else 1)
    return powers
