"""Reads many lines of a text table at once, with Arrow, if no cell in them needs care."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo.io.formats.cells import MISSING, as_labels, is_remark, split
from vectomo.io.formats.dialect import Dialect
from vectomo.io.formats.summary_rows import mentions_summary

_BYTES_PER_THREAD = 2**19
_MISSING = [case(word) for word in MISSING for case in (str.lower, str.upper, str.title)] + ["#N/A"]
_BLANK, _NEWLINE = b" \n"


def parse_block(
    text: str, dialect: Dialect, numeric: list[int], textual: list[int], *, is_sifted: bool
) -> list[NDArray[Any]] | None:
    """Return the numeric columns and those of text, with one row for each line, or else None.

    Unless the lines have been sifted, a sign of a remark or a total in any column gives None.
    """
    import pyarrow
    from pyarrow import csv

    width, named = len(split(text[: text.find("\n") + 1], dialect.delimiter)), len(dialect.labels)
    if width <= max(numeric + textual) or (dialect.delimiter is None and width != named):
        return None
    words = pyarrow.dictionary(pyarrow.int32(), pyarrow.string())
    spare = [] if is_sifted else [k for k in range(min(width, named)) if k not in numeric + textual]
    kinds = {k: pyarrow.float64() for k in numeric} | dict.fromkeys(textual, words)
    kinds |= {k: words if k in dialect.text_columns else pyarrow.float64() for k in spare}
    kinds |= {k: pyarrow.null() for k in range(named, width)}
    codes = np.frombuffer(text.encode(), np.uint8)
    content = codes if dialect.delimiter else _with_single_blanks(text)
    try:
        table = csv.read_csv(
            pyarrow.py_buffer(content),
            csv.ReadOptions(
                column_names=list(map(str, range(width))), block_size=_BYTES_PER_THREAD
            ),
            csv.ParseOptions(delimiter=dialect.delimiter or " "),
            csv.ConvertOptions(
                column_types={str(k): kind for k, kind in kinds.items()},
                include_columns=list(map(str, kinds)),
                null_values=_MISSING,
                decimal_point=dialect.decimal,
            ),
            pyarrow.system_memory_pool(),
        )
    except pyarrow.ArrowInvalid:
        return None
    if table.num_rows != np.count_nonzero(codes[:-1] == _NEWLINE) + 1:
        return None
    columns = {k: _numbers(table[str(k)]) for k in numeric}
    if not is_sifted and np.logical_and.reduce([np.isnan(v) for v in columns.values()]).any():
        return None
    for k in (k for k, kind in kinds.items() if kind == words):
        column = table[str(k)].unify_dictionaries().combine_chunks()
        texts = column.dictionary.to_pylist()
        has_remark = k == 0 and any(map(is_remark, filter(None, texts)))
        whole = "\n".join(texts)
        if '"' in whole or (not is_sifted and (has_remark or mentions_summary(whole))):
            return None
        if k in textual:
            columns[k] = as_labels(np.array(texts, object))[_view(column.indices, np.int32)]
    return [columns[k] for k in numeric + textual]


def _numbers(column: Any) -> NDArray[Any]:
    column = column.combine_chunks()
    values = _view(column, np.float64)
    if not column.null_count:
        return values
    bits = np.unpackbits(np.frombuffer(column.buffers()[0], np.uint8), bitorder="little")
    return np.where(bits[column.offset :][: len(column)], values, np.nan)


def _view(array: Any, dtype: type) -> NDArray[Any]:
    """Arrow's own conversion would import pandas, which takes longer than the reading."""
    return np.frombuffer(array.buffers()[1], dtype, array.offset + len(array))[array.offset :]


def _with_single_blanks(text: str) -> NDArray[Any]:
    codes = np.frombuffer(f"\n{text}\n".replace("\t", " ").encode(), np.uint8)
    codes = codes[:-1][(codes[:-1] != _BLANK) | (codes[1:] > _BLANK)]
    return codes[1:][(codes[1:] != _BLANK) | (codes[:-1] != _NEWLINE)]
