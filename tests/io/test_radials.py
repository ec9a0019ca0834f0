"""Radial velocities, from plain tables and from the LLUV files of HF radars."""

import gzip
import os
from pathlib import Path

import numpy as np
import pyproj
import pytest

import vectomo
from tests.io.samples import save
from vectomo import InputError, VectomoWarning
from vectomo.measurement.paths import ends_of, lengths_of
from vectomo.projection import Projection

EARTH = pyproj.Geod(ellps="WGS84")
SITES = {"WEST": (10.0, 70.0), "EAST": (14.0, 70.5)}  # far north, where meridians converge
BEARING, RANGE = (a.ravel() for a in np.meshgrid(np.arange(-60, 61, 20.0), [2e4, 5e4, 9e4]))
CURRENT = 0.3 - 0.2j  # east and north, in m/s
BEAMS = 1j * np.exp(-1j * np.radians(BEARING))
CELLS = 700 + 200j + RANGE * BEAMS
TABLE = {"x": CELLS.real, "y": CELLS.imag, "azimuth": BEARING}
TABLE["radial_velocity"] = (CURRENT * BEAMS.conj()).real


def radar_columns(site):
    lon, lat, head = EARTH.fwd(*(np.full(RANGE.size, part) for part in SITES[site]), BEARING, RANGE)
    to_radar = 1j * np.exp(-1j * np.radians(head))
    velocity = 100 * (CURRENT * to_radar.conj()).real
    vectors = velocity * to_radar
    columns = {"LOND": lon, "LATD": lat, "VELU": vectors.real, "VELV": vectors.imag}
    return columns | {"VFLG": 0 * lon, "BEAR": BEARING, "VELO": velocity, "HEAD": head % 360}


def lluv(site="WEST", hour=6, header='%TimeZone: "UTC" +0.000 0', kind="rdls", **changed):
    columns = {k: v for k, v in (radar_columns(site) | changed).items() if v is not None}
    rows = [
        " ".join(f"{value:14.8f}" for value in row) for row in zip(*columns.values(), strict=True)
    ]
    lines = [
        *("%CTF: 1.00", f"%FileType: LLUV {kind}", f'%Site: {site} ""'),
        *(f"%TimeStamp: 2024 05 17  {hour:02} 00 00", header),
        "%Origin: {1} {0}".format(*SITES[site]),
        *("%TableType: LLUV RDL9", f"%TableColumnTypes: {' '.join(columns)}", "%TableStart:"),
        *("%% Longitude Latitude", *rows, "%TableEnd:", "%TableType: rcvr rcv2"),
        *("%TableColumnTypes: TIME RTMP", "%TableStart: 2", "% -35 31", "%TableEnd: 2", "%End:"),
    ]
    return "\n".join(lines) + "\n"


def assert_current(paths, atol=1e-6):
    """Each row must be the current's component along its path, in true east and north."""
    start, end = ends_of(paths)
    projection = Projection.of(paths.provenance)
    along = (end - start) / np.abs(end - start) / (projection.east(start) if projection else 1)
    expected = (CURRENT * along.conj()).real
    np.testing.assert_allclose(paths.I0 / lengths_of(paths)[0], expected, atol=atol)


def test_the_files_of_two_radars_are_one_record(tmp_path):
    files = [save(tmp_path, gzip.compress(lluv("EAST").encode()), "east.ruv.gz")]
    files += [save(tmp_path, lluv(hour=hour), f"{hour}.ruv") for hour in (6, 7)]
    paths = vectomo.read_paths(files)
    assert_current(paths)
    assert list(paths.source[:: RANGE.size]) == ["EAST", "WEST", "WEST"]
    hours = np.array(["2024-05-17T06", "2024-05-17T06", "2024-05-17T07"], "datetime64")
    np.testing.assert_array_equal(paths.frame, hours.repeat(RANGE.size))
    projection, notes = Projection.of(paths.provenance), paths.provenance
    for site, (x, y) in notes["sites"].items():
        np.testing.assert_allclose(projection.inverse(np.array(x + 1j * y)), SITES[site])
    assert (notes["radial_length"], notes["units"]["I0"]) == (1, "m2 s-1")
    assert notes["unused_columns"] == ["BEAR"]
    assert len(vectomo.read_paths(files, select={"time": "#-1"})) == RANGE.size
    joined = vectomo.read_paths(save(tmp_path, lluv("EAST") + lluv() + lluv(hour=7)))
    np.testing.assert_array_equal(joined.I0, paths.I0)


WEST = radar_columns("WEST")


@pytest.mark.parametrize(
    "changed",
    [
        {"HEAD": None},
        {"HEAD": None, "VELO": None, "VFLG": None},
        {"HEAD": None, "VELU": None, "VELV": None},
        {"HEAD": 90 - WEST["HEAD"]},
        {"VELO": -WEST["VELO"]},
        {"header": '%UVUnits: "m/s" 1.0'} | {k: WEST[k] / 100 for k in ("VELU", "VELV", "VELO")},
        {"header": '%TimeZone: "PDT" -7.000 1 "Etc/GMT+7"', "hour": 0},
    ],
)
def test_other_columns_units_and_zones(tmp_path, changed):
    paths = vectomo.read_paths(save(tmp_path, lluv(**{"hour": 7} | changed).replace("\n", "\r")))
    assert_current(paths)
    assert np.all(paths.frame == np.datetime64("2024-05-17T07"))


