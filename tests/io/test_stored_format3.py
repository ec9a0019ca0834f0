"""Results with places, units and any components, in files that other programs understand."""

import csv

import cftime
import netCDF4
import numpy as np
import pyproj
import pytest
import xarray
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure

import vectomo
from tests.places_support import constant, on_a_grid, one_way_record
from tests.support import ROOT
from vectomo.measurement.paths import lengths_of
from vectomo.reconstruction import columns_of

RICH = [".nc", ".npz", ".mat"]
STAMPS = np.array(["2024-05-17T23:59:59.5", "2024-05-18"], "datetime64[ns]")
KINDS = {
    "flow": {"f1": lambda z: np.outer([1, 2], z.real / 1e4), "f2": constant(1, -1)},
    "at rest": {"speed": constant(340, 341)},
    "anisotropic": {"speed": constant(340, 341), "a1": constant(0.01, 0), "a2": constant(0, 0.02)},
    "tensor": {"f11": constant(1, 2), "f12": constant(3, 4), "f22": constant(5, 6)},
}


@pytest.fixture(scope="module")
def paths(tmp_path_factory):
    return one_way_record(tmp_path_factory.mktemp("record"), -122, 36.8, 2e4)


@pytest.fixture
def flow(paths, tmp_path):
    result = on_a_grid(paths, 1e4, frame=STAMPS, **KINDS["flow"])
    vectomo.write(result, tmp_path / "flow.nc")
    return result


@pytest.mark.parametrize("suffix", [*RICH, ".csv"])
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_result_comes_back(paths, tmp_path, kind, suffix):
    result = on_a_grid(paths, 1e4, frame=STAMPS, **KINDS[kind])
    vectomo.write(result, tmp_path / f"result{suffix}")
    back = vectomo.read_result(tmp_path / f"result{suffix}")
    assert (back.f1 is None) == (kind != "flow")
    for name, values in columns_of(result).items():
        if suffix in RICH or name not in ("lon", "lat"):  # a table has no projection
            np.testing.assert_array_equal(getattr(back, name).ravel(), values.ravel())
    if suffix in RICH:
        xarray.testing.assert_identical(back.to_xarray(), result.to_xarray())


@pytest.mark.parametrize("suffix", RICH)
def test_a_grid_of_one_row_keeps_its_shape(tmp_path, suffix):
    result = on_a_grid(vectomo.Paths(0, 0, 5, 0, I0=1), 1, speed=np.real)
    vectomo.write(result, tmp_path / f"row{suffix}")
    assert vectomo.read_result(tmp_path / f"row{suffix}").speed.tolist() == [[0, 1, 2, 3, 4, 5]]


@pytest.mark.parametrize("suffix", RICH)
def test_files_of_format_3_open(paths, suffix):
    stored = vectomo.read_result(ROOT / "tests" / "fixtures" / "format3" / f"grid{suffix}")
    expected = on_a_grid(paths, 1e4, frame=STAMPS, **KINDS["anisotropic"])
    xarray.testing.assert_allclose(stored.to_xarray(), expected.to_xarray())
    assert stored.units["speed"] == "m s-1"


