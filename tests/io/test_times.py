"""The instants of a record, in the ways that loggers, spreadsheets and models write them."""

import cftime
import matio
import netCDF4
import numpy as np
import pandas
import pytest

import vectomo
from tests.io.samples import save
from vectomo import InputError, VectomoWarning

ENDS = {"x_start": [0.0, 0, 4], "y_start": [0.0, 0, 3], "x_end": [4.0, 4, 0], "y_end": [0.0, 3, 0]}
NOON = ["2024-05-17T12:00", "2024-05-17T12:00:30"]
NIGHT = ["2024-05-17T23:30", "2024-05-18T00:00"]


def record(header, *frames, by_path=False, delimiter=";"):
    """A table in which three paths are measured in each frame."""
    paths = [";".join(map(str, row)) for row in zip(*ENDS.values(), strict=True)]
    pairs = [(frame, path) for frame in frames for path in paths]
    pairs = sorted(pairs, key=lambda pair: pair[1]) if by_path else pairs
    rows = [f"{frame};{path};0.0{k + 11}" for k, (frame, path) in enumerate(pairs)]
    return "\n".join([";".join([header, *ENDS, "travel_time"]), *rows, ""]).replace(";", delimiter)


def frames_in(tmp_path, *table, **layout):
    return vectomo.read_paths(save(tmp_path, record(*table, **layout))).frame


def assert_stamps(frames, expected):
    np.testing.assert_array_equal(frames[::3], np.array(expected, "datetime64"))


@pytest.mark.parametrize(
    ("header", "first", "second", "expected"),
    [
        ("timestamp", "2024-05-17 14:00:00 GMT+0200", "2024-05-17 07:00:30 UTC-5", NOON),
        ("timestamp", "2024-05-17 17:30+05:30", "2024-05-17T12:00:30Z", NOON),
        ("timestamp", "2024-05-17 14:00:00 CEST", "2024-05-17 05:00:30 PDT", NOON),
        ("timestamp", "2024-05-17 14:00 Europe/Berlin", "2024-05-17T14:00:30+02:00[Etc/X]", NOON),
        (
            "timestamp",
            "Fri May 17 2024 14:00:00 GMT+0200 (Summer)",
            "May 17 14:00:30 CEST 2024",
            NOON,
        ),
        ("timestamp", "20240517T120000Z", "2024-05-17_12-00-30", NOON),
        ("timestamp", "17-May-24 12:00 PM", "2024:05:17 12:00:30:000", NOON),
        ("timestamp", "2024-05-17 23:30", "2024-05-17 24:00:00", NIGHT),
        ("timestamp", "24/05/17 23:30", "24/05/18 00:00", NIGHT),
        ("timestamp", "17.05.24 12:00", "17.05.24 12:00:30", NOON),
        ("timestamp", "5/17/98 12:00", "5/17/98 12:01", ["1998-05-17T12", "1998-05-17T12:01"]),
        ("timestamp", "20240517120000", "20240517120030", NOON),
        ("when (mm/dd/yy)", "01/02/03 0:00", "01/02/03 1:00", ["2003-01-02", "2003-01-02T01"]),
        ("Time (UTC+02:00)", "2024-05-17 14:00", "2024-05-17 14:00:30", NOON),
        ("Date Time, GMT-04:00", "05/17/2024 08:00:00 AM", "05/17/2024 08:00:30 AM", NOON),
        ("Date/Time [America/Denver]", "2024-05-17 06:00", "2024-05-17 06:00:30", NOON),
        ("time_cest", "2024-05-17 14:00", "2024-05-17 14:00:30", NOON),
        ("Messzeitpunkt", "17.05.2024 12:00", "17.05.2024 12:00:30", NOON),
        ("unix_time", "1715947200000", "1715947230000", NOON),
        ("datenum", "739389.5", "739389.5003472222", NOON),
        ("time (minutes since 2024-05-17 12:00)", "0", "0.5", NOON),
        ("timestamp;timezone", "2024-05-17 14:00;CEST", "2024-05-17 13:00:30;+01:00", NOON),
        ("timestamp;utc_offset", "2024-05-17 14:00;2", "2024-05-17 08:30:30;-3.5", NOON),
        (
            "timestamp;ms",
            "2024-05-17 12:00;0",
            "2024-05-17 12:00;250",
            [NOON[0], NOON[0] + ":00.25"],
        ),
        ("date;time", "20240517;23:30", "20240517;24:00", NIGHT),
        ("date;time", "45429;23:30", "45430;00:00", NIGHT),
        ("date;time", "240517;23:30", "240518;00:00", NIGHT),
        ("date;time", "2024-05-17;14:00 CEST", "2024-05-17;14:00:30 +0200", NOON),
        ("date;time (UTC-1)", "2024-05-17;22:30", "2024-05-17;23:00", NIGHT),
        ("date;time (HHMM)", "20240517;2330", "20240518;0", NIGHT),
        ("date;time [h]", "2024-05-17;23.5", "2024-05-18;0", NIGHT),
        ("date;time", "2024-05-17 0:00;1899-12-30 23:30", "2024-05-18 0:00;1899-12-30 0:00", NIGHT),
        ("Datum;Uhrzeit", "17.05.2024;23:30", "18.05.2024;00:00", NIGHT),
        ("date;hour;minute", "2024-05-17;23;30", "2024-05-18;0;0", NIGHT),
        ("year;month;day;hour;min;sec", "2024;5;17;12;0;0", "2024;5;17;12;0;30", NOON),
        ("YY;MM;DD;hh;mm", "24;5;17;23;30", "24;5;18;0;0", NIGHT),
        ("year;doy;hour", "2024;138;2330", "2024;139;0", NIGHT),
    ],
)
def test_stamps(tmp_path, header, first, second, expected):
    assert_stamps(frames_in(tmp_path, header, first, second), expected)


