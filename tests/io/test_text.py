"""Ordinary text files read the same as clean ones, and broken ones are named by line."""

import re

import numpy as np
import pytest

import vectomo
from tests.support import as_text, ray_table
from vectomo.io.read.points import read_points

TABLE = ray_table(centre=3 - 2j, radius=2.5, sensors=12, directions=20)
CLEAN = as_text(TABLE)
HEADER, BODY = CLEAN.split("\n", 1)
EUROPEAN = as_text(TABLE, ";").replace(".", ",")
FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "code page": ("Messung Nr. 3, 20 °C, µm\n" + CLEAN).encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no final line break": CLEAN.rstrip(),
    "decimal commas": "sep=;\n" + EUROPEAN,
    "quoted decimal commas": re.sub(r"[^;\n]+", r'"\g<0>"', EUROPEAN).replace(";", ","),
    "tabs": as_text(TABLE, "\t"),
    "aligned": as_text(TABLE, "  ", "{:22.15e}"),
    "savetxt header": "# x y angle I0 I1\n" + BODY,
    "spelled out": " X [mm], Y (mm) ,Angle (rad), i_0 ,I 1\n" + BODY,
    "units row": f"{HEADER}\nmm,mm,rad,,\n{BODY}",
    "dashes": f"{HEADER}\n-,-,-,,\n{BODY}",
    "reordered": as_text({"note": ["a"] * 120, **dict(reversed(TABLE.items())), "n": range(120)}),
    "index column": "," + as_text({"": range(120), **TABLE})[1:],
    "titles": f"Run 7\n2026,12,1\n\n# x and y in mm\n{HEADER}\n\n{BODY},,,,\n% done\nEnd of data\n",
    "unused sigma columns": f"{HEADER},sigma0,sigma1\n" + BODY.replace("\n", ",,\n"),
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "typographic minus": CLEAN.replace("-", "\u2212"),
    "Fortran": as_text(TABLE, ",", "{:.15E}").replace("E", "D"),
    "six digits": as_text(TABLE, ",", "{:.6g}"),
    "degrees": as_text({**TABLE, "angle": np.degrees(TABLE["angle"])}).replace(
        "angle", "angle_deg"
    ),
}


def saved(folder, content):
    path = folder / "rays.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def with_line(number, text):
    lines = CLEAN.splitlines()
    lines[number - 1] = text
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("form", FORMS)
def test_ordinary_files_read_the_same(tmp_path, form):
    rays = vectomo.read_rays(saved(tmp_path, FORMS[form]))
    assert rays.sigma0 is None
    for name, expected in TABLE.items():
        np.testing.assert_allclose(
            getattr(rays, name), expected, rtol=1e-5 if "six" in form else 1e-14
        )


def test_a_table_without_names_is_read_with_a_warning(tmp_path):
    with pytest.warns(vectomo.VectomoWarning, match="x, y, angle, I0, I1"):
        assert np.array_equal(vectomo.read_rays(saved(tmp_path, BODY)).I1, TABLE["I1"])


@pytest.mark.parametrize("cell", ["", "NaN", "#N/A", "#DIV/0!", "NA"])
def test_empty_cells_are_missing_values(tmp_path, cell):
    rays = vectomo.read_rays(saved(tmp_path, with_line(5, f"{cell},-2,1,{cell},2")))
    assert np.flatnonzero(np.isnan(rays.I0)).tolist() == [3]


BROKEN = {
    "is empty": "",
    "no rows of numbers": HEADER + "\n",
    "line 121 has 3 values": CLEAN[: CLEAN.rindex(",", 0, -25) - 2],
    "line 121 stops in the middle": CLEAN[:-9],
    "line 7: I0 is '1.2.3'": with_line(7, "5.5,-2,1,1.2.3,2"),
    "line 7 has 6 values": with_line(7, "5,5,-2,1,1,2"),
    r"line 9: .* off the boundary": "title\n\n" + with_line(7, "6.5,-2,1,1,2"),
    r"line \d+: .* degrees": FORMS["degrees"].replace("angle_deg", "angle"),
    "has no angle": CLEAN.replace("angle", "phi"),
    "I0 is given twice": CLEAN.replace("I1", "i0"),
    "not a text table": bytes(range(256)),
}


@pytest.mark.parametrize("cause", BROKEN)
def test_broken_files_are_named(tmp_path, cause):
    with pytest.raises(vectomo.InputError, match=f"rays.csv: .*{cause}"):
        vectomo.read_rays(saved(tmp_path, BROKEN[cause]))


@pytest.mark.parametrize("text", ["x,y\n1.5,2\n3,4\n", "1.5 2\n3 4", "Y;X\n2;1,5\n4;3\n"])
def test_points(tmp_path, text):
    assert np.array_equal(read_points(saved(tmp_path, text)), [[1.5, 3], [2, 4]])


def test_a_file_past_the_limit_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr("vectomo.limits.MAX_TEXT_BYTES", 1000)
    with pytest.raises(vectomo.InputError, match="past the limit"):
        vectomo.read_rays(saved(tmp_path, CLEAN))
