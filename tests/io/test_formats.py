"""Tecplot, Octave, R, MATLAB's cells, workbooks, compressed files and pipes."""

import bz2
import gzip
import io
import lzma
import os
import threading
import zipfile

import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

import vectomo
from tests.io.samples import BAD, U, V, X, Y, assert_field, rows, save, spoilt
from tests.support import as_text
from vectomo import InputError
from vectomo.io.read.points import read_points

TABLE = {"x": X, "y": Y, "u": U, "v": V}
POINTS = rows(X, Y, U, V)
NAMES = 'VARIABLES = "X" "Y" "U" "V"\n'


def block(*arrays, per_line=7):
    words = [repr(value) for array in arrays for value in np.ravel(array).tolist()]
    return "".join(" ".join(words[k : k + per_line]) + "\n" for k in range(0, len(words), per_line))


CORNERS = np.meshgrid(np.linspace(1, 21, 11), np.linspace(-4, 12, 9))
TECPLOT = {
    "bare names": "variables=x, y p,u v\nzone i=10 j=8 f=point\n" + rows(X, Y, X, U, V),
    "a name to a line": '# remark\nTITLE = "ZONE 3, C:\\run\\"\n'
    'VARIABLES = "X [m]"\n"Y [m]"\n"U"\n"V"\n'
    'DATASETAUXDATA a="1"\nZONE T="a, b"\n I=10, J=8, K=1\n DATAPACKING=POINT\n'
    " DT=(SINGLE SINGLE SINGLE SINGLE )\n" + POINTS,
    "names in a comment": "# " + NAMES + POINTS,
    "no zone": NAMES + rows(X, Y, U, V, delimiter=", "),
    "decimal commas": NAMES + "ZONE I=10, J=8, F=POINT\n" + POINTS.replace(".", ","),
    "wrapped points": NAMES + "ZONE I=10 J=8 F=POINT\n" + block(np.stack([X, Y, U, V], -1)),
    "blocks": NAMES + "ZONE I=10, J=8, DATAPACKING=BLOCK\n" + block(X, Y, U, V, per_line=4),
    "unstated blocks, four to a line": NAMES + "ZONE I=10, J=8\n" + block(X, Y, U, V, per_line=4),
    "unstated points, wrapped": NAMES + "ZONE I=10 J=8\n" + block(np.stack([X, Y, U, V], -1)),
    "blocks by default, with repeats": NAMES
    + "ZONE I=10, J=8\n"
    + block(X)
    + ", ".join(f"10*{y}D0" for y in Y[:, 0])
    + "\n"
    + block(U, V),
    "cell centres": NAMES
    + "ZONE I=11, J=9, DATAPACKING=BLOCK, VARLOCATION=([3-4]=CELLCENTERED)\n"
    + block(*CORNERS, U, V),
    "elements": NAMES
    + "ZONE N=80, E=2, F=FEPOINT, ET=QUADRILATERAL\n"
    + POINTS
    + "1 2 12 11\n2 3 13 12\n",
    "zones that share an edge": NAMES
    + "".join(
        f"ZONE I=10, J={len(X[part])}, F=POINT\n" + rows(X[part], Y[part], U[part], V[part])
        for part in (slice(5), slice(4, 8))
    )
    + 'TEXT X=5, Y=9, T="jet"\nGEOMETRY X=1, Y=1, T=LINE\n1\n2\n0 0\n1 1\n',
}


@pytest.mark.parametrize("form", TECPLOT)
def test_tecplot(tmp_path, form):
    assert_field(save(tmp_path, TECPLOT[form]))


def test_tecplot_with_unknown_names(tmp_path):
    text = "VARIABLES = a, b, c, d\nZONE I=10, J=8, F=POINT\n" + POINTS
    assert_field(save(tmp_path, text), warning="'c' as u, 'd' as v")


def test_tecplot_that_stops_in_a_number(tmp_path):
    text = NAMES + as_text(TABLE, " ", "{:.6e}").split("\n", 1)[1]
    with pytest.raises(InputError, match="middle of a number"):
        vectomo.read_field(save(tmp_path, text[:-5]))


