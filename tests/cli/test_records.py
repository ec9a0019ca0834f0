"""The command with radars, several files, grids, tensors and units."""

import io
import sys
import time

import numpy as np
import pytest
import xarray

import vectomo
from tests.cli.running import facts, run
from tests.places_support import WGS84
from tests.support import as_text
from vectomo.cli.console import progress_bar
from vectomo.cli.method_options import method_options
from vectomo.cli.notes import with_notes

SITES = {"NORTH": (-122.0, 37.0), "SOUTH": (-122.0, 36.7)}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """A file for each radar. They look west at a current of 30 cm/s east and 10 cm/s south."""
    monkeypatch.chdir(tmp_path)
    azimuth, reach = (a.ravel() for a in np.meshgrid(np.arange(215.0, 330, 22), [1e4, 2e4, 3e4]))
    noise = np.random.default_rng(0).normal(0, 0.1, (2, reach.size))
    for (name, site), error in zip(SITES.items(), noise, strict=True):
        lon, lat, back = WGS84.fwd(*(np.full(reach.size, v) for v in site), azimuth, reach)
        velocity = 30 * np.sin(np.radians(back)) - 10 * np.cos(np.radians(back)) + error
        table = {"lon": lon, "lat": lat, "azimuth": back, "radial_velocity [cm/s]": velocity}
        table |= {"site": [name] * lon.size, "battery": 12 + 0 * lon}
        (tmp_path / f"{name}.csv").write_text(as_text(table, form="{}"))
    return tmp_path


def test_several_files_are_one_record():
    found = facts("info NORTH.csv SOUTH.csv --project")
    assert (found["radials"], found["sites"]) == ("36", "NORTH, SOUTH")
    assert found["unused columns"] == "battery"
    assert found["radial velocity"].endswith("cm/s")


@pytest.mark.slow
def test_radars_give_a_gridded_map_of_the_current(folder):
    run("reconstruct NORTH.csv SOUTH.csv --project --grid 5000 -o map.nc --plot map.png")
    dataset = xarray.load_dataset("map.nc")
    assert (dataset.f1.dims, dataset.f1.units) == (("y", "x"), "cm s-1")
    np.testing.assert_allclose([dataset.f1.median(), dataset.f2.median()], [30, -10], atol=0.3)
    assert dataset.lon.max() < -121.95
    assert (folder / "map.png").read_bytes().startswith(b"\x89PNG")


def test_no_input_of_a_record_is_overwritten():
    run("reconstruct NORTH.csv SOUTH.csv -o SOUTH.csv", status=2)
    assert facts("info SOUTH.csv --project")["radials"] == "18"


def test_a_grid_and_points_exclude_each_other():
    refusal = run("reconstruct NORTH.csv --grid 5 --at SOUTH.csv -o map.nc", status=2)
    assert "Give one of them" in refusal.stderr


def test_a_tensor_is_simulated_and_described():
    run("simulate tensor --sensors 20 --directions 40 --noise 0.01 0.02 0.03 -o rays.nc")
    assert vectomo.read_rays("rays.nc").I2 is not None
    found = facts("info rays.nc")
    assert (found["noise"], found["rms of I0, I1, I2"].count(",")) == ("1%, 2%, 3%", 2)


@pytest.mark.slow
def test_a_tensor_goes_from_a_grid_through_rays_to_a_result(folder):
    x, y = np.meshgrid(*2 * [np.linspace(-1, 1, 9)])
    table = {"x": x, "y": y, "f11": 1 + x, "f12": y, "f22": 2 + 0 * x}
    (folder / "tensor.csv").write_text(as_text(table))
    run("simulate tensor.csv --sensors 40 --directions 80 -o rays.csv")
    run("reconstruct rays.csv --grid 0.2 -o found.csv --plot found.png --residuals misfit.png")
    found = vectomo.read_result("found.csv")
    inside = np.isfinite(found.f11)
    expected = np.array([1 + found.x, found.y, 2 + 0 * found.x])[:, inside]
    parts = np.array([found.f11, found.f12, found.f22])[:, inside]
    np.testing.assert_allclose(parts, expected, atol=1e-3)
    assert "rms of f11, f12, f22" in facts("info found.csv")


@pytest.mark.slow
def test_hilbert_takes_its_smoothing_and_a_grid():
    run("simulate experiment1 --sensors 90 --directions 180 -o rays.nc")
    found = facts("reconstruct rays.nc --method hilbert --smoothing 0.2 --grid 0.1 -o field.nc")
    assert (found["method"], found["smoothing"]) == ("hilbert", "0.2")
    assert xarray.load_dataset("field.nc").f1.shape == (11, 21)


def test_only_the_options_given_reach_a_method():
    given = method_options(no_flow=True, no_robust=True, smoothing=0.0, seed=0)
    assert given == {"no_flow": True, "robust": False, "smoothing": 0.0, "seed": 0}


@pytest.mark.parametrize(
    ("time_unit", "units", "drift", "memory"),
    [
        ("s", {"x": "m"}, "1.5, -0.25 m/s", "9000 s (2.5 h)"),
        ("frame", {"x": "km", "frame": "min"}, "1.5, -0.25 km/min", "9000 min"),
        ("frame", {"x": "m"}, "1.5, -0.25 m/frame", "9000 frames"),
        ("frame", {}, "1.5, -0.25 per frame", "9000 frames"),
    ],
)
def test_drift_and_memory_are_in_the_units_of_the_data(time_unit, units, drift, memory):
    notes = {"drift": (1.5, -0.25), "memory": 9000.0, "time_unit": time_unit, "units": units}
    assert with_notes({}, notes | {"changes": False}) == {"drift": drift, "memory": memory}


def test_the_bar_shows_its_clock_while_nothing_reports(monkeypatch):
    terminal = type("Terminal", (io.StringIO,), {"isatty": lambda _: True})()
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("vectomo.cli.console._SECONDS_BEFORE_BAR", 0)
    with progress_bar("reading"):
        deadline = time.monotonic() + 30
        while "0:00:0" not in terminal.getvalue() and time.monotonic() < deadline:
            time.sleep(0.01)
        assert "reading" in terminal.getvalue()
        assert "0:00:0" in terminal.getvalue()
