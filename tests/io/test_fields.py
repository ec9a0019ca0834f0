import numpy as np
import pytest
import xarray

import vectomo
from tests.support import as_text, small_rays

X, Y = np.meshgrid(np.linspace(1, 9, 17), np.linspace(-1, -11, 21))
U, V = 1 + X - 2 * Y, 3 * X + Y + 20
VALID = np.ones(X.shape, int)
VALID[9:11, 7:10] = 0


def insight(path):
    header = 'TITLE="C:\\x,y\\a.vec" VARIABLES="X mm", "Y mm", "U m/s", "V m/s", "CHC", ZONE I=17\n'
    table = {"x": X, "y": Y, "u": np.where(VALID, U, 99), "v": V, "chc": 2 * VALID - 1}
    path.write_text(header + as_text(table, ", ").split("\n", 1)[1])


def davis(path):
    header = '#DaVis 8.1.6 2D-vector 32 17 21 "position" "mm" "position" "mm" "velocity" "m/s"\n'
    rows = as_text({"x": X, "y": Y, "u": U * VALID, "v": V * VALID}, "\t").split("\n", 1)[1]
    path.write_text(header + rows.replace(".", ","))


def packed_netcdf(path):
    dims = "time", "z", "lat", "lon"
    parts = {"u": U, "v": V, "u_err": 0 * U}
    variables = {name: (dims, np.where(VALID, v, np.nan)[None, None]) for name, v in parts.items()}
    packing = {"dtype": "i2", "scale_factor": 0.01, "_FillValue": -999}
    dataset = xarray.Dataset(variables, {"lon": X[0], "lat": Y[:, 0]})
    dataset.to_netcdf(path, engine="h5netcdf", encoding=dict.fromkeys(parts, packing))


def transposed_npz(path):
    with path.open("wb") as file:
        np.savez(file, x=X[0], y=Y[:, 0], u=U.T, v=V.T, valid=VALID.T > 0)


def shuffled_with_gaps(path):
    rows = np.random.default_rng(0).permutation(np.flatnonzero(VALID))
    path.write_text(
        as_text({n: v.ravel()[rows] for n, v in zip("vuyx", (V, U, Y, X), strict=True)})
    )


@pytest.mark.parametrize(
    "save", [insight, davis, packed_netcdf, transposed_npz, shuffled_with_gaps]
)
def test_gridded_files(tmp_path, save):
    save(tmp_path / "field")
    field = vectomo.read_field(tmp_path / "field")
    np.testing.assert_allclose(field(X, Y), [U, V], atol=1e-4)
    rays = small_rays(field, sensors=8, directions=16)
    assert (str(rays.domain), rays.provenance["filled_vectors"]) == ("disc:5,-6,4", 6)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ({"x": X + np.sin(X * Y) / 5, "y": Y, "u": U, "v": V}, "rectangular grid"),
        ({"x": [X, X], "y": [Y, Y], "u": [U, U + 1], "v": [V, V]}, "one frame"),
        ({"x": X, "y": Y, "u": U, "v": V, "valid": 0 * VALID}, "no vector is valid"),
        ({"x": X, "y": Y, "u": U}, "has no v"),
    ],
)
def test_bad_fields_are_named(tmp_path, table, cause):
    (tmp_path / "field.csv").write_text(as_text(table))
    with pytest.raises(vectomo.InputError, match=f"field.csv: .*{cause}"):
        vectomo.read_field(tmp_path / "field.csv")


@pytest.mark.parametrize(
    ("name", "shape", "invalid"),
    [
        ("soap_film.vec", (63, 63), 353),
        ("davis_export.txt", (64, 64), 2530),
        ("ocean_currents.nc", (187, 196), 31_316),
    ],
)
@pytest.mark.filterwarnings("ignore:Degrees of longitude")
def test_measured_files_work_as_they_are(measured_fields, name, shape, invalid):
    field = vectomo.read_field(measured_fields / name)
    assert (field.valid.shape, (~field.valid).sum()) == (shape, invalid)
    assert abs(small_rays(field).I0).max() > 0
