"""Works out how a text table is written: its encoding, header, delimiter and decimal mark."""

from __future__ import annotations

import codecs
import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from vectomo.errors import InputError
from vectomo.io.formats.cells import is_remark, number, split
from vectomo.io.labels import Label, parse_label
from vectomo.io.units import parse_unit

LEGACY_ENCODING = "cp1252"
_DELIMITERS = (";", "\t", "|", ",", None)  # None is any run of blanks
_SAMPLE_ROWS = 50  # the last rows of the head, which are past any title, decide the delimiter
_ASCII_SHARE = 0.8  # in a table in UTF-16, more than this share of the high bytes are zero
_COMMENT_MARK = re.compile(r"(?i)^[\s\ufeff]*?[#%/!]+ *(columns *:)?")
_UNIT = r"(?:\([^()]*\)|\[[^][]*\])"
# Between blanks, a name is a word with the units after it, or all the words up to a unit.
_WORD_WITH_UNITS = re.compile(rf"[^\s(\[]+(?:\s*{_UNIT})*")
_WORDS_UP_TO_UNIT = re.compile(rf"[^\s(\[][^(\[]*(?:\s*{_UNIT})*")


def encoding_of(head: bytes) -> str:
    """Return the encoding of a text that starts with these bytes.

    Numbers are ASCII in every code page, so a wrong guess among those harms only labels.
    """
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > _ASCII_SHARE * len(high_bytes):
            return encoding
    if 0 in head.rstrip(b"\0"):
        raise InputError(
            "has NUL bytes, so it is not a text table; nor is it NetCDF, .xlsx, .npz or .mat. "
            "Save it as one of them."
        )
    # Other encodings seldom form valid UTF-8, so a stray byte among valid letters is only damage.
    letters = re.findall(
        r"[^\0-\x7f]", codecs.getincrementaldecoder("utf-8")("replace").decode(head)
    )
    return LEGACY_ENCODING if 2 * letters.count("\ufffd") > len(letters) else "utf-8-sig"


@dataclass(frozen=True)
class Dialect:
    """How a table is written."""

    first_row: int  # the index of the first line after the header
    labels: list[Label]  # one per column; without known names, the key is the column's number
    delimiter: str | None
    decimal: str
    text_columns: set[int]  # those that hold words in the first rows
    index_columns: set[int]  # those that hold the row names of R or pandas

    @classmethod
    def of(cls, lines: list[str], count_known: Callable[[Iterable[str]], int]) -> Dialect:
        """Find the dialect from the first lines of a file, and a count of known column names."""
        first_row, readings = _header(lines, count_known)
        rows = [line for line in lines[first_row:] if not is_remark(line)]
        widths = {len(names) for names in readings}
        delimiter = max(_DELIMITERS, key=lambda mark: _fitness(rows[-_SAMPLE_ROWS:], mark, widths))
        table = [split(row, delimiter) for row in rows]
        numeric = [k for k, cells in enumerate(table) if _count_numbers(cells) > 1]
        if not numeric and not (readings and rows):
            raise InputError(
                "has no rows of numbers in two or more columns. If it is truncated, save it again."
            )
        data = [table[k] for k in numeric] or table
        width = Counter(map(_used, data)).most_common(1)[0][0]
        if readings:
            names = min(readings, key=lambda names: abs(len(names) - width))
            has_row_names = len(names) == width - 1 and _starts_with_row_names(data)
            labels = [parse_label(name) for name in [""] * has_row_names + names]
            index_columns = {0} if not labels[0].text else set()
            above_data = table[: numeric[0]] if numeric else []
        else:
            first_row = lines.index(rows[numeric[0]])
            labels, above_data = _unknown_header(lines[:first_row], delimiter, width), []
            is_quoted = all(re.match(r'\s*"[^"]*"[^"]*$', rows[k]) for k in numeric)
            is_blank = not labels[0].text and all(label.text for label in labels[1:])
            index_columns = (
                {0} if (is_quoted or is_blank) and _starts_with_row_names(data) else set()
            )
        decimal = _decimal_mark(data, delimiter)
        text_columns = {
            k
            for k in range(len(labels))
            if 2 * sum(number(cells[k], decimal) is None for cells in data if k < len(cells))
            > len(data)
        }
        labels = _with_row_of_units(labels, above_data)
        return cls(first_row, labels, delimiter, decimal, text_columns, index_columns)