@pytest.mark.parametrize(
    ("header", "first", "second", "expected", "warning"),
    [
        ("time", "24/05/17 12:00", "24/05/17 12:00:30", NOON, "year may come first or last"),
        ("time", "17/05/24 12:00", "17/05/24 12:00:30", NOON, "year may come first or last"),
        ("time", "2024-05-17 12:00 IST", "2024-05-17 12:00:30 IST", NOON, "zone IST"),
        ("time", "2024-05-17 14:00 +02", "2024-05-17 12:00:30", NOON, "others do not"),
        ("timestamp", "45429.979166667", "45430", NIGHT, "a spreadsheet's dates"),
        ("date;time", "20240517;120000", "20240517;120030", NOON, "in HHMMSS"),
        ("date;time", "20240517;2330", "20240518;0", NIGHT, "in HHMM[.]"),
        ("date;time", "45429;0.979166667", "45430;0", NIGHT, "fractions of a day"),
    ],
)
def test_a_guess_is_said(tmp_path, header, first, second, expected, warning):
    with pytest.warns(VectomoWarning, match=warning):
        assert_stamps(frames_in(tmp_path, header, first, second), expected)


@pytest.mark.parametrize(
    ("first", "second", "cause"),
    [
        ("01/02/24 12:00", "01/02/24 13:00", "01/02/24 is ambiguous"),
        ("2024-05-17 12:00 IST", "2024-05-17 12:00 CEST", "zone IST"),
        ("2024-02-30 12:00", "2024-02-30 13:00", "neither a number nor a time stamp"),
        ("2024-05-17 12:61", "2024-05-17 12:00", "neither a number nor a time stamp"),
        ("May 17 12:00", "May 17 13:00", "neither a number nor a time stamp"),
    ],
)
def test_doubtful_stamps_are_refused(tmp_path, first, second, cause):
    with pytest.raises(InputError, match=cause):
        frames_in(tmp_path, "timestamp", first, second)


@pytest.mark.parametrize(
    "title", ["# Time zone: Europe/Paris", "utc_offset=+02:00", "Times in CEST"]
)
def test_a_zone_above_the_table(tmp_path, title):
    text = f"{title}\n" + record("time", "2024-05-17 14:00", "2024-05-17 14:00:30")
    assert_stamps(vectomo.read_paths(save(tmp_path, text)).frame, NOON)


