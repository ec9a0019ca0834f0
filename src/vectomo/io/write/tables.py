"""Writes text tables. Every digit is kept, and a missing number is NaN."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from vectomo._types import Progress
from vectomo.io.interpret.times import format_time_stamps

_ROWS_PER_BATCH = 100_000
_FORMULA = re.compile(r"'*[=+\-@]")  # a spreadsheet would evaluate a cell that starts so
_NUMBER = re.compile(r"[+-]\d+\.?\d*")


def write_table(
    file: BinaryIO, columns: dict[str, NDArray[Any]], delimiter: str, progress: Progress
) -> None:
    """Write columns that broadcast against each other, with the last axis running fastest."""
    from pyarrow import compute  # it formats numbers eight times as fast as Python

    file.write(f"{delimiter.join(columns)}\n".encode())
    shape = np.broadcast_shapes(*(values.shape for values in columns.values()))
    count, (nothing, between, newline) = int(np.prod(shape)), _texts(["", delimiter, "\n"])
    for first, *cells in zip(
        range(0, count, _ROWS_PER_BATCH),
        *(_batches(values, shape) for values in columns.values()),
        strict=True,
    ):
        progress("writing", first / count)
        rows = compute.binary_join_element_wise(*cells, between)
        lines = compute.binary_join_element_wise(rows, nothing, newline)
        _, ends, text = lines.buffers()
        file.write(text[: np.frombuffer(ends, np.int64)[len(lines)]])


def _batches(values: NDArray[Any], shape: tuple[int, ...]) -> Iterator[Any]:
    import pyarrow
    from pyarrow import compute

    texts = None
    if values.dtype.kind in "MU":  # frames and labels repeat, so each is formatted once
        distinct, which = np.unique(values, return_inverse=True)
        is_time, values = values.dtype.kind == "M", which.reshape(values.shape)
        texts = _texts([*(format_time_stamps(distinct) if is_time else map(_quoted, distinct))])
    spread = np.broadcast_to(values, shape)
    for first in range(0, spread.size, _ROWS_PER_BATCH):
        part = spread.flat[first : first + _ROWS_PER_BATCH]
        numbers = _array(pyarrow.from_numpy_dtype(part.dtype), part.size, part)
        if texts is not None:
            yield compute.take(texts, numbers)
        else:
            cells = compute.cast(numbers, pyarrow.large_string())
            yield compute.replace_substring(cells, "nan", "NaN") if np.isnan(part).any() else cells


def _texts(texts: list[str]) -> Any:
    import pyarrow

    encoded = [text.encode() for text in texts]
    ends = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
    return _array(pyarrow.large_string(), len(texts), ends, b"".join(encoded))


def _array(kind: Any, size: int, *contents: Any) -> Any:
    """Wrap memory as an Arrow array. `pyarrow.array` would import pandas, which takes longer."""
    import pyarrow

    return pyarrow.Array.from_buffers(kind, size, [None, *map(pyarrow.py_buffer, contents)])


def _quoted(label: str) -> str:
    label = " ".join(label.splitlines())
    if _FORMULA.match(label.lstrip()) and not _NUMBER.fullmatch(label):
        label = f"'{label}"
    return '"{}"'.format(label.replace('"', '""')) if re.search(r'[,;|\t"#]', label) else label
