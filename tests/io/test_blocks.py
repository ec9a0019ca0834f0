"""Long tables are read in blocks by Arrow, and must give what reading line by line gives."""

import numpy as np
import pytest

import vectomo
from tests.io.samples import save
from tests.support import as_text
from vectomo import InputError, VectomoWarning
from vectomo.io.formats import text as text_format
from vectomo.io.read.any_kind import read_measurements

ROWS = 1300
RANDOM = np.random.default_rng(0)
NUMBERS = {
    name: RANDOM.uniform(1, 9, ROWS) for name in ("x_start", "y_start", "x_end", "y_end", "I0")
}
TABLE = {"source": [f"S{k % 7}" for k in range(ROWS)], "frame": np.arange(ROWS) // 100} | NUMBERS
TEXT = as_text(TABLE, ",", "{}")


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(text_format, "_BLOCK_LETTERS", 12_000)
    monkeypatch.setattr(text_format, "_FEW_LETTERS", 7000)


def with_line(line, position=1200):
    lines = TEXT.splitlines()
    return "\n".join([*lines[:position], line, *lines[position:], ""])


def assert_table(paths):
    for name, values in TABLE.items():
        np.testing.assert_array_equal(getattr(paths, name), values, err_msg=name)


PLAIN = {
    "commas": TEXT,
    "padded": TEXT.replace(",", " , "),
    "blanks": TEXT.replace(",", "  \t ").replace("\n", " \n  ").rstrip(" "),
    "decimal commas": TEXT.replace(",", ";").replace(".", ","),
    "quoted": '"' + TEXT.replace(",", '","').replace("\n", '"\r\n"')[:-1],
    "a last delimiter": TEXT.replace("\n", ",\n"),
    "a name without a column": TEXT.replace("I0", "I0,comment"),
    "UTF-16": TEXT.encode("utf-16"),
    "remarks": with_line("#S1,1,2,3,4,5,6\n\n,,,,,,"),
}


@pytest.mark.parametrize("form", PLAIN)
def test_plain_tables_need_no_reading_by_line(tmp_path, monkeypatch, form):
    monkeypatch.delattr(text_format, "parse_rows")
    assert_table(vectomo.read_paths(save(tmp_path, PLAIN[form])))


def test_a_repeated_header_and_a_total(tmp_path):
    assert_table(vectomo.read_paths(save(tmp_path, with_line(",".join(TABLE)))))
    with pytest.warns(VectomoWarning, match=f"Line {ROWS + 2} is a summary"):
        assert_table(vectomo.read_paths(save(tmp_path, TEXT + "Mean,1,2,3,4,5,6\n")))


@pytest.mark.parametrize("cell", ["", "NA", "#DIV/0!"])
def test_a_missing_value(tmp_path, cell):
    paths = vectomo.read_paths(save(tmp_path, with_line(f"S1,1,2,3,4,5,{cell}")))
    np.testing.assert_array_equal(paths.I0, np.insert(NUMBERS["I0"], 1199, np.nan))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (with_line("S1,1,2,3,4,5,six"), "line 1201: I0 is 'six'"),
        (with_line("S1,1,2,3"), "line 1201 has 4 values"),
        (with_line("\nS1,1,2,3,4,5,1e200"), "line 1202: I0 is 1e.200"),
        (TEXT[:-12], f"line {ROWS + 1} stops in the middle"),
    ],
    ids=lambda value: value[:9],
)
def test_a_fault_keeps_its_line(tmp_path, monkeypatch, text, cause):
    monkeypatch.setattr("vectomo.io.interpret.missing_values._HUGE", np.inf)
    with pytest.raises(InputError, match=cause):
        vectomo.read_paths(save(tmp_path, text))


def test_progress_runs_through_all_files(tmp_path):
    fractions = []
    files = [save(tmp_path, TEXT, name) for name in "ab"]
    read_measurements(files, progress=lambda stage, fraction: fractions.append(fraction))
    assert fractions == sorted(fractions)
    assert np.diff([0, *fractions, 1]).max() < 0.1
