"""Reads a text table, a batch of lines at a time."""

import itertools
import re
from pathlib import Path
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from vectomo import limits
from vectomo.errors import InputError, warn
from vectomo.io.formats.cells import (
    CUT_NUMBER,
    Row,
    as_labels,
    is_remark,
    joined_lines,
    number,
    numbers_if_possible,
    split,
    stops_in_a_number,
)
from vectomo.io.formats.dialect import LEGACY_ENCODING, Dialect, encoding_of
from vectomo.io.formats.summary_rows import warn_of_unlabelled_total, without_summary_rows
from vectomo.io.interpret.labels import parse_label
from vectomo.io.interpret.roles import NAMES, role_of
from vectomo.io.read.file_arrays import FileArrays
from vectomo.io.read.request import Request, may_be_text

#: The lines from which the header and the dialect are found.
HEAD_LINES = 1000
_HEAD_BYTES = 2**16  # from which the encoding is found
_BATCH_LINES = 20_000
_NUMBERED_LABEL = re.compile(r'"?#\d+"?[,;|\t]')


def open_text(path: Path) -> TextIO:
    """Open a text file in its own encoding, if it is within the limit on size."""
    limits.check_size("bytes of text", path.stat().st_size, limits.MAX_TEXT_BYTES)
    with path.open("rb") as binary:
        encoding = encoding_of(binary.read(_HEAD_BYTES))
    return path.open(encoding=encoding, errors="replace")


def read_text(path: Path, request: Request) -> FileArrays:
    """Read the columns that have a role, or all numeric ones if the table has no known names."""
    with open_text(path) as file:
        numbered = joined_lines(file)
        head = list(itertools.islice(numbered, HEAD_LINES))
        dialect = Dialect.of([text for _, text in head], request.count_known)
        found = request.assign(dialect.labels, is_table=True)
        not_data = dialect.text_columns | ({0} if dialect.has_index else set())
        unnamed = [k for k in found.unnamed if k not in not_data]
        numeric = [k for role, k in found.positions.items() if not may_be_text(role)] + unnamed
        textual = sorted(set(found.positions.values()) - set(numeric))
        rest = itertools.islice(itertools.chain(head, numbered), dialect.first_row, None)
        is_labelled = 0 in dialect.text_columns
        rows = (row for row in rest if row[1][0].isdigit() or _is_data(row[1], is_labelled))
        batches, count = [], 0
        tail: list[Row] = []
        while numeric and (batch := list(itertools.islice(rows, _BATCH_LINES))):
            count += len(batch)
            limits.check_size("rows", count, limits.MAX_RAYS)
            batches.append(_parse(batch, dialect, numeric, textual))
            tail = (tail + batch)[-HEAD_LINES:]
    last_lines = [text for _, text in tail]
    if len(dialect.labels) - 1 in numeric and stops_in_a_number(last_lines, dialect.delimiter):
        raise InputError(f"line {tail[-1][0]} {CUT_NUMBER}")
    empty = [np.empty(0)] * (1 + len(numeric)) + [np.empty(0, str)] * len(textual)
    lines, *columns = [np.concatenate(parts) for parts in zip(*batches, strict=True)] or empty
    warn_of_unlabelled_total(lines, columns[: len(numeric)])
    values = dict(zip(numeric + textual, columns, strict=True))
    arrays = {role: values[k] for role, k in found.positions.items()}
    for role in (role for role, k in found.positions.items() if k in textual):
        if role not in NAMES:  # these stay text, so that sensor 007 keeps its zeros
            arrays[role] = numbers_if_possible(arrays[role], dialect.decimal)
        else:
            _warn_of_garbled_labels(role, arrays[role], file.encoding)
    return FileArrays(
        found.kind,
        request,
        arrays,
        found.labels,
        [label.text for label in dialect.labels],
        [(dialect.labels[k], values[k]) for k in unnamed],
        lines=lines.astype(int),
        title="".join(text for _, text in head[: dialect.first_row]),
    )


def _warn_of_garbled_labels(role: str, labels: NDArray[Any], encoding: str) -> None:
    letters = "".join(set(labels.tolist()))
    if "\ufffd" in letters or (encoding == LEGACY_ENCODING and not letters.isascii()):
        warn(
            f"The file is not all in UTF-8, so letters in its {role} labels may be wrong. The "
            "numbers are not affected. Save it as UTF-8."
        )


def _is_data(line: str, is_labelled: bool) -> bool:
    """In a first column of labels, #12 is a label and does not start a comment."""
    return not is_remark(line) or (is_labelled and bool(_NUMBERED_LABEL.match(line)))


def _parse(
    rows: list[Row], dialect: Dialect, numeric: list[int], textual: list[int]
) -> list[NDArray[Any]]:
    """Return the line numbers, the numeric columns and the columns of text."""
    columns = None
    if not dialect.text_columns and not textual:
        columns = _parse_plain(rows, dialect, numeric, textual, skipped=float)
    if columns is None:
        rows = without_summary_rows(rows)
        columns = _parse_plain(rows, dialect, numeric, textual, skipped=object)
    if columns is None:
        parsed = [
            [line, *row]
            for line, text in rows
            if (row := _row(line, text, dialect, numeric, textual))
        ]
        columns = list(np.array(parsed, object).reshape(-1, 1 + len(numeric) + len(textual)).T)
    return [
        column.astype(float) if k <= len(numeric) else as_labels(column)
        for k, column in enumerate(columns)
    ]


def _parse_plain(
    rows: list[Row], dialect: Dialect, numeric: list[int], textual: list[int], skipped: type
) -> list[NDArray[Any]] | None:
    """Use NumPy's fast reader, or return None if a cell needs more care."""
    if not rows:
        return None
    numbers, lines = zip(*rows, strict=True)
    if dialect.decimal == ",":
        has_words = bool(dialect.text_columns.intersection(textual))
        if dialect.delimiter == "," or has_words or any("." in line for line in lines):
            return None
        lines = tuple(line.replace(",", ".") for line in lines)
    kinds = dict.fromkeys(numeric, float) | dict.fromkeys(textual, object)
    dtype = np.dtype([(str(k), kinds.get(k, skipped)) for k in range(len(dialect.labels))])
    try:
        table = np.loadtxt(
            lines, dtype, delimiter=dialect.delimiter, comments=None, quotechar='"', ndmin=1
        )
    except ValueError:
        return None
    if table.size != len(rows):
        return None
    columns = [table[str(k)] for k in numeric + textual]
    if dialect.decimal == ",":
        columns[len(numeric) :] = [
            np.char.replace(column.astype(str), ".", ",") for column in columns[len(numeric) :]
        ]
    return [np.array(numbers), *columns]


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