def test_tecplot_zones_in_time(tmp_path):
    text = NAMES + "ZONE I=10 J=8 F=BLOCK SOLUTIONTIME=0.5\n" + block(X, Y, V, U)
    text += "ZONE I=10 J=8 F=BLOCK SOLUTIONTIME=1.5 VARSHARELIST=([1,2]=1)\n" + block(U, V)
    for select in ({"zone": 2}, {"time": 1.5}):
        assert_field(save(tmp_path, text), select=select)
    with pytest.raises(InputError, match="--select zone"):
        vectomo.read_field(save(tmp_path, text))
    with pytest.raises(InputError, match=r"zone 2 has 154 values .* 160"):
        vectomo.read_field(save(tmp_path, text[: text.rindex("\n", 0, -1)]))


@pytest.mark.parametrize("packing", ["", "F=POINT"])
def test_tecplot_zones_that_duplicate_variables(tmp_path, packing):
    text = NAMES + f"ZONE I=10 J=8 {packing}\n" + rows(X, Y, V, U)
    text += f"ZONE I=10 J=8 {packing} D=(1,2,FECONNECT)\n" + rows(U, V)
    assert_field(save(tmp_path, text), select={"zone": 2})


def r_table(row_names, delimiter=" ", header=True):
    lines = rows(X, Y, U, V, delimiter=delimiter).splitlines()
    top = [delimiter.join(f'"{name}"' for name in "xyuv")] * header
    return (
        "\n".join(top + [row_names.format(k) + delimiter + r for k, r in enumerate(lines, 1)])
        + "\n"
    )


@pytest.mark.parametrize("row_names", ['"{}"', "{}", '"cell {}"'])
@pytest.mark.parametrize("delimiter", [" ", "\t", ","])
def test_r_writes_no_name_above_its_row_names(tmp_path, row_names, delimiter):
    assert_field(save(tmp_path, r_table(row_names, delimiter)))


def test_r_without_a_header(tmp_path):
    assert_field(save(tmp_path, r_table('"{}"', header=False)), warning="x, y, u, v")


def test_octave_text(tmp_path):
    def variable(name, kind, text):
        return f"# name: {name}\n# type: {kind}\n{text}\n\n"

    u = block(spoilt(U, np.nan), per_line=10).replace("nan", "NA")
    text = "# Created by Octave 9.2.0\n"
    text += variable("note", "string", "# elements: 1\n# length: 3\njet\n")
    text += variable("x", "double_range", "# base, limit, increment\n2 20 2\n")
    text += variable("s", "scalar struct", "# ndims: 2\n 1 1\n# length: 3\n")
    text += variable("y", "int32 matrix", "# ndims: 2\n 8 1\n" + block(Y[:, 0].astype(int)))
    text += variable("u", "matrix", "# rows: 8\n# columns: 10\n" + u)
    text += variable("v", "matrix", "# ndims: 3\n 8 10 1\n" + block(V.T, per_line=1))
    assert_field(save(tmp_path, text, "f.mat"), BAD)
    with pytest.raises(InputError, match=r"Octave's v .* truncated"):
        vectomo.read_field(save(tmp_path, text[:-40], "f.mat"))


def test_pivlab_frames_in_cells(tmp_path):
    def cells(*frames):
        array = np.empty((len(frames), 1), object)
        array[:, 0] = frames
        return array

    empty = np.empty((0, 0))
    variables = {
        "x": cells(X, X),
        "y": cells(Y, Y),
        "typevector_original": cells(1 + 0 * X, 1 + 0 * X),
    }
    variables |= {"u_original": cells(U, spoilt(U)), "v_original": cells(V, spoilt(V))}
    variables |= {"u_filtered": cells(empty, U), "v_filtered": cells(empty, V)}
    variables |= {"typevector_filtered": cells(empty, 1 + BAD), "u_component": cells(V, V)}
    savemat(tmp_path / "piv.mat", variables | {"v_component": cells(U, U)})
    assert_field(tmp_path / "piv.mat", select={"frame": 0})
    assert_field(tmp_path / "piv.mat", BAD, select={"frame": "#1"})
    with pytest.raises(InputError, match="2 frames"):
        vectomo.read_field(tmp_path / "piv.mat")


