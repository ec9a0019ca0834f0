"""Reads an .xlsx workbook, by passing one sheet to the reader of text tables."""

import csv
import itertools
import tempfile
import warnings
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from vectomo.errors import warn
from vectomo.io.formats.text import HEAD_LINES, read_text
from vectomo.io.interpret.labels import listed
from vectomo.io.read.file_arrays import FileArrays
from vectomo.io.read.request import Request
from vectomo.io.read.selection import position_of
from vectomo.io.read.streams import check_unpacked_size


def read_workbook(path: Path, request: Request) -> FileArrays:
    """Read the sheet that `select` names, or else the one with the most known column names."""
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        check_unpacked_size(sum(member.file_size for member in archive.infolist()))
    select = dict(request.select)
    with path.open("rb") as file, tempfile.TemporaryDirectory(prefix="vectomo-") as folder:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # of styles that it cannot read
            sheets = openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets
            for sheet in sheets:
                sheet.reset_dimensions()  # some programs state a range that is too small
            if "sheet" in select:
                titles = np.array([sheet.title for sheet in sheets])
                sheet = sheets[position_of("sheet", select.pop("sheet"), len(sheets), titles)]
            else:
                sheet = _likeliest(sheets, request)
            table = _as_text(sheet, Path(folder, "sheet.tsv"))
        return read_text(table, replace(request, select=select))


def _likeliest(sheets: list[Any], request: Request) -> Any:
    def merit(sheet: Any) -> tuple[bool, int, bool]:
        rows = list(itertools.islice(sheet.values, HEAD_LINES))
        known = (request.count_known(c for c in row if isinstance(c, str)) for row in rows)
        has_numbers = any(isinstance(cell, int | float) for row in rows for cell in row)
        return sheet.sheet_state == "visible", max(known, default=0), has_numbers

    if len(sheets) == 1:
        return sheets[0]
    merits = [merit(sheet) for sheet in sheets]
    best = [sheet for sheet, own in zip(sheets, merits, strict=True) if own == max(merits)]
    if len(best) > 1:
        warn(
            f"The sheets {listed(sheet.title for sheet in best)} all hold a table, and the first "
            "was read. To choose another, give --select sheet=NAME."
        )
    return best[0]


def _as_text(sheet: Any, path: Path) -> Path:
    """Write one line per row, so that messages about a line name the row."""
    width = max(map(len, itertools.islice(sheet.values, HEAD_LINES)), default=0)
    size = 0
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        for row in sheet.values:
            cells = ["" if cell is None else " ".join(str(cell).split()) for cell in row]
            size += writer.writerow(cells + [""] * (width - len(cells)))
            check_unpacked_size(size)
    return path
