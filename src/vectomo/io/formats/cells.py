"""Reads the cells of one line of a text table."""

import csv
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

_MISSING = {"", "-", "--", "na", "n/a", "<na>", "null", "none", "missing", "nat"}
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?])(?![^\s,;|\"])")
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


def number(cell: str, decimal: str) -> float | None:
    """Return the cell's value: NaN if it is empty, None if it is text."""
    text = cell.strip().translate(_TYPOGRAPHY).lower()
    if text in _MISSING or _SPREADSHEET_ERROR.match(cell.strip()):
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


def numbers_if_possible(cells: NDArray[Any], decimal: str) -> NDArray[Any]:
    """Return a column of text as integers or floats if it holds nothing else."""
    distinct, which = np.unique(cells, return_inverse=True)
    texts = distinct.tolist()
    if all(re.fullmatch(r"-?\d{1,19}", text) and abs(int(text)) < 2**63 for text in texts):
        return np.array([int(text) for text in texts], np.int64)[which]
    values = [number(text, decimal) for text in texts]
    if None not in values:
        return np.array(values, float)[which]
    is_missing = np.array([value is not None and np.isnan(value) for value in values])
    return np.where(is_missing[which], "", cells)