def test_flagged_cells_are_missing(tmp_path):
    flags, summary = np.zeros(RANGE.size), np.ones(RANGE.size)
    flags[:4], summary[4:6] = (128, 2, 1, 130), (4, 3)
    paths = vectomo.read_paths(save(tmp_path, lluv(VFLG=flags, PRIM=summary)))
    assert list(np.flatnonzero(np.isnan(paths.I0))) == [0, 2, 3, 4]


def test_a_radar_that_was_down_is_left_out(tmp_path):
    empty = save(tmp_path, lluv(**{code: [] for code in WEST}), "down.ruv")
    with pytest.warns(VectomoWarning, match="down.ruv: It has no rows"):
        assert len(vectomo.read_paths([empty, save(tmp_path, lluv("EAST"))])) == RANGE.size


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (lluv()[:900], "truncated"),
        (lluv(kind="tots"), "total vectors"),
        (lluv().replace("Latitude\n", "Latitude\n1 2\n"), "line 11 does not hold the 8 numbers"),
        (lluv(hour=61), "is no date"),
    ],
    ids=lambda value: value[:12],
)
def test_the_bad_file_of_a_record_is_named(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"^[^ ]*bad.ruv: .*{cause}"):
        vectomo.read_paths([save(tmp_path, lluv("EAST")), save(tmp_path, text, "bad.ruv")])


@pytest.mark.parametrize("scale", [1, 1e-7])
def test_a_plain_table(tmp_path, scale):
    table = TABLE | {"x": scale * CELLS.real, "y": scale * CELLS.imag, "site": [7] * RANGE.size}
    paths = vectomo.read_paths(save(tmp_path, table | {"sigma": 0.05 + 0 * RANGE}))
    assert_current(paths)
    length = paths.provenance["radial_length"]
    assert length <= min(1, 1e-3 * scale * np.ptp(CELLS.real))
    np.testing.assert_allclose(sum(ends_of(paths)) / 2, scale * CELLS)
    np.testing.assert_allclose(paths.sigma, 0.05 * length)
    np.testing.assert_allclose(paths.provenance["sites"]["7"], [700 * scale, 200 * scale])


def test_a_table_in_degrees_is_projected(tmp_path):
    table = {"Lat": WEST["LATD"], "Lon": WEST["LOND"], "azimuth_rad": np.radians(WEST["HEAD"])}
    paths = vectomo.read_paths(save(tmp_path, table | {"Vr (cm/s)": WEST["VELO"] / 100}))
    assert_current(paths)
    assert paths.provenance["units"]["radial_velocity"] == "cm s-1"


def test_azimuths_that_look_like_radians(tmp_path):
    with pytest.warns(VectomoWarning, match="radians"):
        assert_current(vectomo.read_paths(save(tmp_path, TABLE | {"azimuth": np.radians(BEARING)})))


def test_a_lidar_gives_its_own_place_with_ranges_and_elevations(tmp_path):
    tilt = np.cos(np.radians(20))
    table = TABLE | {"x": 700 + 0 * RANGE, "y": 200 + 0 * RANGE, "range": RANGE / tilt}
    table |= {"elevation_deg": 20 + 0 * RANGE, "radial_velocity": TABLE["radial_velocity"] * tilt}
    paths = vectomo.read_paths(save(tmp_path, table))
    assert_current(paths)
    np.testing.assert_allclose(sum(ends_of(paths)) / 2, CELLS)
    of_cells = vectomo.read_paths(save(tmp_path, TABLE | {"range": RANGE}))
    np.testing.assert_allclose(sum(ends_of(of_cells)) / 2, CELLS)


@pytest.mark.skipif("VECTOMO_RECORDS" not in os.environ, reason="needs measured records")
@pytest.mark.parametrize(
    ("pattern", "sites", "frames", "valid"),
    [("monterey/*.ruv", 4, 3, 5720), ("sea_bright/*0000*", 1, 1, 404), ("RDL_csw*", 1, 1, 6327)],
)
def test_measured_radars(pattern, sites, frames, valid):
    paths = vectomo.read_paths(sorted(Path(os.environ["VECTOMO_RECORDS"]).glob(pattern)))
    found = (
        len(paths.provenance["sites"]),
        np.unique(paths.frame).size,
        np.isfinite(paths.I0).sum(),
    )
    assert found == (sites, frames, valid)
    start, end = ends_of(paths)
    to_site = np.array([complex(*paths.provenance["sites"][name]) for name in paths.source]) - start
    assert np.degrees(np.abs(np.angle(to_site / (end - start)))).max() < 0.5
