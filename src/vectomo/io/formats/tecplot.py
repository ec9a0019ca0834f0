"""Reads Tecplot's ASCII format: ordered and finite-element zones, by point or by block."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from vectomo import limits
from vectomo._types import Reals
from vectomo.errors import InputError
from vectomo.io.formats.cells import CUT_NUMBER, stops_in_a_number
from vectomo.io.formats.gathering import gather
from vectomo.io.formats.tecplot_zones import Zone, at_one_location, columns_of
from vectomo.io.formats.text import open_text
from vectomo.io.formats.variables import Variable
from vectomo.io.interpret.labels import parse_label
from vectomo.io.read.file_arrays import FileArrays
from vectomo.io.read.request import Request

# A backslash escapes a quote, but not the closing one after a Windows folder.
_QUOTED = r'"(?:\\"(?![\s,]|$)|[^"\n])*"'
_RECORDS = r"ZONE|TEXT|GEOMETRY|CUSTOMLABELS|DATASETAUXDATA|VARAUXDATA|(?:TITLE|FILETYPE)(?=\s*=)"
_RECORD = re.compile(rf"{_QUOTED}|\b({_RECORDS}|VARIABLES(?=\s*=))\b", re.I)
_NAME = re.compile(rf"{_QUOTED}|'[^']*'|[^\s,\[(]+(?: ?\[[^]]*\]| ?\([^)]*\))*")
_SETTING = re.compile(rf"(\w+)\s*=\s*({_QUOTED}|\([^)]*\)|[^\s,]+)")
_NUMBER_LINE = re.compile(r"[\s,]*[-+]?(\.?\d|(nan|inf|infinity)\b)", re.I)
_BATCH_LINES = 20_000


def is_tecplot(start: str) -> bool:
    """Return whether a text names its columns in a VARIABLES record."""
    lines = (line for line in start.splitlines() if not line.lstrip().startswith("#"))
    header = itertools.takewhile(lambda line: not _NUMBER_LINE.match(line), lines)
    return any(keyword == "VARIABLES" for keyword, _ in _records("\n".join(header)))


def read_tecplot(path: Path, request: Request) -> FileArrays:
    """Read all zones as one table, with their numbers (from 1) and times as further columns."""
    names, zones, title = _parse(path)
    wanted = set(range(len(names)))
    if any("VARLOCATION" in zone.settings for zone in zones):
        wanted = set(request.assign([parse_label(name) for name in names]).positions.values())
    tables: list[list[Reals]] = []
    for number, zone in enumerate(zones, 1):
        tables.append(columns_of(zone, number, len(names), tables))
    tables = [at_one_location(table, z, wanted) for table, z in zip(tables, zones, strict=True)]
    columns = dict(enumerate(map(np.concatenate, zip(*tables, strict=True))))
    variables = [Variable.of(name, columns[k]) for k, name in enumerate(names)]
    sizes = [table[0].size for table in tables]
    variables.append(Variable.of("zone", np.repeat(np.arange(len(zones)) + 1, sizes)))
    times = [_numbers(zone.settings.get("SOLUTIONTIME", "nan"))[0] for zone in zones]
    if np.isfinite(times).all():
        variables.append(Variable.of("solution time", np.repeat(times, sizes)))
    return gather(variables, request, title=title, table_width=len(names))


def _records(header: str) -> Iterator[tuple[str, str]]:
    """Split a header into the keyword and the text of each record."""
    starts = [match for match in _RECORD.finditer(header) if match[1]]
    for match, following in itertools.zip_longest(starts, starts[1:]):
        yield match[1].upper(), header[match.end() : following and following.start()]


def _parse(path: Path) -> tuple[list[str], list[Zone], str]:
    names: list[str] = []
    zones: list[Zone] = []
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
                        zones.append(Zone({k.upper(): v for k, v in _SETTING.findall(text)}))
                    is_data = keyword != "GEOMETRY"  # its numbers are the corners of a drawing
                continue
            zones = zones or [Zone({})]
            while is_data and (batch := list(itertools.islice(run, _BATCH_LINES))):
                total += _add_lines(zones[-1], batch, len(names))
                limits.check_size("values", total, len(names) * limits.MAX_RAYS)
    if not zones:
        raise InputError("has a Tecplot header but no values. If it is truncated, save it again.")
    return names, zones, title


def _add_lines(zone: Zone, lines: list[str], width: int) -> int:
    """Add the numbers of these lines to a zone, and return how many they are."""
    text = "".join(lines)
    if stops_in_a_number(lines, None):
        raise InputError(f"the last line {CUT_NUMBER}")
    # Blanks between the values show that a comma within one is a decimal mark.
    has_decimal_commas = len(lines[0].split()) == width and not re.search(r"\.|,\s", text)
    comma = "." if has_decimal_commas else " "
    if not zone.batches:
        zone.first_line_length = len(lines[0].replace(",", comma).split())
    zone.batches.append(_numbers(text.replace(",", comma)))
    return zone.batches[-1].size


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
