"""Reads a text table, a batch of lines at a time."""

import itertools
from collections.abc import Collection
from pathlib import Path

import numpy as np

from vectomo import limits
from vectomo._types import Reals
from vectomo.errors import InputError
from vectomo.io.file_arrays import FileArrays, known_name, name_labels
from vectomo.io.formats.dialect import Dialect, encoding_of, is_remark, number, split

_HEAD_LINES = 1000
_BATCH_LINES = 20_000


def read_text(path: Path, wanted: Collection[str]) -> FileArrays:
    limits.check_size("bytes of text", path.stat().st_size, limits.MAX_TEXT_BYTES)
    with path.open("rb") as binary:
        encoding = encoding_of(binary.read(2**16))
    with path.open(encoding=encoding, errors="replace") as file:
        head = list(itertools.islice(file, _HEAD_LINES))
        dialect = Dialect.of(head)
        named = name_labels(label * (known_name(label) in wanted) for label in dialect.labels)
        columns = list(named.values()) if dialect.labels else list(range(dialect.width))
        rest = itertools.islice(enumerate(itertools.chain(head, file), 1), dialect.first_row, None)
        rows = (row for row in rest if row[1][0].isdigit() or not is_remark(row[1]))
        batches, count = [], 0
        tail: list[tuple[int, str]] = []
        while columns and (batch := list(itertools.islice(rows, _BATCH_LINES))):
            count += len(batch)
            limits.check_size("rows", count, limits.MAX_RAYS)
            batches.append(_parse(batch, dialect, columns))
            tail = (tail + batch)[-_HEAD_LINES:]
    _refuse_cut_value(tail, dialect, columns)
    lines, *values = np.hstack(batches or [np.empty((len(columns) + 1, 0))])
    return FileArrays(
        dict(zip(named, values, strict=False)),
        dialect.labels,
        unnamed=() if dialect.labels else values,
        lines=lines.astype(int),
        title=head[0],
    )


def _parse(rows: list[tuple[int, str]], dialect: Dialect, columns: list[int]) -> Reals:
    """The line numbers, then the columns. Plain numbers take NumPy's fast reader."""
    numbers, lines = zip(*rows, strict=True)
    try:
        if dialect.decimal == ",":
            if dialect.delimiter == "," or any("." in line for line in lines):
                raise ValueError
            lines = tuple(line.replace(",", ".") for line in lines)
        table = np.loadtxt(lines, delimiter=dialect.delimiter, comments=None, ndmin=2)
        if table.shape == (len(rows), dialect.width):
            return np.vstack([numbers, table.T[columns]])
    except ValueError:
        pass
    parsed = [[line, *row] for line, text in rows if (row := _row(line, text, dialect, columns))]
    return np.array(parsed, float).reshape(-1, len(columns) + 1).T


def _row(line: int, text: str, dialect: Dialect, columns: list[int]) -> list[float | None]:
    """The values of one line; none if it is all words, as are units or a repeated header."""
    cells = split(text if '"' in text else text.partition(" # ")[0], dialect.delimiter)
    values = [number(cells[k], dialect.decimal) for k in columns if k < len(cells)]
    if None in values or not values:
        if not any(cell.strip().lstrip("+-.,")[:1].isdigit() for cell in cells):
            return []
        if sum(bool(cell.strip()) for cell in cells) == 1 and text.lstrip('" ')[:1].isalpha():
            return []
    short = len(cells) < (dialect.width if dialect.delimiter is None else max(columns) + 1)
    if short or any(cell.strip() for cell in cells[dialect.width :]):
        raise InputError(
            f"line {line} has {len(cells)} values where {dialect.width} are expected. The file "
            "may be truncated, or its delimiter and decimal mark mixed up: mend or remove the line."
        )
    if None in values:
        column = columns[values.index(None)]
        label = dialect.labels[column].strip() if dialect.labels else f"column {column + 1}"
        raise InputError(
            f"line {line}: {label} is {cells[column].strip()[:40]!r}, which is not a number with "
            f"the decimal mark {dialect.decimal!r}. Correct it, or leave the cell empty."
        )
    return values


def _refuse_cut_value(tail: list[tuple[int, str]], dialect: Dialect, columns: list[int]) -> None:
    """A file that stops inside its last number still parses, but the number is wrong."""
    if len(tail) < 50 or tail[-1][1].endswith("\n") or dialect.width - 1 not in columns:
        return
    *others, last = (len(split(text, dialect.delimiter)[-1].strip()) for _, text in tail)
    if last < min(others) - 1:
        raise InputError(
            f"line {tail[-1][0]} stops in the middle of a number, so the file looks truncated. "
            "Save it again; if it is whole, end it with a line break."
        )
