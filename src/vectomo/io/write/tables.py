"""Writes text tables. Every digit is kept, and a missing number is NaN."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from vectomo._types import Progress
from vectomo.io.interpret.times import coarsest_unit

_ROWS_PER_BATCH = 50_000
_FORMULA = re.compile(r"'*[=+\-@]")  # a spreadsheet would evaluate a cell that starts so
_NUMBER = re.compile(r"[+-]\d+\.?\d*")


def write_table(
    file: BinaryIO, columns: dict[str, NDArray[Any]], delimiter: str, progress: Progress
) -> None:
    """Write columns that broadcast against each other, with the last axis running fastest."""
    file.write(f"{delimiter.join(columns)}\n".encode())
    shape = np.broadcast_shapes(*(values.shape for values in columns.values()))
    count = int(np.prod(shape))
    for first, *cells in zip(
        range(0, count, _ROWS_PER_BATCH),
        *(_batches(values, shape) for values in columns.values()),
        strict=True,
    ):
        progress("writing", first / count)
        rows = "\n".join(map(delimiter.join, zip(*cells, strict=True)))
        file.write(f"{rows}\n".encode())


def _batches(values: NDArray[Any], shape: tuple[int, ...]) -> Iterator[list[str]]:
    time_unit = coarsest_unit(values) if values.dtype.kind == "M" else None
    spread = np.broadcast_to(values, shape)
    for first in range(0, spread.size, _ROWS_PER_BATCH):
        yield _cells(spread.flat[first : first + _ROWS_PER_BATCH], time_unit)


def _cells(values: NDArray[Any], time_unit: Any) -> list[str]:
    # Coordinates, frames and labels repeat, so each distinct one is formatted once.
    bits = values.view(np.int64) if values.dtype == float else values  # tells -0.0 from 0.0
    _, first, which = np.unique(bits, return_index=True, return_inverse=True)
    distinct = values[first]
    if values.dtype.kind == "M":
        texts = np.datetime_as_string(distinct, unit=time_unit).tolist()
    elif values.dtype.kind == "U":
        texts = [_quoted(label) for label in distinct.tolist()]
    else:
        texts = " ".join(map(repr, distinct.tolist())).replace("nan", "NaN").split()
    return np.array(texts, object)[which].tolist()


def _quoted(label: str) -> str:
    label = " ".join(label.splitlines())
    if _FORMULA.match(label.lstrip()) and not _NUMBER.fullmatch(label):
        label = f"'{label}"
    return '"{}"'.format(label.replace('"', '""')) if re.search(r'[,;|\t"#]', label) else label
