"""Tables of paths under other names, and records that several files make."""

import numpy as np
import pytest

import vectomo
from tests.io.samples import U, V, X, Y, save
from tests.io.test_paths import ENDS, TABLE, TIMES, assert_columns
from tests.support import as_text, lopsided, ray_table
from vectomo import InputError, VectomoWarning
from vectomo.io.read.any_kind import read_measurements
from vectomo.io.read.points import read_points

SIGMA = np.linspace(1e-4, 2e-4, 12)


def renamed(names):
    return dict(zip(names.split(), ENDS.values(), strict=True)) | {"travel_time": TIMES[0]}


@pytest.mark.parametrize(
    "names",
    ["x1 y1 x2 y2", "x0 y0 x1 y1", "X_A Y_A X_B Y_B", "sx sy rx ry", "xs ys xr yr", "sx sy gx gy"],
)
def test_ends_that_are_marked_in_pairs(tmp_path, names):
    assert_columns(read_measurements(save(tmp_path, renamed(names))), TABLE)


@pytest.mark.parametrize("names", ["lon1 lat1 lon2 lat2", "evlo evla stlo stla"])
def test_numbered_degrees(tmp_path, names):
    tables = [renamed(n) for n in (names, "lon_start lat_start lon_end lat_end")]
    tables = [{name: values % 1000 / 100 for name, values in t.items()} for t in tables]
    found, plain = (read_measurements(save(tmp_path, t), project=True) for t in tables)
    assert_columns(found, {name: getattr(plain, name) for name in ENDS})


@pytest.mark.parametrize("names", ["North,East", "N [m],E [m]", "northing,easting"])
def test_north_is_y(tmp_path, names):
    np.testing.assert_array_equal(read_points(save(tmp_path, f"{names}\n1,2\n")), [[2], [1]])


@pytest.mark.parametrize("name", ["travel_time_std", "std", "sigma_t", "Uncertainty (s)", "err"])
def test_standard_deviations(tmp_path, name):
    assert_columns(vectomo.read_paths(save(tmp_path, TABLE | {name: SIGMA})), {"sigma": SIGMA})


def test_deviations_of_integrals_in_percent_and_of_doubtful_meaning(tmp_path):
    paths = vectomo.read_paths(save(tmp_path, ENDS | {"I0": TIMES[0], "I0_std": SIGMA}))
    assert_columns(paths, {"sigma": SIGMA})
    paths = vectomo.read_paths(save(tmp_path, TABLE | {"error [%]": np.full(12, 2)}))
    np.testing.assert_allclose(paths.sigma, 0.02 * TIMES[0])
    with pytest.warns(VectomoWarning, match="'error' was not used"):
        paths = vectomo.read_paths(save(tmp_path, TABLE | {"error": np.arange(12) % 2}))
    assert (paths.sigma, paths.provenance["unused_columns"]) == (None, ["error"])


@pytest.mark.parametrize(("name", "values"), [("error (m)", SIGMA), ("std_us", 1e6 * SIGMA)])
def test_a_deviation_of_something_else_is_not_used(tmp_path, name, values):
    with pytest.warns(VectomoWarning, match="not used as a standard deviation"):
        assert vectomo.read_paths(save(tmp_path, TABLE | {name: values})).sigma is None


def test_travel_times_among_unknown_names_are_no_rays(tmp_path):
    with pytest.warns(VectomoWarning, match="'p' as x_start"):
        assert_columns(read_measurements(save(tmp_path, renamed("p q r s"))), TABLE)


def test_heights_and_units_are_kept(tmp_path):
    table = {f"{name} (metres)": values for name, values in ENDS.items()}
    table |= {"travel_time [sec]": TIMES[0], "source_height_cm": 100 * TIMES[1], "z_end": TIMES[2]}
    with pytest.warns(VectomoWarning, match="z_start was converted"):
        paths = vectomo.read_paths(save(tmp_path, table | {"time [hours]": 0 * SIGMA, "T": SIGMA}))
    np.testing.assert_allclose([paths.z_start, paths.z_end], TIMES[1:])
    lengths = dict.fromkeys([*ENDS, "z_start"], "m")
    assert paths.provenance["units"] == lengths | {"travel_time": "s", "frame": "h"}
    assert paths.provenance["unused_columns"] == ["T"]


@pytest.mark.parametrize("value", [np.nan, 0])
def test_rows_from_a_sensor_to_itself(tmp_path, value):
    extra = {"x_start": 1, "y_start": 2, "x_end": 1, "y_end": 2, "travel_time": value}
    table = {name: np.insert(values, [0, 5], extra[name]) for name, values in TABLE.items()}
    assert_columns(vectomo.read_paths(save(tmp_path, table)), TABLE)
    table["travel_time"][0] = 1e-5
    with pytest.warns(VectomoWarning, match="though 1 of them"):
        assert_columns(vectomo.read_paths(save(tmp_path, table)), TABLE)


