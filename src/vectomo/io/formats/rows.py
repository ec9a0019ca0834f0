"""Reads a text table line by line, which is slow but allows for all that people type."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo.errors import InputError
from vectomo.io.formats.cells import Row, as_labels, is_remark, number, split
from vectomo.io.formats.dialect import Dialect
from vectomo.io.formats.summary_rows import without_summary_rows
from vectomo.io.interpret.labels import parse_label
from vectomo.io.interpret.roles import role_of

_NUMBERED_LABEL = re.compile(r'"?#\d+"?[,;|\t]')


def sifted(rows: list[Row], dialect: Dialect) -> list[Row]:
    """Leave out remarks and totals. In a first column of labels, #12 is a label."""
    is_labelled = 0 in dialect.text_columns
    return without_summary_rows(
        [
            (line, text)
            for line, text in rows
            if text[0].isdigit()
            or not is_remark(text)
            or (is_labelled and _NUMBERED_LABEL.match(text))
        ]
    )


def parse_rows(
    rows: list[Row], dialect: Dialect, numeric: list[int], textual: list[int]
) -> list[NDArray[Any]]:
    """Return the line numbers, the numeric columns and the columns of text."""
    cells = ((line, _row(line, text, dialect, numeric, textual)) for line, text in rows)
    parsed = np.array([[line, *row] for line, row in cells if row], object)
    return [
        column.astype(float) if k <= len(numeric) else as_labels(column)
        for k, column in enumerate(parsed.reshape(-1, 1 + len(numeric) + len(textual)).T)
    ]


def _row(
    line: int, text: str, dialect: Dialect, numeric: list[int], textual: list[int]
) -> list[float | str | None]:
    """Return the values of one line, or none if it is all words, as units or a header are."""
    width = len(dialect.labels)
    cells = split(text if '"' in text else text.partition(" # ")[0], dialect.delimiter)
    values = [number(cells[k], dialect.decimal) for k in numeric if k < len(cells)]
    if None in values or not values:
        if not any(cell.strip().lstrip("+-.,")[:1].isdigit() for cell in cells):
            _refuse_other_header(line, cells, dialect)
            return []
        if sum(bool(cell.strip()) for cell in cells) == 1 and text.lstrip('" ')[:1].isalpha():
            return []
    short = len(cells) < (width if dialect.delimiter is None else max(numeric) + 1)
    if short or any(cell.strip() for cell in cells[width:]):
        if len(cells) == dialect.usual_width:
            raise InputError(
                f"its rows have {len(cells)} values where {width} are named, as on line {line}. "
                "Give each column one name, and quote any text that holds the delimiter."
            )
        raise InputError(
            f"line {line} has {len(cells)} values where {width} are expected. The file "
            "may be truncated, or its delimiter and decimal mark mixed up: mend or remove the line."
        )
    if None in values:
        column = numeric[values.index(None)]
        label = dialect.labels[column].text or f"column {column + 1}"
        raise InputError(
            f"line {line}: {label} is {cells[column].strip()[:40]!r}, which is not a number with "
            f"the decimal mark {dialect.decimal!r}. Correct it, or leave the cell empty."
        )
    return [*values, *(cells[k] if k < len(cells) else "" for k in textual)]


def _refuse_other_header(line: int, cells: list[str], dialect: Dialect) -> None:
    """Tables that were joined may repeat their header, but not change its order or its units."""
    labels = [parse_label(cell) for cell in cells]
    pairs = [pair for pair in zip(labels, dialect.labels, strict=False) if all(map(role_of, pair))]
    differ = (role_of(new) != role_of(old) or new.unit not in ("", old.unit) for new, old in pairs)
    if len(cells) == len(dialect.labels) and len(pairs) > 1 and any(differ):
        raise InputError(
            f"line {line} is a second header, with other columns or units than the first. "
            "Give all rows the same columns."
        )
