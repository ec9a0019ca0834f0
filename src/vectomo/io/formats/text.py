"""Reads a text table, a block of lines at a time."""

import array
import io
import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from vectomo import limits
from vectomo.errors import InputError, warn
from vectomo.io.formats.blocks import parse_block
from vectomo.io.formats.cells import (
    CUT_NUMBER,
    MOST_LINES_IN_CELL,
    is_remark,
    joined_lines,
    numbers_if_possible,
    stops_in_a_number,
)
from vectomo.io.formats.dialect import LEGACY_ENCODING, Dialect, encoding_of
from vectomo.io.formats.rows import parse_rows, sifted
from vectomo.io.formats.summary_rows import warn_of_unlabelled_total
from vectomo.io.interpret.roles import NAMES
from vectomo.io.read.file_arrays import FileArrays
from vectomo.io.read.request import Request, may_be_text

#: The lines from which the header and the dialect are found.
HEAD_LINES = 1000
_HEAD_BYTES = 2**16  # from which the encoding is found
_BLOCK_LETTERS = 2**21
_FEW_LETTERS = 2**16  # so few are read line by line in less time than Arrow takes to load


def open_text(path: Path) -> TextIO:
    """Open a text file in its own encoding, if it is within the limit on size."""
    limits.check_size("bytes of text", path.stat().st_size, limits.MAX_TEXT_BYTES)
    with path.open("rb") as binary:
        encoding = encoding_of(binary.read(_HEAD_BYTES))
    return path.open(encoding=encoding, errors="replace")


def read_text(path: Path, request: Request) -> FileArrays:
    """Read the columns that have a role, or all numeric ones if the table has no known names."""
    with open_text(path) as file:
        blocks = _blocks(file)
        start = next(blocks, "")
        head = list(itertools.islice(joined_lines(io.StringIO(start)), HEAD_LINES + 1))
        dialect = Dialect.of([text for _, text in head[:HEAD_LINES]], request.count_known)
        found = request.assign(dialect.labels, is_table=True)
        not_data = dialect.text_columns | ({0} if dialect.has_index else set())
        unnamed = [k for k in found.unnamed if k not in not_data]
        numeric = [k for role, k in found.positions.items() if not may_be_text(role)] + unnamed
        textual = sorted(set(found.positions.values()) - set(numeric))
        first_line = head[dialect.first_row][0]
        blocks = itertools.chain(start.split("\n", first_line - 1)[-1:], blocks)
        reported = _with_progress(blocks, path.stat().st_size, request)
        lines, *columns = _columns(reported, first_line, dialect, numeric, textual)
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
        lines=lines,
        title="".join(text for _, text in head[: dialect.first_row]),
    )


def _warn_of_garbled_labels(role: str, labels: NDArray[Any], encoding: str) -> None:
    letters = "".join(set(labels.tolist()))
    if "\ufffd" in letters or (encoding == LEGACY_ENCODING and not letters.isascii()):
        warn(
            f"The file is not all in UTF-8, so letters in its {role} labels may be wrong. The "
            "numbers are not affected. Save it as UTF-8."
        )


def _blocks(file: TextIO) -> Iterator[str]:
    """Cut the text at line ends outside quotes. The last block is never a mere footer."""
    text = file.read(_BLOCK_LETTERS)
    while text:
        text += file.readline()
        for _ in range(MOST_LINES_IN_CELL if '"' in text and text.count('"') % 2 else 0):
            text += (line := file.readline())
            if line.count('"') % 2:
                break
        following = file.read(_BLOCK_LETTERS)
        if len(following) < min(_FEW_LETTERS, _BLOCK_LETTERS):
            text, following = text + following, ""
        yield text
        text = following


def _with_progress(blocks: Iterator[str], size: int, request: Request) -> Iterator[str]:
    done = 0
    for block in blocks:
        request.progress("reading", min(done / size, 1))
        done += len(block)
        yield block


def _columns(
    blocks: Iterator[str], line: int, dialect: Dialect, numeric: list[int], textual: list[int]
) -> list[NDArray[Any]]:
    """Return the line numbers, the numeric columns and the columns of text."""
    # These grow in place, whereas joining parts would need twice the memory.
    numbers: list[array.array[Any]] = [array.array("I"), *(array.array("d") for _ in numeric)]
    words: list[list[NDArray[Any]]] = [[np.empty(0, str)] for _ in textual]
    for block in map(dialect.prepared, blocks if numeric else ()):
        columns, count = _parse(block, line, dialect, numeric, textual)
        for grown, values in zip(numbers, columns, strict=False):
            grown.frombytes(np.ascontiguousarray(values, grown.typecode).view(np.uint8).data)
        for parts, values in zip(words, columns[len(numbers) :], strict=True):
            parts.append(values)
        limits.check_size("rows", len(numbers[0]), limits.MAX_RAYS)
        if not block.endswith("\n") and len(dialect.labels) - 1 in numeric:
            last = block.rsplit("\n", HEAD_LINES)[1:]
            if numbers[0][-1:].tolist() == [line + count] and stops_in_a_number(
                [text for text in last if not is_remark(text)], dialect.delimiter
            ):
                raise InputError(f"line {line + count} {CUT_NUMBER}")
        line += count
    return [
        *(np.frombuffer(grown, grown.typecode) for grown in numbers),
        *map(np.concatenate, words),
    ]


def _parse(
    block: str, line: int, dialect: Dialect, numeric: list[int], textual: list[int]
) -> tuple[list[NDArray[Any]], int]:
    """Try the whole block, then without its remarks, then each line. Count the line ends too."""
    is_long = len(block) > _FEW_LETTERS
    if is_long and (columns := parse_block(block, dialect, numeric, textual, is_sifted=False)):
        count = columns[0].size
        return [line + np.arange(count), *columns], count - (not block.endswith("\n"))
    rows = sifted(list(joined_lines(io.StringIO(block), line)), dialect)
    text = "".join(text for _, text in rows) if is_long else ""
    if text and (columns := parse_block(text, dialect, numeric, textual, is_sifted=True)):
        return [np.array([number for number, _ in rows]), *columns], block.count("\n")
    return parse_rows(rows, dialect, numeric, textual), block.count("\n")
