"""Works out how a text table is written: its encoding, header, delimiter and decimal mark."""

import codecs
import csv
import re
from collections import Counter
from dataclasses import dataclass

from vectomo.errors import InputError
from vectomo.io.file_arrays import known_name, without_units

_DELIMITERS = (";", "\t", "|", ",", None)  # None is any run of blanks
_MISSING = {"", "-", "--", "na", "n/a", "<na>", "null", "none", "missing"}
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?])(?![^\s,;|\"])")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\D\d*)?") for mark in ",."}
_TYPOGRAPHY = str.maketrans({"\u2212": "-", "\u2013": "-", "\xa0": None, "\u202f": None, "'": None})


def encoding_of(head: bytes) -> str:
    """Numbers are ASCII in every code page, so a wrong guess among those harms only labels."""
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return encoding
    if 0 in head.rstrip(b"\0"):
        raise InputError("is not a text table, NetCDF, .npz or .mat file. Save it as one of them.")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"


def is_remark(line: str) -> bool:
    """Whether a line is blank, a row of empty cells or dashes, or a comment."""
    start = line.lstrip('-= \t\n,;|"\xa0\ufeff\x1a\0')
    return not start or (start[0] in "#%/!" and not _SPREADSHEET_ERROR.match(start))


def split(line: str, delimiter: str | None) -> list[str]:
    if '"' in line:
        row = line.strip() if delimiter is None else line.rstrip("\n")
        return next(csv.reader([row], delimiter=delimiter or " ", skipinitialspace=True), [])
    return line.rstrip("\n").split(delimiter)


def number(cell: str, decimal: str) -> float | None:
    """The cell's value: NaN if it is empty, None if it is text."""
    text = cell.strip().translate(_TYPOGRAPHY).lower()
    if text in _MISSING or _SPREADSHEET_ERROR.match(cell.strip()):
        return float("nan")
    if text in ("true", "false"):
        return float(text == "true")
    grouping = "." if decimal == "," else ","
    if grouping in text and not _GROUPED[grouping].fullmatch(text):
        return None
    try:
        return float(text.replace(grouping, "").replace(",", ".").replace("d", "e"))
    except ValueError:
        return None


@dataclass(frozen=True)
class Dialect:
    first_row: int  # the index of the first line after the header
    labels: list[str]  # empty if there is no header
    width: int
    delimiter: str | None
    decimal: str

    @classmethod
    def of(cls, lines: list[str]) -> "Dialect":
        """From the first lines of a file."""
        first_row, labels = _header(lines)
        rows = [line for line in lines[first_row:] if not is_remark(line)]
        delimiter = max(_DELIMITERS, key=lambda mark: _fitness(rows[-50:], mark, len(labels)))
        table = [split(row, delimiter) for row in rows]
        numeric = [cells for cells in table if _count_numbers(cells) > 1]
        if not numeric and not (labels and rows):
            raise InputError(
                "has no rows of numbers in two or more columns. If it is truncated, save it again."
            )
        width = len(labels) or Counter(map(_used, numeric)).most_common(1)[0][0]
        if not labels:
            first_row = lines.index(rows[table.index(numeric[0])])
        return cls(first_row, labels, width, delimiter, _decimal_mark(numeric, delimiter))


def _header(lines: list[str]) -> tuple[int, list[str]]:
    """The line with the most known names; it may be a comment, or Tecplot's VARIABLES=."""
    best: tuple[int, int, list[str]] = 1, 0, []
    for index, line in enumerate(lines):
        if not re.search(r"(?i)x|lon|angle|i_?[01]", line):
            continue
        tecplot = re.search(r'(?i)VARIABLES\s*=\s*((?:"[^"]*"[\s,]*)+)', line)
        text = re.sub(r"(?i)^[\s\ufeff]*?[#%/!]+ *(columns *:)?", "", line)
        readings = [split(text if mark else without_units(text), mark) for mark in _DELIMITERS]
        for labels in [re.findall(r'"([^"]*)"', tecplot[1])] if tecplot else readings:
            known = len({known_name(label) for label in labels} - {None})
            if known > best[0] or (
                known == best[0] > 1 and index >= best[1] and not is_remark(line)
            ):
                best = known, index + 1, labels
    return best[1:]


def _used(cells: list[str]) -> int:
    return max((k + 1 for k, cell in enumerate(cells) if cell.strip()), default=0)


def _count_numbers(cells: list[str]) -> int:
    return sum(
        any(map(str.isdigit, cell)) and (number(cell, "."), number(cell, ",")) != (None, None)
        for cell in cells
    )


def _fitness(rows: list[str], delimiter: str | None, width: int) -> tuple[int, int, int]:
    """How many rows a delimiter splits into numbers alone or into the header's columns."""
    table = [split(row, delimiter) for row in rows]
    counts = [_count_numbers(cells) for cells in table]
    fitting = sum(
        count > 1 and (len(cells) == width or count == _used(cells))
        for cells, count in zip(table, counts, strict=True)
    )
    return fitting, sum(count > 1 for count in counts), sum(len(cells) == width for cells in table)


def _decimal_mark(table: list[list[str]], delimiter: str | None) -> str:
    """The mark that reads more cells. Where both do, as in 1,234, it is the one that is used."""
    cells = [cell for row in table for cell in row]
    read = {mark: sum(number(cell, mark) is not None for cell in cells) for mark in ".,"}
    if read["."] != read[","]:
        return max(read, key=read.__getitem__)
    return "," if delimiter != "," and any("," in cell for cell in cells) else "."
