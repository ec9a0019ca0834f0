"""Cuts the numbers of a Tecplot zone into its variables."""

import math
import re
from dataclasses import dataclass, field

import numpy as np

from vectomo._types import Reals
from vectomo.errors import InputError

_SIGNIFICANT = 3  # standard deviations of a vote by chance


@dataclass
class Zone:
    """The settings of a ZONE record, and the numbers that follow it."""

    settings: dict[str, str]
    batches: list[Reals] = field(default_factory=list)
    first_line_length: int = 0

    def count(self, *keys: str) -> int | None:
        """Return the first of these settings that is stated, as a number."""
        stated = (self.settings[key] for key in keys if key in self.settings)
        return next((int(text) for text in stated if text.isdecimal()), None)


def _listed(text: str) -> list[int]:
    """Return the positions of the variables in a list such as 1,3-5."""
    ranges = re.findall(r"(\d+)(?:\s*-\s*(\d+))?", text)
    return [k for first, last in ranges for k in range(int(first) - 1, int(last or first))]


def columns_of(zone: Zone, number: int, width: int, earlier: list[list[Reals]]) -> list[Reals]:
    """Cut a zone's stream of numbers into its variables."""
    values, settings = np.concatenate(zone.batches or [np.empty(0)]), zone.settings
    borrowed: dict[int, Reals] = {}
    shared = re.findall(r"\[([^]]*)\](?:\s*=\s*(\d+))?", settings.get("VARSHARELIST", ""))
    if _listed(settings.get("D", "")):  # the older way to repeat variables of the zone before
        shared.append((settings["D"], ""))
    for listed, source in shared:
        if not 0 < int(source or number - 1) < number:
            raise InputError(f"zone {number} shares variables with a zone that is not before it.")
        borrowed |= {
            k: earlier[int(source or number - 1) - 1][k] for k in _listed(listed) if k < width
        }
    passive = _listed(settings.get("PASSIVEVARLIST", ""))
    present = [k for k in range(width) if k not in borrowed and k not in passive]
    packing = settings.get("DATAPACKING", settings.get("F", "")).upper()
    by_point = "POINT" in packing or (not packing and _runs_by_point(zone, values, len(present)))
    shape = [zone.count(key) or 1 for key in "KJI"]
    is_element = packing.startswith("FE") or settings.get("ZONETYPE", "").upper().startswith("FE")
    if is_element:  # the numbers after the values say which nodes each element has
        nodes, cells = zone.count("NODES", "N", "I") or 0, zone.count("ELEMENTS", "E", "J") or 0
    else:
        nodes, cells = math.prod(shape), math.prod(max(size - 1, 1) for size in shape)
        if by_point or not settings.keys() & set("IJK"):
            nodes = max(nodes, math.ceil(values.size / max(len(present), 1)))
    centred = _centred(settings.get("VARLOCATION", ""))
    sizes = [cells if k in centred else nodes for k in present]
    if values.size < sum(sizes) or (values.size > sum(sizes) and not is_element):
        raise InputError(
            f"Tecplot zone {number} has {values.size:,} values where its header announces "
            f"{sum(sizes):,}. The file may be truncated: save it again."
        )
    values = values[: sum(sizes)]
    if by_point and not centred:
        parts = list(values.reshape(nodes, len(present)).T)
    else:
        parts = np.split(values, np.cumsum(sizes)[:-1])
    own = dict(zip(present, parts, strict=False)) | borrowed
    return [own.get(k, np.broadcast_to(np.nan, nodes)) for k in range(width)]


def _runs_by_point(zone: Zone, values: Reals, width: int) -> bool:
    """Old releases pack by point unless told, and new ones by block, so the values must decide.

    A value is most like that of the same variable at the next node: `width` places on if the zone
    runs by point, and one place on if it runs by block.
    """
    if "CELLCENTERED" in zone.settings.get("VARLOCATION", "").upper():
        return False
    first = values[: -max(width, 1)]
    with np.errstate(invalid="ignore"):
        next_one, next_row = (np.abs(values[k:][: first.size] - first) for k in (1, width))
    lead = int(np.sum(next_row < next_one)) - int(np.sum(next_one < next_row))
    if abs(lead) > _SIGNIFICANT * math.sqrt(first.size):
        return lead > 0
    return zone.first_line_length == width


def _centred(locations: str) -> list[int]:
    """Return the positions of the variables that have a value per cell, not per node."""
    if "[" in locations:
        return _listed(",".join(re.findall(r"(?i)\[([^]]*)\]\s*=\s*CELLCENTERED", locations)))
    return [k for k, word in enumerate(re.findall(r"\w+", locations)) if word.upper() != "NODAL"]


def at_one_location(table: list[Reals], zone: Zone, wanted: set[int]) -> list[Reals]:
    """If a wanted variable has a value per cell, average those on the nodes over each cell."""
    size = min(table[k].size for k in wanted or {0})
    shape = [n for key in "KJI" if (n := zone.count(key) or 1) > 1]
    columns = []
    for k, values in enumerate(table):
        if values.size > size and values.size == math.prod(shape):
            values = values.reshape(shape)
            for axis in range(len(shape)):
                values = (np.delete(values, 0, axis) + np.delete(values, -1, axis)) / 2
        if values.size != size and k in wanted:
            raise InputError("has cell-centred values in a finite-element zone. Export nodal ones.")
        columns.append(values.ravel() if values.size == size else np.full(size, np.nan))
    return columns
