"""Reads the cells of one line of a text table."""

import csv
import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from vectomo.io.interpret.labels import distinct_texts

#: The number and the text of a line.
Row: TypeAlias = tuple[int, str]

DELIMITERS = (";", "\t", "|", ",", None)  # None is any run of blanks

CUT_NUMBER = (
    "stops in the middle of a number, so the file looks truncated. Save it again; if it is whole, "
    "end it with a line break."
)

_ROWS_TO_KNOW_A_WIDTH = 50  # with fewer, a short last number is no sign of truncation
_PLAIN_NUMBER = re.compile(r" *-?[0-9]+(\.[0-9]*)?([eE][-+]?[0-9]+)? *")
_OPEN_CELL = re.compile(r'(^|[,;|\t])"([^"]|"")*$')
_CLOSED_CELL = re.compile(r'([^"]|"")*"([,;|\t]|$)')
MOST_LINES_IN_CELL = 20
MISSING = {"", "-", "--", "na", "n/a", "<na>", "null", "none", "missing", "nat"}
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?])(?![^\s,;|\"])")
_FULL_WIDTH = {0xFEE0 + code: code for code in range(0x21, 0x7F)}  # as East Asian keyboards type
_TRUTH = {"true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0}
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\D\d*)?") for mark in ",."}
_TYPOGRAPHY = str.maketrans({"\u2212": "-", "\u2013": "-", "\xa0": None, "\u202f": None, "'": None})


def is_remark(line: str) -> bool:
    """Return whether a line is blank, a row of empty cells or dashes, or a comment."""
    start = line.lstrip('-= \t\n,;|"\xa0\ufeff\x1a\0')
    return not start or (start[0] in "#%/!" and not _SPREADSHEET_ERROR.match(start))


def split(line: str, delimiter: str | None) -> list[str]:
    """Return the cells of a line. A delimiter of None is any run of blanks."""
    if '"' in line:
        row = line.strip().replace("\t", " ") if delimiter is None else line.rstrip("\n")
        return next(csv.reader([row], delimiter=delimiter or " ", skipinitialspace=True), [])
    return line.rstrip("\n").split(delimiter)


def joined_lines(lines: Iterable[str], first: int = 1) -> Iterator[Row]:
    """Number the lines, and join those of a quoted cell that has line breaks."""
    pending: list[Row] = []
    for row in enumerate(lines, first):
        if pending or ('"' in row[1] and row[1].count('"') % 2 and _OPEN_CELL.search(row[1])):
            pending.append(row)
            if len(pending) > 1 and row[1].count('"') % 2:
                is_closed = _CLOSED_CELL.match(row[1])
                text = " ".join(text.rstrip("\n") for _, text in pending[:-1])
                yield from [(pending[0][0], f"{text} {row[1]}")] if is_closed else pending
                pending = []
            elif len(pending) > MOST_LINES_IN_CELL:  # the quote was never meant to be closed
                yield from pending
                pending = []
        else:
            yield row
    yield from pending


def as_labels(cells: NDArray[Any]) -> NDArray[Any]:
    """Return names in which spaces and accents that look the same are the same."""
    texts, which = distinct_texts(cells)
    tidy = [" ".join(unicodedata.normalize("NFC", text).split()) for text in texts]
    # An apostrophe keeps a spreadsheet from taking a label for a formula.
    return np.array([re.sub(r"^'(?=[-=+@])", "", text) for text in tidy], str)[which]


def number(cell: str, decimal: str) -> float | None:
    """Return the cell's value: NaN if it is empty, None if it is text."""
    if decimal == "." and _PLAIN_NUMBER.fullmatch(cell):
        return float(cell)
    text = cell.strip().lower()
    if not text.isascii() or "'" in text:
        text = text.translate(_TYPOGRAPHY).translate(_FULL_WIDTH)
    if text in MISSING or _SPREADSHEET_ERROR.match(cell.strip()):
        return float("nan")
    if text in _TRUTH:
        return _TRUTH[text]
    grouping = "." if decimal == "," else ","
    if "_" in text:  # Python would read the label 1_2 as twelve
        return None
    if grouping in text and not _GROUPED[grouping].fullmatch(text):
        return None
    try:
        return float(text.replace(grouping, "").replace(",", ".").replace("d", "e"))
    except ValueError:
        return None


def count_numbers(cells: list[str]) -> int:
    """Count the cells that hold a number, with either decimal mark."""
    return sum(
        bool(_PLAIN_NUMBER.fullmatch(cell))
        or (any(map(str.isdigit, cell)) and (number(cell, "."), number(cell, ",")) != (None, None))
        for cell in cells
    )


def used_width(cells: list[str]) -> int:
    """Count the cells up to the last one that is not empty."""
    return max((k + 1 for k, cell in enumerate(cells) if cell.strip()), default=0)


def stops_in_a_number(lines: list[str], delimiter: str | None) -> bool:
    """Return whether the last line is unfinished, with a last cell shorter than all above it."""
    if len(lines) < _ROWS_TO_KNOW_A_WIDTH or lines[-1].endswith("\n"):
        return False
    *others, last = (len(split(line, delimiter)[-1].strip()) for line in lines)
    return last < min(others) - 1  # a sign may explain one character


def numbers_if_possible(cells: NDArray[Any], decimal: str) -> NDArray[Any]:
    """Return a column of text as integers or floats if it holds nothing else."""
    texts, which = distinct_texts(cells)
    if all(re.fullmatch(r"-?\d{1,19}", text) and abs(int(text)) < 2**63 for text in texts):
        return np.array([int(text) for text in texts], np.int64)[which]
    values = [number(text, decimal) for text in texts]
    if None not in values:
        return np.array(values, float)[which]
    is_missing = [value is not None and np.isnan(value) for value in values]
    return np.where(is_missing, "", texts)[which]