def test_a_label_that_a_spreadsheet_would_compute(tmp_path):
    text = as_text(TABLE | {"source": ["'=1+1"] * 12}, ",", "{}")
    assert vectomo.read_paths(save(tmp_path, text)).source[0] == "=1+1"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (as_text({"x": SIGMA, "y": SIGMA, "travel_time": SIGMA}), "no x_start"),
        (as_text({"x": SIGMA, "y": SIGMA, "bearing": SIGMA, "Vr": SIGMA}), "no azimuth"),
        (
            as_text(TABLE).replace("\n", ",7.5,8\n").replace("time,7.5,8", "time"),
            "where 5 are named",
        ),
    ],
    ids=["paths", "radials", "header"],
)
def test_a_refusal_names_the_true_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read_measurements(save(tmp_path, text))
    assert not any(word in str(caught.value) for word in ("angle", "mend", "truncated"))


@pytest.mark.parametrize("delimiter", ["\t", " ", ","])
def test_a_part_of_a_data_frame_keeps_its_row_names(tmp_path, delimiter):
    header, *rows = as_text(TABLE | {"source": list("AB" * 6)}, delimiter, "{}").splitlines()
    text = "\n".join([header, *(f"{3 * k + 5}{delimiter}{row}" for k, row in enumerate(rows))])
    with pytest.warns(VectomoWarning, match="R's row names"):
        assert_columns(vectomo.read_paths(save(tmp_path, text)), TABLE)


def test_tensors(tmp_path):
    table = ray_table(lopsided)
    table |= {"I2": table["I0"] + 1, "I2_std": np.full(table["I0"].size, 0.1)}
    rays = vectomo.read_rays(save(tmp_path, table))
    assert_columns(rays, {"I2": table["I2"], "sigma2": table["I2_std"]})
    field = vectomo.read_field(save(tmp_path, {"f22": U, "x": X, "y": Y, "f11": V, "f12": U * V}))
    np.testing.assert_allclose(field(X, Y), [V, U * V, U])


def saved(tmp_path, *tables):
    return [
        save(tmp_path, table, f"{name}.csv") for name, table in zip("abc", tables, strict=False)
    ]


def test_files_are_joined_in_the_units_of_the_first(tmp_path):
    first = ENDS | {"travel_time [s]": TIMES[0], "frame": np.zeros(12)}
    second = {"frame": np.ones(12), "travel_time_ms": 1000 * TIMES[1]} | ENDS
    paths = vectomo.read_paths(saved(tmp_path, first, second))
    np.testing.assert_allclose(paths.travel_time, TIMES[:2].ravel())
    assert_columns(paths, {"frame": np.arange(2).repeat(12)})


def test_one_file_shows_how_to_read_the_dates_of_another(tmp_path):
    texts = [
        as_text(TABLE | {"date": [date] * 12}, ",", "{}") for date in ("1/2/2024", "13/2/2024")
    ]
    assert vectomo.read_paths(saved(tmp_path, *texts)).frame[0] == np.datetime64("2024-02-01")


def test_files_without_times_are_frames_only_if_paths_repeat(tmp_path):
    halves = [{name: values[k::2] for name, values in TABLE.items()} for k in (0, 1)]
    assert vectomo.read_paths(saved(tmp_path, *halves)).frame is None
    with pytest.warns(VectomoWarning, match="each was taken as one frame"):
        paths = vectomo.read_paths(saved(tmp_path, TABLE, TABLE))
    assert_columns(paths, {"frame": np.arange(2).repeat(12)})


def test_a_file_given_twice_counts_once(tmp_path):
    with pytest.warns(VectomoWarning, match="given twice"):
        assert len(vectomo.read_paths(2 * saved(tmp_path, TABLE))) == 12


def test_rays_in_a_file_for_each_part(tmp_path):
    table = ray_table(lopsided)
    parts = [
        {name: values.ravel()[rows] for name, values in table.items()}
        for rows in (slice(3), slice(3, None))
    ]
    assert_columns(vectomo.read_rays(saved(tmp_path, *parts)), table)


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        (TABLE | {"frame": np.ones(12), "travel_time": TIMES[0] - TIMES[0, 0]}, "line 2: travel_t"),
        (TABLE, "has no column of frames, but .*a.csv has"),
        (ENDS | {"I0": TIMES[0], "frame": np.ones(12)}, "has no travel_time"),
        (ray_table(lopsided), "holds rays, but .*a.csv holds paths"),
    ],
)
def test_the_file_at_fault_is_named(tmp_path, second, cause):
    with pytest.raises(InputError, match=f"^[^ ]*b.csv: {cause}"):
        read_measurements(saved(tmp_path, TABLE | {"frame": np.zeros(12)}, second))