def test_a_stack_without_named_dimensions(tmp_path):
    stack = {"u": np.stack([V, V, U], -1), "v": np.stack([U, U, V], -1)}
    savemat(tmp_path / "f.mat", {"x": X[0], "y": Y[:, 0], "t": [0.1, 0.2, 0.3], **stack})
    for select in ({"time": 0.3}, {"level": "#2"}, {"axis3": 2}):
        assert_field(tmp_path / "f.mat", select=select)


def test_workbooks(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on run", 3])
    for title, u in (("first", spoilt(U, np.nan)), ("second", U)):
        sheet = book.create_sheet(title)
        for row in (["Jet,\nmean flow"], [], [None, "x", "y", "u", "v", "remark"]):
            sheet.append(row)
        for row in np.stack([X, Y, u, V], -1).reshape(-1, 4).tolist():
            sheet.append([None, *("#N/A" if np.isnan(cell) else cell for cell in row), 'a "b", c'])
    book.save(tmp_path / "f.xlsx")
    assert_field(tmp_path / "f.xlsx", BAD, "--select sheet=")
    assert_field(tmp_path / "f.xlsx", select={"sheet": "second"})
    book["second"]["D9"] = "broken"
    book.save(tmp_path / "f.xlsx")
    with pytest.raises(InputError, match="line 9: u is 'broken'"):
        vectomo.read_field(tmp_path / "f.xlsx", select={"sheet": "second"})


def zipped(content):
    image = io.BytesIO()
    with zipfile.ZipFile(image, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("run/field.csv", content)
        archive.writestr("__MACOSX/run/._field.csv", "attributes")
    return image.getvalue()


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_compressed_files(tmp_path, compress, monkeypatch):
    content = compress(as_text(TABLE).encode())
    assert_field(save(tmp_path, content))
    with pytest.raises(InputError, match="truncated"):
        vectomo.read_field(save(tmp_path, content[:-30]))
    monkeypatch.setattr("vectomo.limits.MAX_TEXT_BYTES", 10_000)
    with pytest.raises(InputError, match="unpacked input are past the limit"):
        vectomo.read_field(save(tmp_path, compress(b"1 2 3 4\n" * 10_000)))


def test_the_limit_holds_within_workbooks_and_archives_of_arrays(tmp_path, monkeypatch):
    zeros = dict.fromkeys("xyuv", np.zeros((200, 200)))
    savemat(tmp_path / "f.mat", {"data": zeros}, do_compression=True)
    np.savez_compressed(tmp_path / "f.npz", **zeros)
    openpyxl.Workbook().save(tmp_path / "f.xlsx")
    monkeypatch.setattr("vectomo.limits.MAX_TEXT_BYTES", 10_000)
    for name in ("f.mat", "f.npz", "f.xlsx"):
        assert (tmp_path / name).stat().st_size < 10_000
        with pytest.raises(InputError, match="past the limit"):
            vectomo.read_field(tmp_path / name)


def piped(folder, content):
    os.mkfifo(folder / "pipe")
    threading.Thread(target=(folder / "pipe").write_bytes, args=[content], daemon=True).start()
    return folder / "pipe"


def test_a_pipe_loses_no_rows(tmp_path):
    x, y = np.random.default_rng(0).random((2, 10_000))
    assert np.array_equal(read_points(piped(tmp_path, as_text({"x": x, "y": y}).encode())), [x, y])


def test_a_pipe_may_carry_a_compressed_binary_file(tmp_path):
    savemat(tmp_path / "f.mat", TABLE, format="4")
    assert_field(piped(tmp_path, gzip.compress((tmp_path / "f.mat").read_bytes())))


def test_the_limit_holds_for_a_pipe(tmp_path, monkeypatch):
    monkeypatch.setattr("vectomo.limits.MAX_TEXT_BYTES", 1000)
    with pytest.raises(InputError, match="piped or unpacked input are past the limit"):
        vectomo.read_field(piped(tmp_path, as_text(TABLE).encode()))


@pytest.mark.parametrize(
    ("start", "cure"),
    [(b"Octave-1-L\0", "save -v7"), (b"#!TDV112\1\0", "ASCII"), (b"\xd0\xcf\x11\xe0", r"\.xlsx")],
)
def test_other_formats_are_refused_with_the_cure(tmp_path, start, cure):
    with pytest.raises(InputError, match=cure):
        vectomo.read_field(save(tmp_path, start + bytes(100)))