def test_each_file_has_its_own_zone_and_epoch(tmp_path):
    texts = (record("time (CEST)", "2024-05-17 14:00"), record("time (CET)", "2024-05-17 13:00:30"))
    files = [save(tmp_path, text, name) for text, name in zip(texts, "ab", strict=True)]
    assert_stamps(vectomo.read_paths(files).frame, NOON)
    files = [with_cf_times(tmp_path / t[-2:], [0], units=f"s since {t}") for t in NOON]
    assert_stamps(vectomo.read_paths(files).frame, NOON)


def test_a_blank_within_a_stamp_is_no_delimiter(tmp_path):
    stamps = ("2024-05-17 12:00:00", "2024-05-17 12:00:30")
    assert_stamps(frames_in(tmp_path, "timestamp", *stamps, delimiter=" "), NOON)
    assert_stamps(frames_in(tmp_path, "date;time", *stamps, delimiter=" "), NOON)


@pytest.mark.parametrize("header", ["elapsed_time", "X_Value", "t", "scan", "seconds", "GPS_time"])
def test_numbers_under_other_names(tmp_path, header):
    assert list(frames_in(tmp_path, header, 3, 5.5)[::3]) == [3, 5.5]


def test_durations(tmp_path):
    assert list(frames_in(tmp_path, "time", "0 days 23:00:00", "1 day, 1:00:00")[::3]) == [
        82800,
        90000,
    ]


def test_sensors_that_sway_still_have_frames(tmp_path):
    table = {name: np.tile(values, 2) + np.arange(6) / 100 for name, values in ENDS.items()}
    table |= {"source": [1, 1, 2] * 2, "receiver": [2, 3, 1] * 2, "I0": np.ones(6)}
    paths = vectomo.read_paths(save(tmp_path, table | {"sweep": np.repeat([7, 8], 3)}))
    assert list(paths.frame[::3]) == [7, 8]


def test_a_temperature_or_a_date_of_calibration_is_no_frame(tmp_path):
    assert frames_in(tmp_path, "T", 20.5, 20.7, 20.1) is None
    assert frames_in(tmp_path, "cycle;installed", "up;01/02/2024", "down;01/02/2024") is None
    paths = vectomo.read_paths(save(tmp_path, record("calibrated", "2024-01-01", "2024-01-01")))
    assert (paths.frame, paths.provenance["unused_columns"]) == (None, ["calibrated"])


@pytest.mark.parametrize("by_path", [False, True])
@pytest.mark.parametrize(
    ("clocks", "hours"),
    [
        (("23:30", "00:00", "00:30"), (23.5, 24, 24.5)),
        (("233000", "003000"), (23.5, 24.5)),
        (("84600", "1800"), (23.5, 24.5)),
        (("0:30", "23:30"), (24.5, 23.5)),
    ],
)
def test_a_clock_that_passes_midnight(tmp_path, clocks, hours, by_path):
    with pytest.warns(VectomoWarning, match="midnight"):
        frames = frames_in(tmp_path, "time", *clocks, by_path=by_path)
    assert tuple(frames[: len(hours)] / 3600 if by_path else frames[::3] / 3600) == hours


def test_a_clock_over_several_days_and_over_one(tmp_path):
    day = ("01:00", "09:00", "17:00")
    with pytest.warns(VectomoWarning, match="midnight"):
        assert list(frames_in(tmp_path, "time", *day * 3)[::3] / 3600) == list(range(1, 72, 8))
    assert set(frames_in(tmp_path, "time", *day, by_path=True) / 3600) == {1, 9, 17}
    assert set(frames_in(tmp_path, "time", "06:00", "20:00") / 3600) == {6, 20}


def test_the_hour_that_summer_time_repeats(tmp_path):
    clocks = ("01:30", "02:00", "02:30", "02:00", "02:30", "03:00")
    with pytest.warns(VectomoWarning, match="summer time"):
        frames = frames_in(tmp_path, "time", *(f"2023-10-29 {clock}" for clock in clocks))
    assert np.all(np.diff(frames[::3]) == np.timedelta64(30, "m"))
    on_a_monday = frames_in(tmp_path, "time", *(f"2023-10-30 {clock}" for clock in clocks))
    assert np.unique(on_a_monday).size == 4


