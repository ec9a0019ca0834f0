"""Flagged vectors and markers of missing values are never taken for data."""

import numpy as np
import pytest
from scipy.io import savemat

import vectomo
from tests.io.samples import BAD, NONE, WILD, U, V, X, Y, assert_field, rows, save, spoilt
from tests.support import as_text, ray_table

FIELD = {"x": X, "y": Y, "u": spoilt(U), "v": spoilt(V, -WILD)}
SMOOTH = {"x": X, "y": Y, "u": U, "v": V}
LEFT = X < 10
PIVLAB_TYPE = np.where(BAD, np.where(LEFT, 0, 2), np.where(Y > 8, 3, 1))
DANTEC = '"X[-]","Y[-]","X (pix)[pix]","Y (pix)[pix]","X (mm)[mm]","Y (mm)[mm]","U pix[pix]",'
DANTEC += '"V pix[pix]","U[m/s]","V[m/s]","Status[-]"\n'


def dantec(status):
    columns = (X / 2, Y / 2, 16 * X, 16 * Y, X, Y, 9 * U, 9 * V, U, V, status)
    body = as_text(dict(zip("abcdefghijk", columns, strict=True)), form="{}").split("\n", 1)[1]
    return ">>*HEADER*<<\nFileID:DSExport.CSV\n>>*DATA*<<\n" + DANTEC + body


# The flagged vectors are plausible, so only the program's convention can tell them.
KNOWN = {
    "OpenPIV": "# x\ty\tu\tv\tflags\tmask\n"
    + rows(X, Y, U, V, 1.0 * (BAD & LEFT), 1.0 * (BAD & ~LEFT)),
    "older OpenPIV": "# x y u v s2n mask\n" + rows(X, Y, U, V, WILD, 1 * BAD),
    "PIVlab": "x [m] y [m] u [m/s] v [m/s] Vector type [-]\n" + rows(X, Y, U, V, PIVLAB_TYPE),
    "Dantec": dantec(np.where(BAD, np.where(LEFT, 1, 16), 0)),
    "Dantec in words": dantec(np.where(BAD, "Rejected", "Valid")),
    "Dantec with indices": "x\ty\tx (mm)\ty (mm)\tU (m/s)\tV (m/s)\tStatus[-]\n"
    + rows(X / 2, Y / 2, X, Y, U, V, 1 * BAD, delimiter="\t"),
    "yes and no": as_text(SMOOTH | {"valid": np.where(BAD, "no", "yes")}, form="{}"),
    "negative codes": SMOOTH | {"flag": 1 - 3 * BAD},
}


@pytest.mark.parametrize("program", KNOWN)
def test_flags_of_known_sense(tmp_path, program):
    assert_field(save(tmp_path, KNOWN[program]), BAD)


def test_openpiv_with_most_vectors_flagged(tmp_path):
    text = "# x y u v flags mask\n" + rows(X, Y, U, V, 1 * ~LEFT, 0 * X)
    assert_field(save(tmp_path, text), ~LEFT)


@pytest.mark.parametrize("name", ["flag", "mask", "status"])
@pytest.mark.parametrize("codes", [(0, 1), (1, 0), (1, 4)])
def test_the_sense_of_a_flag_is_judged_by_the_vectors(tmp_path, name, codes):
    path = save(tmp_path, FIELD | {name: np.where(BAD, codes[1], codes[0])})
    assert_field(path, BAD, f"6 vectors where it is {codes[1]} were taken as bad")


def test_a_masked_majority_is_the_bad_group(tmp_path):
    table = {"x": X, "y": Y, "u": U * LEFT, "v": V * LEFT, "flag": 1 * LEFT}
    assert_field(save(tmp_path, table), ~LEFT, "where it is 0")


def test_a_flag_that_cannot_be_judged_is_left_to_the_option(tmp_path):
    path = save(tmp_path, SMOOTH | {"flag": 1 * LEFT})
    assert_field(path, NONE, "--column invalid=flag")
    assert_field(path, LEFT, columns={"invalid": "flag"})
    assert_field(path, ~LEFT, columns={"valid": "flag"})
    assert_field(path, NONE, columns={"ignore": "flag"})


def test_further_columns_without_names(tmp_path):
    assert_field(save(tmp_path, rows(*FIELD.values(), 1 * BAD)), BAD, "--column invalid=5")
    assert_field(save(tmp_path, rows(*FIELD.values(), 1 * BAD, 0 * X)), BAD, "x, y, u, v, flag")
    three_codes = np.where(BAD, 2 * LEFT, 1)
    assert_field(save(tmp_path, rows(*FIELD.values(), three_codes)), BAD, "it is 0 or 2")
    assert_field(save(tmp_path, rows(X, Y, U, V, U - 3)), NONE, "not hold the codes of a flag")
    path = save(tmp_path, rows(X, Y, U, V, 1 * LEFT))
    assert_field(path, LEFT, "taken to be x, y, u, v.", columns={"invalid": 5})


def test_a_mask_of_the_image_is_no_flag(tmp_path):
    savemat(tmp_path / "piv.mat", SMOOTH | {"mask": np.ones((50, 60)), "status": {"ok": 1}})
    assert_field(tmp_path / "piv.mat")


@pytest.mark.parametrize(
    ("marker", "spelled"),
    [(-9999, "-9999"), (999.9, "999.9"), (1e30, "1e30"), (-32768, "-32768"), (-7000, "-7000")],
)
@pytest.mark.parametrize("precision", ["f4", "f8"])
def test_markers_are_named(tmp_path, marker, spelled, precision):
    np.savez(tmp_path / "f.npz", x=X, y=Y, u=spoilt(U, marker).astype(precision), v=V)
    assert_field(tmp_path / "f.npz", BAD, f"--missing {spelled}.")
    assert_field(tmp_path / "f.npz", BAD, missing=marker)


def test_a_stated_marker_leaves_ordinary_coordinates_alone(tmp_path):
    assert_field(save(tmp_path, SMOOTH | {"v": spoilt(V, -1)}), BAD, missing=[-1, 1234])


def test_a_marker_within_the_range_is_found_by_its_frequency(tmp_path):
    table = ray_table()
    table["I0"] *= 20_000
    table["I0"][[3, 50, 400]] = -9999
    with pytest.warns(vectomo.VectomoWarning, match="-9999 .* 3 of I0"):
        rays = vectomo.read_rays(save(tmp_path, table))
    assert np.flatnonzero(np.isnan(rays.I0)).tolist() == [3, 50, 400]


def test_data_that_happen_to_be_nines_or_huge_are_kept(tmp_path):
    x, y = np.meshgrid([0, 333, 666, 999], [0, 99, 9999])
    u = 950.0 + np.arange(12).reshape(3, 4) * 7
    field = vectomo.read_field(save(tmp_path, {"x": x, "y": y, "u": u, "v": 1e25 * u}))
    assert 999 in field.u and field.valid.all()
    assert (field.x[-1], field.y[-1]) == (999, 9999)


def test_flagged_rays_are_missing(tmp_path):
    table = ray_table()
    valid = np.arange(table["x"].size) != 7
    rays = vectomo.read_rays(save(tmp_path, table | {"valid": 1 * valid}))
    assert np.array_equal(np.isfinite([rays.I0, rays.I1]), [valid, valid])
    with pytest.warns(vectomo.VectomoWarning, match="'flag' was not used"):
        assert np.isfinite(vectomo.read_rays(save(tmp_path, table | {"flag": 1 * valid})).I0).all()
