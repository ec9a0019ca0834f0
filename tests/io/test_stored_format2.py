"""What format 2 added comes back whole: from today's writer, and from the files first written."""

from dataclasses import replace

import numpy as np
import pytest
import xarray

import vectomo
from tests.support import ROOT
from vectomo.io.read.any_kind import read_any_kind

RICH = [".nc", ".npz", ".mat"]
DOMAIN = "ellipse:0.5,-0.25,1.5,1,30"
STAMPS = np.array(["2024-05-17T12:30:00", "2024-05-17T12:30:00.5"], "datetime64[ns]")
RAMP = np.arange(6) / 7
X, Y = 500_000.1 + 80 * RAMP, 4_000_000.2 + 60 * RAMP**2
VALUES = np.array([RAMP[:3], 1 - RAMP[3:]])
FINDINGS = {"noise": [0.01, None], "faults": {"spikes": [{"rows": [1, 4], "names": ["Süd"]}]}}

# The fixtures hold exactly these, so they must not change.
STORED = {
    "rays_without_I1": vectomo.Rays([2, 0, -2], [0, 2, 0], RAMP[:3], RAMP[3:], domain="disc:0,0,2"),
    "rays_by_offset": vectomo.Rays.from_offsets(
        RAMP, [-2, -0.5, 0, 0.1, 0.2, 0.5], RAMP, [np.nan, *RAMP[1:]], domain=DOMAIN
    ),
    "paths": vectomo.Paths(
        *(X, Y, X[::-1], Y[::-1]),
        travel_time=[np.nan, *RAMP[1:]],
        sigma=0.01,
        frame=np.tile(STAMPS[::-1], 3),
        source=["007", "Süd, 2", 'the "mast"', "#4", "nan", "B"],
        receiver=np.arange(6),
        provenance={"site": "field"},
    ),
    "frames": vectomo.Reconstruction(
        *(X[:3], Y[:3], VALUES, -VALUES, VALUES / 10, VALUES / 20, "kriging", FINDINGS, ("Odd.",)),
        speed=343 + VALUES,
        speed_std=VALUES / 30,
        frame=STAMPS,
        layout=np.column_stack([X, Y, X[::-1], Y[::-1]]),
    ),
}


def assert_whole(back, data):
    xarray.testing.assert_identical(
        back.to_xarray().assign_attrs(vectomo_version=""),
        data.to_xarray().assign_attrs(vectomo_version=""),
    )


@pytest.mark.parametrize("suffix", RICH)
@pytest.mark.parametrize("name", STORED)
def test_stored_files_open_whole(tmp_path, name, suffix):
    vectomo.write(STORED[name], tmp_path / f"{name}{suffix}")
    for folder in (tmp_path, ROOT / "tests" / "fixtures" / "format2"):
        assert_whole(read_any_kind(folder / f"{name}{suffix}"), STORED[name])


@pytest.mark.parametrize("suffix", [".csv", ".tsv"])
@pytest.mark.parametrize("name", STORED)
def test_tables_keep_every_digit(tmp_path, name, suffix):
    vectomo.write(STORED[name], tmp_path / f"table{suffix}")
    back = read_any_kind(tmp_path / f"table{suffix}", DOMAIN if "offset" in name else None)
    expected = STORED[name].to_xarray().drop_vars("layout", errors="ignore")
    xarray.testing.assert_equal(back.to_xarray(), expected)


@pytest.mark.parametrize("name", STORED)
def test_xarray_opens_the_netcdf_files(tmp_path, name):
    vectomo.write(STORED[name], tmp_path / "data.nc")
    opened = xarray.load_dataset(tmp_path / "data.nc")
    xarray.testing.assert_identical(opened, STORED[name].to_xarray())
    assert opened.attrs["format_version"] == 2


@pytest.mark.parametrize("suffix", [*RICH, ".csv"])
@pytest.mark.parametrize(
    ("frame", "shape"),
    [([3], (4,)), ([3, 10], (1,)), ([0.5, 1.5], (2,)), (STAMPS, (2, 3)), ([7], (1,))],
)
def test_results_of_any_shape(tmp_path, suffix, frame, shape):
    rng = np.random.default_rng(0)
    points, values = rng.random((2, *shape)), rng.random((2, len(frame), *shape))
    result = vectomo.Reconstruction(*points, *values, frame=np.array(frame))
    vectomo.write(result, tmp_path / f"field{suffix}")
    back = vectomo.read_result(tmp_path / f"field{suffix}")
    assert np.array_equal(back.frame, frame)
    assert back.x.shape == (shape if suffix in RICH else (points[0].size,))
    assert np.array_equal(back.f2, values[1].reshape(len(frame), *back.x.shape))


@pytest.mark.parametrize("suffix", [*RICH, ".csv"])
def test_a_missing_time_stamp_stays_missing(tmp_path, suffix):
    frame = np.array([*STAMPS, "NaT"] * 2, "datetime64[ns]")
    vectomo.write(replace(STORED["paths"], frame=frame), tmp_path / f"p{suffix}")
    np.testing.assert_array_equal(vectomo.read_paths(tmp_path / f"p{suffix}").frame, frame)


def test_the_rows_of_a_table_run_frame_by_frame(tmp_path):
    path = tmp_path / "field.csv"
    vectomo.write(STORED["frames"], path)
    header, *rows = (line.split(",") for line in path.read_text().splitlines())
    assert header == ["x", "y", "f1", "f2", "f1_std", "f2_std", "speed", "speed_std", "frame"]
    assert [float(row[0]) for row in rows] == [*X[:3], *X[:3]]
    assert [row[-1][-6:] for row in rows] == ["00.000"] * 3 + ["00.500"] * 3
    path.write_text("".join(path.read_text().splitlines(keepends=True)[:-1]))
    with pytest.raises(vectomo.InputError, match="truncated"):
        vectomo.read_result(path)
