"""Finds the names and units of a text table's columns."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace

from vectomo.io.formats.cells import DELIMITERS, count_numbers, is_remark, number, split, used_width
from vectomo.io.interpret.labels import Label, parse_label
from vectomo.io.interpret.roles import role_of
from vectomo.io.interpret.units import is_uncalibrated, parse_unit

_COMMENT_MARK = re.compile(r"(?i)^[\s\ufeff]*?[#%/!]+ *(columns *:|variables *=)?")
_ONLY_NUMBERS = re.compile(r"\W*\d[\d\WeEdD]*")
_UNIT = r"(?:\([^()]*\)|\[[^][]*\])"
# Between blanks, a name is a word with the units after it, or all the words up to a unit.
_WORD_WITH_UNITS = re.compile(rf"[^\s(\[]+(?:\s*{_UNIT})*")
_WORDS_UP_TO_UNIT = re.compile(rf"[^\s(\[][^(\[]*(?:\s*{_UNIT})*")
_NEVER_RAYS = ("travel_time", "radial_velocity")  # one such name is believed, among unknown ones
_ROWS_OF_A_TABLE = 50  # after this many rows of data under a header, no other is looked for


def find_header(
    lines: list[str], count_known: Callable[[Iterable[str]], int]
) -> tuple[int, list[list[str]]]:
    """Return the index after the line with the most known names, and its best readings.

    A header has at least two known names. A later line wins a tie, unless it is a comment or
    repeats the header after rows of data.
    """
    most, first_row, rows_since = 1, 0, 0
    best: list[list[str]] = []
    for index, line in enumerate(lines):
        if _ONLY_NUMBERS.fullmatch(line):
            rows_since += 1
            continue
        readings = _readings(line)
        counts = [count_known(names) for names in readings]
        known = max(counts)
        if known > most or (known == most > 1 and not rows_since and not is_remark(line)):
            most, first_row, rows_since = known, index + 1, 0
            best = [names for names, n in zip(readings, counts, strict=True) if n == known]
        elif most > 1 and not is_remark(line) and max(map(count_numbers, readings)) > 1:
            rows_since += 1
            if rows_since > _ROWS_OF_A_TABLE:
                break
    return first_row, best


def unknown_header(
    title: list[str], delimiter: str | None, width: int, has_row_names: bool
) -> list[Label]:
    """Return labels that match no role, with the names of the nearest line that has enough."""
    labels = [Label("", str(k + 1)) for k in range(width)]
    below: list[list[str]] = []
    for line in (line for line in reversed(title) if "=" not in line):
        readings = [split(_COMMENT_MARK.sub("", line), delimiter), *_readings(line)]
        names = next((names for names in readings if used_width(names) == width), readings[0])
        if has_row_names and used_width(names) == width - 1:  # R writes no name above them
            names = ["", *names]
        if used_width(names) == width and _is_row_of_units(names):
            below = [names]
        elif used_width(names) == width and not count_numbers(names):
            parsed = map(parse_label, names)
            labels = [
                p if role_of(p) in _NEVER_RAYS else replace(p, key=own.key)
                for own, p in zip(labels, parsed, strict=False)
            ]
            break
    return with_row_of_units(labels, below)


def with_row_of_units(labels: list[Label], rows: list[list[str]]) -> list[Label]:
    """Give the labels the units from the first of these rows that holds units."""
    for cells in filter(_is_row_of_units, rows):
        units = [cell.strip(" []()") for cell in cells] + [""] * len(labels)
        return [replace(own, unit=own.unit or u) for own, u in zip(labels, units, strict=False)]
    return labels


def starts_with_row_names(rows: list[str], delimiter: str | None) -> bool:
    """Return whether the first cells all differ, and are quoted, or words, or count the rows."""
    firsts = [split(row, delimiter)[0].strip() for row in rows]
    counts = ([str(k + start) for k in range(len(rows))] for start in (0, 1))
    is_name = (
        row.lstrip().startswith('"') or number(first, ".") is number(first, ",") is None
        for row, first in zip(rows, firsts, strict=True)
    )
    return len(set(firsts)) == len(firsts) and (firsts in counts or all(is_name))


def _readings(line: str) -> list[list[str]]:
    """Return the ways to split a header line, which may be a comment, into names."""
    text = _COMMENT_MARK.sub("", line).lstrip("\ufeff")
    readings = [split(text, mark) for mark in DELIMITERS if mark]
    if '"' in text:
        return [*readings, split(text, None)]
    words = _WORD_WITH_UNITS.findall(text)
    with_bare_units = words[:1]  # as in: X mm Y mm
    for word in words[1:]:
        if _is_unit(word):
            with_bare_units[-1] += f" {word}"
        else:
            with_bare_units.append(word)
    return [*readings, words, _WORDS_UP_TO_UNIT.findall(text.strip()), with_bare_units]


def _is_row_of_units(cells: list[str]) -> bool:
    stated = [unit for cell in cells if (unit := cell.strip(" -[]()"))]
    return 2 * sum(map(_is_unit, stated)) > len(stated)


def _is_unit(text: str) -> bool:
    return parse_unit(text) is not None or is_uncalibrated(text)
