"""Paths, and rays that lack I1 or are given by offset."""

import datetime
import itertools

import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

import vectomo
from tests.io.samples import rows, save
from tests.support import as_text, lopsided, ray_table, transforms
from vectomo import InputError, VectomoWarning

X = 500_000 + np.array([0.125, 80.001, 75.5, 3.25])
Y = 4_000_000 + np.array([0.003, 1.5, 60.25, 70.75])
SOURCE, RECEIVER = np.array(list(itertools.permutations(range(4), 2))).T
ENDS = {"x_start": X[SOURCE], "y_start": Y[SOURCE], "x_end": X[RECEIVER], "y_end": Y[RECEIVER]}
TIMES = np.random.default_rng(0).uniform(0.1, 0.3, (3, 12))
TABLE = ENDS | {"travel_time": TIMES[0]}


def assert_columns(data, table):
    for name, values in table.items():
        np.testing.assert_array_equal(getattr(data, name), np.ravel(values), err_msg=name)


def with_frames(*frames, delimiter=",", name="frame"):
    return as_text({name: np.repeat(frames, 6), **TABLE}, delimiter, "{}")


@pytest.mark.parametrize(
    "frames",
    [
        ("2024-05-03T12:30:00", "2024-05-17 12:30:00.5"),
        ("2024-05-03T14:30:00+02:00", "2024-05-17T12:30:00.500Z"),
        ("03.05.2024 12:30", "17.05.2024 12:30:00,5"),
        ("5/3/2024 12:30 PM", "5/17/2024 12:30:00.5 PM"),
        ("03/05/24 12:30", "17/05/24 12:30:00.5"),
        ("3 May 2024 12:30", "2024/05/17 12:30:00.5"),
    ],
)
def test_time_stamps(tmp_path, frames):
    paths = vectomo.read_paths(
        save(tmp_path, with_frames(*frames, delimiter=";", name="Timestamp"))
    )
    stamps = np.array(["2024-05-03T12:30", "2024-05-17T12:30:00.5"], "datetime64[ns]")
    assert_columns(paths, TABLE | {"frame": stamps.repeat(6)})


def test_frames_as_numbers_clock_times_and_dates(tmp_path):
    for frames, expected in [(("10", "9"), (10, 9)), (("0:00:01.5", "1:01"), (1.5, 3660))]:
        paths = vectomo.read_paths(save(tmp_path, with_frames(*frames)))
        assert_columns(paths, {"frame": np.repeat(expected, 6)})
    text = with_frames("2024-05-17,23:59:59", "2024-05-18,00:00:01", name="date,time")
    assert np.ptp(vectomo.read_paths(save(tmp_path, text)).frame) == np.timedelta64(2, "s")


def test_a_time_for_each_row_is_no_frame(tmp_path):
    with pytest.warns(VectomoWarning, match="'time' differs on every row"):
        assert vectomo.read_paths(save(tmp_path, TABLE | {"time": range(12)})).frame is None


def test_labels_and_decimal_commas(tmp_path):
    labels = {"source": ["007", '"Mast;\n2"', "Süd\xa0A"] * 4, "receiver": ["1.5"] * 12}
    text = as_text(
        labels | {name: [f"{v}".replace(".", ",") for v in TABLE[name]] for name in TABLE},
        ";",
        "{}",
    )
    paths = vectomo.read_paths(save(tmp_path, text))
    assert_columns(paths, TABLE | labels | {"source": ["007", "Mast; 2", "Süd A"] * 4})


@pytest.mark.parametrize("first", ["Süd".encode("cp1252"), b"S\xfc" + "üü".encode()])
def test_labels_in_a_doubtful_encoding_get_a_warning(tmp_path, first):
    content = as_text(TABLE | {"source": ["@", *"ABCDEFGHIJK"]}, form="{}").encode()
    with pytest.warns(VectomoWarning, match="source labels may be wrong"):
        assert_columns(vectomo.read_paths(save(tmp_path, content.replace(b"@", first))), TABLE)


def test_a_workbook_with_dates(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["frame", "Source X", "Source Y", "Receiver X", "Receiver Y", "ToF (s)"])
    for row in np.column_stack(list(TABLE.values())).tolist():
        book.active.append([datetime.datetime(2024, 5, 3, 12, 30), *row])
    book.save(tmp_path / "p.xlsx")
    paths = vectomo.read_paths(tmp_path / "p.xlsx")
    assert_columns(paths, ENDS | {"frame": np.full(12, np.datetime64("2024-05-03T12:30"))})
    np.testing.assert_allclose(paths.travel_time, TIMES[0], rtol=1e-15)


