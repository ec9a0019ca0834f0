"""Reads Tecplot's ASCII format: ordered and finite-element zones, by point or by block."""

import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from vectomo import limits
from vectomo._types import Reals
from vectomo.errors import InputError
from vectomo.io.file_arrays import FileArrays
from vectomo.io.formats.text import open_text
from vectomo.io.formats.variables import Variable, gather
from vectomo.io.labels import parse_label
from vectomo.io.request import Request

_QUOTED = r'"(?:[^"\\]|\\.)*"'
_RECORDS = r"ZONE|TEXT|GEOMETRY|CUSTOMLABELS|DATASETAUXDATA|VARAUXDATA|(?:TITLE|FILETYPE)(?=\s*=)"
_RECORD = re.compile(rf"{_QUOTED}|\b({_RECORDS}|VARIABLES(?=\s*=))\b", re.I)
_NAME = re.compile(rf"{_QUOTED}|'[^']*'|[^\s,\[(]+(?: ?\[[^]]*\]| ?\([^)]*\))*")
_SETTING = re.compile(rf"(\w+)\s*=\s*({_QUOTED}|\([^)]*\)|[^\s,]+)")
_NUMBER_LINE = re.compile(r"[\s,]*[-+]?(\.?\d|(nan|inf|infinity)\b)", re.I)
_BATCH_LINES = 20_000


@dataclass
class _Zone:
    settings: dict[str, str]
    batches: list[Reals] = field(default_factory=list)
    first_line_length: int = 0

    def count(self, *keys: str) -> int | None:
        """Return the first of these settings that is stated, as a number."""
        stated = (self.settings[key] for key in keys if key in self.settings)
        return next((int(text) for text in stated if text.isdecimal()), None)


def is_tecplot(start: str) -> bool:
    """Return whether a text names its columns in a VARIABLES record."""
    lines = (line for line in start.splitlines() if not line.lstrip().startswith("#"))
    header = itertools.takewhile(lambda line: not _NUMBER_LINE.match(line), lines)
    return any(keyword == "VARIABLES" for keyword, _ in _records("\n".join(header)))


def read_tecplot(path: Path, request: Request) -> FileArrays:
    """Read all zones as one table, with their numbers (from 1) and times as further columns."""
    names, zones, title = _parse(path)
    wanted = set(request.assign([parse_label(name) for name in names]).positions.values())
    tables: list[list[Reals]] = []
    for number, zone in enumerate(zones, 1):
        tables.append(_columns(zone, number, len(names), tables))
    tables = [_at_one_location(table, z, wanted) for table, z in zip(tables, zones, strict=True)]
    columns = dict(enumerate(map(np.concatenate, zip(*tables, strict=True))))
    variables = [Variable.of(name, columns[k]) for k, name in enumerate(names)]
    sizes = [table[0].size for table in tables]
    variables.append(Variable.of("zone", np.repeat(np.arange(len(zones)) + 1, sizes)))
    with np.errstate(all="ignore"):
        times = [_numbers(zone.settings.get("SOLUTIONTIME", "nan"))[0] for zone in zones]
    if np.isfinite(times).all():
        variables.append(Variable.of("solution time", np.repeat(times, sizes)))
    return gather(variables, request, title=title)


def _records(header: str) -> Iterator[tuple[str, str]]:
    """Split a header into the keyword and the text of each record."""
    starts = [match for match in _RECORD.finditer(header) if match[1]]
    for match, following in itertools.zip_longest(starts, starts[1:]):
        yield match[1].upper(), header[match.end() : following and following.start()]


def _parse(path: Path) -> tuple[list[str], list[_Zone], str]:
    names: list[str] = []
    zones: list[_Zone] = []
    title, is_data, total = "", True, 0
    with open_text(path) as file:
        lines = (line for line in file if line.strip() and not line.lstrip().startswith("#"))
        for is_numbers, run in itertools.groupby(
            lines, lambda line: bool(_NUMBER_LINE.match(line))
        ):
            if not is_numbers:
                header = "".join(run)
                title = title or header
                for keyword, text in _records(header):
                    if keyword == "VARIABLES":
                        names = [n.strip("\"'") for n in _NAME.findall(text.partition("=")[2])]
                    elif keyword == "ZONE":
                        zones.append(_Zone({k.upper(): v for k, v in _SETTING.findall(text)}))
                    is_data = keyword != "GEOMETRY"  # its numbers are the corners of a drawing
                continue
            zones = zones or [_Zone({})]
            while is_data and (batch := list(itertools.islice(run, _BATCH_LINES))):
                # Blanks between the values show that a comma within one is a decimal mark.
                has_decimal_commas = len(batch[0].split()) == len(names) and all(
                    "." not in line and not re.search(r",\s", line) for line in batch
                )
                comma = "." if has_decimal_commas else " "
                zone = zones[-1]
                zone.first_line_length = zone.first_line_length or len(
                    batch[0].replace(",", comma).split()
                )
                zone.batches.append(_numbers("".join(batch).replace(",", comma)))
                total += zone.batches[-1].size
                limits.check_size("values", total, len(names) * limits.MAX_RAYS)
    if not zones:
        raise InputError("has a Tecplot header but no values. If it is truncated, save it again.")
    return names, zones, title


def _numbers(text: str) -> Reals:
    """Read free-format numbers, in which 3*0.5 stands for three values and D may replace E."""
    words = text.replace("D", "E").replace("d", "e").replace('"', "").split()
    try:
        if "*" not in text:
            return np.array(words, float)
        repeats = [int(word.rpartition("*")[0] or 1) for word in words]
        limits.check_size("values", sum(repeats), limits.MAX_ARRAY_VALUES)
        return np.repeat(np.array([word.rpartition("*")[2] for word in words], float), repeats)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"has a Tecplot value that is not a number ({error}). Mend it.") from None


def _listed(text: str) -> list[int]:
    """Return the positions of the variables in a list such as 1,3-5."""
    ranges = re.findall(r"(\d+)(?:\s*-\s*(\d+))?", text)
    return [k for first, last in ranges for k in range(int(first) - 1, int(last or first))]


def _columns(zone: _Zone, number: int, width: int, earlier: list[list[Reals]]) -> list[Reals]:
    """Cut a zone's stream of numbers into its variables."""
    values, settings = np.concatenate(zone.batches or [np.empty(0)]), zone.settings
    borrowed: dict[int, Reals] = {}
    for listed, source in re.findall(
        r"\[([^]]*)\](?:\s*=\s*(\d+))?", settings.get("VARSHARELIST", "")
    ):
        if not 0 < int(source or number - 1) < number:
            raise InputError(f"zone {number} shares variables with a zone that is not before it.")
        borrowed |= {
            k: earlier[int(source or number - 1) - 1][k] for k in _listed(listed) if k < width
        }
    passive = _listed(settings.get("PASSIVEVARLIST", ""))
    present = [k for k in range(width) if k not in borrowed and k not in passive]
    packing = settings.get("DATAPACKING", settings.get("F", "")).upper()
    by_point = "POINT" in packing or (not packing and zone.first_line_length == len(present))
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


def _centred(locations: str) -> list[int]:
    """Return the positions of the variables that have a value per cell, not per node."""
    if "[" in locations:
        return _listed(",".join(re.findall(r"(?i)\[([^]]*)\]\s*=\s*CELLCENTERED", locations)))
    return [k for k, word in enumerate(re.findall(r"\w+", locations)) if word.upper() != "NODAL"]


def _at_one_location(table: list[Reals], zone: _Zone, wanted: set[int]) -> list[Reals]:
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