def _readings(line: str) -> list[list[str]]:
    """Return the ways to split a header line, which may be a comment, into names."""
    text = _COMMENT_MARK.sub("", line).lstrip("\ufeff")
    readings = [split(text, mark) for mark in _DELIMITERS if mark]
    if '"' in text:
        return [*readings, split(text, None)]
    return [*readings, _WORD_WITH_UNITS.findall(text), _WORDS_UP_TO_UNIT.findall(text.strip())]


def _header(
    lines: list[str], count_known: Callable[[Iterable[str]], int]
) -> tuple[int, list[list[str]]]:
    """Return the index after the line with the most known names, and its best readings.

    A later line wins a tie, unless it is a comment or repeats the header after rows of data.
    """
    most, first_row, rows_since = 1, 0, 0
    best: list[list[str]] = []
    for index, line in enumerate(lines):
        if len(re.findall(r"(?<![\w.])\d", line)) > 1 and not re.search(
            r"(?i)[a-df-z].*[a-df-z]", line
        ):
            rows_since += 1
            continue
        readings = _readings(line)
        counts = [count_known(names) for names in readings]
        known = max(counts)
        if known > most or (known == most > 1 and not rows_since and not is_remark(line)):
            most, first_row, rows_since = known, index + 1, 0
            best = [names for names, n in zip(readings, counts, strict=True) if n == known]
        elif most > 1 and not is_remark(line) and max(map(_count_numbers, readings)) > 1:
            rows_since += 1
            if rows_since > _SAMPLE_ROWS:
                break
    return first_row, best


def _unknown_header(title: list[str], delimiter: str | None, width: int) -> list[Label]:
    """Return labels that match no role, with the names of the nearest line that has enough."""
    labels = [Label("", str(k + 1)) for k in range(width)]
    below: list[list[str]] = []
    for line in reversed(title):
        readings = [split(_COMMENT_MARK.sub("", line), delimiter), *_readings(line)]
        names = next((names for names in readings if _used(names) == width), readings[0])
        if '"' in line and _used(names) == width - 1:
            names = ["", *names]  # R writes no name above its row names
        if _used(names) == width and _is_row_of_units(names):
            below = [names]
        elif _used(names) == width and not _count_numbers(names):
            parsed = map(parse_label, names)
            labels = [replace(p, key=own.key) for own, p in zip(labels, parsed, strict=False)]
            break
    return _with_row_of_units(labels, below)


def _is_row_of_units(cells: list[str]) -> bool:
    stated = [unit for cell in cells if (unit := cell.strip(" -[]()"))]
    return 2 * sum(parse_unit(unit) is not None for unit in stated) > len(stated)


def _with_row_of_units(labels: list[Label], rows: list[list[str]]) -> list[Label]:
    """Give the labels the units from a row of units under the header."""
    for cells in filter(_is_row_of_units, rows):
        units = [cell.strip(" []()") for cell in cells] + [""] * len(labels)
        return [replace(own, unit=own.unit or u) for own, u in zip(labels, units, strict=False)]
    return labels


def _starts_with_row_names(table: list[list[str]]) -> bool:
    """Return whether the first cells all differ, and none of them is a fraction."""
    firsts = [cells[0].strip() for cells in table]
    is_name = (first.isdecimal() or number(first, ".") is None for first in firsts)
    return len(set(firsts)) == len(firsts) and all(is_name)


def _used(cells: list[str]) -> int:
    return max((k + 1 for k, cell in enumerate(cells) if cell.strip()), default=0)


def _count_numbers(cells: list[str]) -> int:
    return sum(
        any(map(str.isdigit, cell)) and (number(cell, "."), number(cell, ",")) != (None, None)
        for cell in cells
    )


def _fitness(rows: list[str], delimiter: str | None, widths: set[int]) -> tuple[int, int, int]:
    """Count the rows that a delimiter splits into numbers alone or into the header's columns."""
    table = [split(row, delimiter) for row in rows]
    counts = [_count_numbers(cells) for cells in table]
    fitting = sum(
        count > 1 and (len(cells) in widths or count == _used(cells))
        for cells, count in zip(table, counts, strict=True)
    )
    return fitting, sum(count > 1 for count in counts), sum(len(cells) in widths for cells in table)


def _decimal_mark(table: list[list[str]], delimiter: str | None) -> str:
    """Return the mark that reads more cells, or the one in use if both read all (as in 1,234)."""
    cells = [cell for row in table for cell in row]
    read = {mark: sum(number(cell, mark) is not None for cell in cells) for mark in ".,"}
    if read["."] != read[","]:
        return max(read, key=read.__getitem__)
    return (
        ","
        if delimiter != "," and any("," in c and number(c, ",") is not None for c in cells)
        else "."
    )