@pytest.mark.parametrize("transpose", [False, True])
def test_frame_by_path_arrays(tmp_path, transpose):
    names = np.array(["north", "e", "south", "w"], object)
    savemat(
        tmp_path / "p.mat", ENDS | {"I0": TIMES.T if transpose else TIMES, "source": names[SOURCE]}
    )
    paths = vectomo.read_paths(tmp_path / "p.mat")
    paths = paths[np.argsort(paths.frame, kind="stable")]
    expected = {name: np.tile(v, 3) for name, v in (ENDS | {"source": names[SOURCE]}).items()}
    assert_columns(paths, expected | {"I0": TIMES, "frame": np.arange(3).repeat(12)})


def test_a_source_by_receiver_matrix(tmp_path):
    matrix = np.zeros((4, 4))
    matrix[SOURCE, RECEIVER] = TIMES[0]
    np.savez(tmp_path / "p.npz", x_start=X, y_start=Y, x_end=X, y_end=Y, travel_time=matrix)
    with pytest.warns(VectomoWarning, match="source by receiver"):
        assert_columns(vectomo.read_paths(tmp_path / "p.npz"), TABLE)


def test_a_table_without_names_needs_the_measured_column(tmp_path):
    path = save(tmp_path, rows(*TABLE.values()))
    with pytest.raises(InputError, match="--column travel_time=5"):
        vectomo.read_paths(path)
    with pytest.warns(VectomoWarning, match="x_start, y_start, x_end, y_end"):
        assert_columns(vectomo.read_paths(path, columns={"travel_time": 5}), TABLE)


def test_markers_and_units(tmp_path):
    times = np.where(np.arange(12) == 4, -999, TIMES[0])
    table = ENDS | {"travel_time [ms]": times, "sigma_us": np.full(12, 20)}
    with pytest.warns(VectomoWarning) as caught:
        paths = vectomo.read_paths(save(tmp_path, table))
    assert_columns(paths, {"travel_time": np.where(times < 0, np.nan, times)})
    np.testing.assert_allclose(paths.sigma, 0.02)
    assert "lengths per ms" in str(caught[-1].message)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (TABLE | {"I0": TIMES[1]}, "both I0 and travel_time"),
        (ENDS, "neither I0 nor travel_time"),
        (TABLE | {"travel_time": -TIMES[0]}, "line 2: travel_time is -.*positive"),
        (TABLE | {"x_end": X[SOURCE], "y_end": Y[SOURCE]}, "line 2: the path's ends coincide"),
        (with_frames("01/02/2024", "01/03/2024"), "01/02/2024 is ambiguous"),
        (with_frames("early", "late"), "'early' is neither a number nor a time stamp"),
    ],
)
def test_bad_paths_are_named(tmp_path, content, cause):
    with pytest.raises(InputError, match=f"data.txt: .*{cause}"):
        vectomo.read_paths(save(tmp_path, content))


def test_rays_with_no_I1_or_only_some(tmp_path):
    table = ray_table(sensors=10, directions=16)
    some = np.where(np.arange(80) % 3, np.nan, table.pop("I1"))
    assert_columns(vectomo.read_rays(save(tmp_path, table)), table | {"I1": np.full(80, np.nan)})
    text = as_text(table | {"I1": some}).replace("nan", "")
    assert_columns(vectomo.read_rays(save(tmp_path, text)), table | {"I1": some})


def sinogram(angle, offset):
    angle, offset = np.broadcast_arrays(angle, offset)
    point = 1j * offset.ravel() * np.exp(1j * angle.ravel())
    return transforms(lopsided, point.real, point.imag, angle.ravel())[0].reshape(angle.shape)


@pytest.mark.filterwarnings("ignore:I0 is square")
@pytest.mark.parametrize("transpose", [False, True])
@pytest.mark.parametrize(("offsets", "reach"), [(20, 0.99), (30, 0.99), (30, 1.3)])
def test_sinograms_in_either_order(tmp_path, transpose, offsets, reach):
    angle, offset = np.arange(30) * 6.0, np.linspace(-reach, reach, offsets)
    I0 = sinogram(np.radians(angle)[:, None], offset)
    np.savez(tmp_path / "s.npz", angle_deg=angle, offset=offset, I0=I0.T if transpose else I0)
    rays = vectomo.read_rays(tmp_path / "s.npz", "disc:0,0,1")
    assert len(rays) == I0.size
    np.testing.assert_allclose(rays.I0, sinogram(rays.angle, rays.offset), atol=1e-12)


def test_a_square_sinogram_without_a_clue_is_refused(tmp_path):
    angle, offset = np.linspace(0, 3, 20), np.linspace(-0.5, 0.5, 20)
    np.savez(tmp_path / "s.npz", angle=angle, offset=offset, I0=sinogram(angle[:, None], offset))
    with pytest.raises(InputError, match="rows are angles or offsets"):
        vectomo.read_rays(tmp_path / "s.npz", "disc:0,0,1")
    with pytest.raises(InputError, match="--domain"):
        vectomo.read_rays(tmp_path / "s.npz")
