"""Works out how a text table is written: its encoding, header, delimiter and decimal mark."""

from __future__ import annotations

import codecs
import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from vectomo.errors import InputError, warn
from vectomo.io.formats.cells import DELIMITERS, count_numbers, is_remark, number, split, used_width
from vectomo.io.formats.header import (
    find_header,
    starts_with_row_names,
    unknown_header,
    with_row_of_units,
)
from vectomo.io.interpret.labels import Label, parse_label, timelike
from vectomo.io.interpret.times import looks_like

LEGACY_ENCODING = "cp1252"
_SAMPLE_ROWS = 50  # the last rows of the head, which are past any title, decide the delimiter
_STAMP = re.compile(r"([-./]\d{1,4}) (\d\d?:\d\d[\d:.,]*)(?: ([AP]M|UTC|GMT)\b)?")
_COUNTERS = ("id", "index", "n", "no", "nr", "row")
_ASCII_SHARE = 0.8  # in a table in UTF-16, more than this share of the high bytes are zero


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
    has_index: bool  # whether the first column holds the row names of R or pandas
    usual_width: int  # the number of cells that most rows have
    joins_stamps: bool = False  # whether a blank within a time stamp is no delimiter

    def prepared(self, text: str) -> str:
        """Return lines in which each delimiter ends a cell."""
        return _STAMP.sub(r"\1T\2\3", text) if self.joins_stamps else text

    @classmethod
    def of(cls, lines: list[str], count_known: Callable[[Iterable[str]], int]) -> Dialect:
        """Find the dialect from the first lines of a file, and a count of known column names."""
        first_row, readings = find_header(lines, count_known)
        rows = [line for line in lines[first_row:] if not is_remark(line)]
        widths = {len(names) for names in readings}
        delimiter = max(DELIMITERS, key=lambda mark: _fitness(rows[-_SAMPLE_ROWS:], mark, widths))
        table = [split(row, delimiter) for row in rows]
        numeric = [k for k, cells in enumerate(table) if count_numbers(cells) > 1]
        if not numeric and not (readings and rows):
            raise InputError(
                "has no rows of numbers in two or more columns. If it is truncated, save it again."
            )
        data = [table[k] for k in numeric] or table
        width = Counter(map(used_width, data)).most_common(1)[0][0]
        has_row_names = starts_with_row_names([rows[k] for k in numeric], delimiter)
        if readings:
            names = min(readings, key=lambda names: abs(len(names) - width))
            if delimiter is None and len(names) < width and _STAMP.search(rows[-1]):
                joined = [_STAMP.sub(r"\1T\2\3", line) for line in lines]
                return replace(cls.of(joined, count_known), joins_stamps=True)
            if len(names) == width - 1 and (
                has_row_names or _are_row_numbers(data, names, delimiter)
            ):
                names = ["", *names]  # R writes no name above its row names
            above_data = table[: numeric[0]] if numeric else []
            labels = with_row_of_units([parse_label(name) for name in names], above_data)
            has_index = not labels[0].text
        else:
            first_row = lines.index(rows[numeric[0]])
            labels = unknown_header(lines[:first_row], delimiter, width, has_row_names)
            is_quoted = all(re.fullmatch(r'\s*"[^"]*"[^"]*', rows[k]) for k in numeric)
            is_blank = not labels[0].text and all(label.text for label in labels[1:])
            has_index = has_row_names and (is_quoted or is_blank)
        decimal = _decimal_mark(data, delimiter)
        text_columns = {
            k
            for k in range(len(labels))
            if 2 * sum(number(cells[k], decimal) is None for cells in data if k < len(cells))
            > len(data)
        }
        for k in text_columns:
            kinds = {
                looks_like(cells[k].strip()) for cells in data[:_SAMPLE_ROWS] if k < len(cells)
            }
            if role := next((role for role in ("time", "date") if role in kinds), None):
                labels[k] = timelike(labels[k], role) if labels[k].text else labels[k]
        return cls(first_row, labels, delimiter, decimal, text_columns, has_index, width)


def _are_row_numbers(table: list[list[str]], names: list[str], delimiter: str | None) -> bool:
    """The rows of a part of a data frame keep their numbers, and repeated ones become 7.1."""
    firsts = [cells[0].strip() for cells in table]
    if len(set(firsts)) < len(firsts) or not all(re.fullmatch(r"\d+(\.\d)?", f) for f in firsts):
        return False
    if delimiter not in ("\t", None) and len(names) < 4:  # points with a stray column, say
        return False
    if parse_label(names[0]).key in _COUNTERS or 2 * sum(map(str.isdecimal, firsts)) < len(firsts):
        return False
    warn("The header has one name too few, so the first column was taken as R's row names.")
    return True


def _fitness(rows: list[str], delimiter: str | None, widths: set[int]) -> tuple[int, int, int]:
    """Count the rows that a delimiter splits into numbers alone or into the header's columns."""
    table = [split(row, delimiter) for row in rows]
    counts = [count_numbers(cells) for cells in table]
    fitting = sum(
        count > 1
        and (
            not widths.isdisjoint((len(cells), len(cells) - (delimiter == "\t")))
            or count == used_width(cells)
        )
        for cells, count in zip(table, counts, strict=True)
    )
    return fitting, sum(count > 1 for count in counts), sum(len(cells) in widths for cells in table)


def _decimal_mark(table: list[list[str]], delimiter: str | None) -> str:
    """Return the mark that reads more cells, or the one in use if both read all (as in 1,234)."""
    cells = [cell for row in table for cell in row]
    if not any("," in cell for cell in cells):
        return "."
    read = {mark: sum(number(cell, mark) is not None for cell in cells) for mark in ".,"}
    if read["."] != read[","]:
        return max(read, key=read.__getitem__)
    return (
        ","
        if delimiter != "," and any("," in c and number(c, ",") is not None for c in cells)
        else "."
    )