def test_a_stamp_for_each_row_is_kept_if_paths_repeat(tmp_path):
    table = {name: np.tile(values, 2) for name, values in ENDS.items()}
    paths = vectomo.read_paths(save(tmp_path, table | {"time": range(6), "I0": np.ones(6)}))
    assert list(paths.frame) == list(range(6))


def with_cf_times(path, counts, **attributes):
    with netCDF4.Dataset(path, "w") as file:
        file.createDimension("obs", len(counts))
        file.createDimension("path", 3)
        for name, values in ENDS.items():
            file.createVariable(name, float, ["path"])[:] = values
        file.createVariable("I0", float, ["obs", "path"])[:] = np.ones(3) * np.c_[: len(counts)]
        file.createVariable("taken", np.asarray(counts).dtype, ["obs"])[:] = counts
        file["taken"].setncatts(attributes)
    return path


@pytest.mark.parametrize(
    ("counts", "units", "calendar", "expected"),
    [
        ([0, 30], "seconds since 2024-05-17 12:00:00 0:00", "standard", NOON),
        ([0, 0.5], "minutes since 2024-5-17 6:0:0.0 -6:00", "gregorian", NOON),
        ([0, 30_000], "milliseconds since 2024-05-17T14:00:00+02:00", "standard", NOON),
        ([1715947200 * 10**9 + 1], "nanoseconds since 1970-01-01", "", [NOON[0] + ":00.000000001"]),
        ([17_067_072.0], "hours since 1-1-1 00:00:0.0", "standard", ["1948-01-01"]),
        ([0, 59.5], "days since 2000-01-01", "noleap", ["2000-01-01", "2000-03-01T12"]),
        ([0, 2], "months since 2000-01-16", "360_day", ["2000-01-16", "2000-03-16"]),
        ([0, 1], "days since 1900-03-01", "julian", ["1900-03-14", "1900-03-15"]),
        ([0, 1], "days since 2273-01-01", "standard", ["2273-01-01", "2273-01-02"]),
    ],
)
def test_cf_times(tmp_path, counts, units, calendar, expected):
    path = with_cf_times(tmp_path / "p.nc", counts, units=units, calendar=calendar)
    found = np.datetime_as_string(vectomo.read_paths(path).frame[::3], "ns")
    assert list(found) == list(np.datetime_as_string(np.array(expected, "datetime64"), "ns"))


@pytest.mark.parametrize("calendar", ["standard", "proleptic_gregorian", "365_day"])
def test_cf_times_agree_with_cftime(tmp_path, calendar):
    units = "hours since 1500-02-03 04:05:06"
    counts = np.sort(np.random.default_rng(0).integers(2e6, 6e6, 20)) + 0.25
    path = with_cf_times(tmp_path / "p.nc", counts, units=units, calendar=calendar)
    dates = cftime.num2date(counts, units, calendar)
    assert_stamps(vectomo.read_paths(path).frame, [date.isoformat() for date in dates])


def test_the_thirtieth_of_february(tmp_path):
    attributes = {"units": "days since 2000-02-28", "calendar": "360_day", "standard_name": "time"}
    path = with_cf_times(tmp_path / "p.nc", [1, 2, 3], **attributes)
    with pytest.warns(VectomoWarning, match="stays a number"):
        assert list(vectomo.read_paths(path).frame[::3]) == [1, 2, 3]
    assert list(vectomo.read_paths(path, select={"time": "2000-03-01"}).I0) == [2, 2, 2]


@pytest.mark.parametrize("version", ["v7", "v7.3"])
@pytest.mark.parametrize("form", ["variables", "struct", "table"])
def test_matlab_objects(tmp_path, version, form):
    columns = {name: np.tile(values, 2) for name, values in ENDS.items()} | {"I0": np.ones(6)}
    columns["when"] = np.array(NOON, "datetime64[ns]").repeat(3)
    columns["source"] = np.array(list("AABAAB"), np.dtypes.StringDType())
    table = pandas.DataFrame(columns | {"source": list("AABAAB")})
    content = {"variables": columns, "struct": {"s": columns}, "table": {"T": table}}[form]
    matio.save_to_mat(tmp_path / "p.mat", content, version=version)
    paths = vectomo.read_paths(tmp_path / "p.mat")
    assert_stamps(paths.frame, NOON)
    assert "".join(paths.source) == "AABAAB"