def test_paths_projected_by_format_2_keep_their_plane(paths, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("vectomo.labelled._lowest_version", lambda *_: 2)
        vectomo.write(paths, tmp_path / "old.nc")
    vectomo.write(vectomo.read_paths(tmp_path / "old.nc"), tmp_path / "again.nc")
    old = vectomo.read_paths(tmp_path / "again.nc")
    chords = np.hypot(paths.x_end - paths.x_start, paths.y_end - paths.y_start)
    np.testing.assert_allclose(lengths_of(old)[0], chords, rtol=1e-14)
    assert on_a_grid(old, 1e4, speed=constant(1)).lon is None


def test_a_grid_that_xarray_cut_and_turned_is_read(flow, tmp_path):
    dataset = xarray.load_dataset(tmp_path / "flow.nc").isel(frame=1, x=[1, 2, 3], y=[0, 1, 2])
    dataset.transpose("x", "y", ...).to_netcdf(tmp_path / "cut.nc")
    back = vectomo.read_result(tmp_path / "cut.nc")
    np.testing.assert_array_equal(back.f1, flow.f1[1:, :3, 1:4])
    np.testing.assert_array_equal(back.lon, flow.lon[:3, 1:4])


def test_xarray_draws_a_map(flow, tmp_path):
    dataset = xarray.load_dataset(tmp_path / "flow.nc")
    axes = Figure().subplots()
    assert isinstance(dataset.f1[0].plot(ax=axes), QuadMesh)
    assert axes.get_xlabel().endswith("[m]")
    assert (dataset.f1.units, dataset.f1.ancillary_variables) == ("m s-1", "f1_std")
    assert dataset.f1.long_name.startswith("eastward")


def test_the_grid_mapping_puts_the_points_at_their_longitudes(flow, tmp_path):
    dataset = xarray.load_dataset(tmp_path / "flow.nc")
    attributes = dataset[dataset.f1.grid_mapping].attrs
    parameters = {name: value for name, value in attributes.items() if name != "crs_wkt"}
    for crs in (pyproj.CRS(attributes["crs_wkt"]), pyproj.CRS.from_cf(parameters)):
        to_degrees = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
        places = to_degrees.transform(*np.meshgrid(dataset.x, dataset.y))
        np.testing.assert_allclose(places, [dataset.lon, dataset.lat], atol=1e-9, rtol=0)


def test_a_grid_in_degrees_is_mapped_too(tmp_path):
    one_way_record(tmp_path, 10, 5, 2e4)
    with pytest.warns(vectomo.VectomoWarning, match="in degrees"):
        paths = vectomo.read_paths(tmp_path / "record.csv")
    dataset = on_a_grid(paths, 0.1, speed=constant(1)).to_xarray()
    assert dataset[dataset.speed.grid_mapping].grid_mapping_name == "latitude_longitude"
    assert (dataset.x.units, dataset.y.units) == ("degrees_east", "degrees_north")


@pytest.mark.parametrize(
    "stamp",
    ["2024-05-17", "2024-05-17T12:00:00.25", "2024-05-17T12:00:00.000000125", "2273-01-02T03:04"],
)
@pytest.mark.parametrize("suffix", [*RICH, ".csv"])
def test_times_come_back_and_open_in_cftime(tmp_path, stamp, suffix):
    file = tmp_path / f"paths{suffix}"
    vectomo.write(vectomo.Paths(0, [0, 1], 1, 1, I0=1, frame=stamp), file)
    back = vectomo.read_paths(file).frame[0]
    assert str(back).startswith(stamp)
    if suffix == ".nc":
        with netCDF4.Dataset(file) as dataset:
            frame = dataset["frame"]
            opened = cftime.num2date(frame[0], frame.units, frame.calendar)
        assert np.datetime64(opened.isoformat()) == np.datetime64(stamp, "us")


def test_labels_stay_text_in_a_spreadsheet(tmp_path):
    labels = ["=1+1", "+A1", "-B2", "@SUM(A1)", "-3", 'a,"b"', "Zürich"]
    vectomo.write(vectomo.Paths(0, range(7), 1, 9, I0=1, source=labels), tmp_path / "paths.csv")
    with (tmp_path / "paths.csv").open(encoding="utf-8", newline="") as file:
        cells = [row["source"] for row in csv.DictReader(file)]
    assert cells == [f"'{label}" for label in labels[:4]] + labels[4:]
    assert vectomo.read_paths(tmp_path / "paths.csv").source.tolist() == labels


def test_a_long_table_keeps_every_digit(tmp_path, monkeypatch):
    monkeypatch.setattr("vectomo.io.write.tables._ROWS_PER_BATCH", 7)
    random = np.random.default_rng(1)
    values = random.normal(size=(4, 30)) * 10.0 ** random.integers(-300, 300, (4, 30))
    values[2, :3] = np.nan, -0.0, 5e-324
    shown = []
    file = tmp_path / "result.csv"
    vectomo.write(vectomo.Reconstruction(*values), file, progress=lambda _, f: shown.append(f))
    assert np.loadtxt(file, delimiter=",", skiprows=1).T.tobytes() == values.tobytes()
    assert shown == [first / 30 for first in range(0, 30, 7)]
