"""The command with paths, faults, reading options and standard streams."""

import gzip
import io
import shlex
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import vectomo
from tests.cli.running import facts, run
from tests.io.samples import BAD, U, V, X, Y, rows, spoilt
from tests.support import as_text, lopsided, ray_table

RING = np.exp(2j * np.pi * np.arange(8) / 8)
SMALL = "--sensors 30 --directions 60"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rays.csv").write_text(as_text(ray_table()))
    sensors = {"name": list("ABCDEFGH"), "x": RING.real, "y": RING.imag}
    (tmp_path / "sensors.csv").write_text(as_text(sensors, form="{}"))
    vectomo.write(vectomo.simulate_paths(lopsided, RING.real, RING.imag), "paths.csv")
    return tmp_path


def test_a_table_of_sensors_gives_paths():
    options = "--speed 343 --frames 3 --drift -0.1 0 --noise 0.02 --seed 4"
    run(f"simulate experiment1 --sensors sensors.csv {options} -o p.nc")
    expected = vectomo.simulate_paths(
        "experiment1",
        RING.real,
        RING.imag,
        speed=343,
        frames=3,
        drift=(-0.1, 0),
        noise=0.02,
        seed=4,
    )
    paths = vectomo.read_paths("p.nc")
    assert np.array_equal(paths.travel_time, expected.travel_time)
    assert set(paths.source) == set("ABCDEFGH")
    found = facts("info p.nc")
    assert (found["rows"], found["paths"], found["frames"]) == ("168", "56", "3, from 0 to 2")


def test_several_arcs_and_faults():
    run(f"simulate experiment1 {SMALL} --arc -30 40 --arc=100 200 --fault sentinels=3 -o r.nc")
    assert facts("info r.nc")["arc (degrees)"].count(" to ") == 2
    assert np.sum(vectomo.read_rays("r.nc").I0 == -9999) == 3


def test_info_tells_the_kinds_apart(folder):
    table = ray_table()
    (folder / "bare_rays").write_text(rows(*table.values()))
    (folder / "bare_field").write_text(rows(X, Y, U, V, 1 - 2 * BAD))
    (folder / "I0").write_text(as_text({name: table[name] for name in ("x", "y", "angle", "I0")}))
    angle, offset = np.meshgrid([0, 1, 2], [-0.5, 0.5])
    (folder / "sinogram").write_text(as_text({"angle": angle, "offset": offset, "I0": angle}))
    assert facts("info bare_rays")["sensors"] == "40"
    assert facts("info bare_field")["invalid vectors"] == "6 of 80"
    assert facts("info I0")["with I0, with I1"] == "1,280; 0"
    assert facts("info sinogram --domain disc:0,0,1")["offsets"] == "2, from -0.5 to 0.5"


def test_reading_options(folder):
    table = {
        "x": [X, X],
        "y": [Y, Y],
        "a": [V, spoilt(U, 77)],
        "b": [U, V],
        "t": [0 * X, 0 * X + 5],
    }
    (folder / "flow.csv").write_text(as_text(table))
    options = "--column u=a --column v=4 --missing 77 --select time=5"
    assert facts(f"info flow.csv {options}")["invalid vectors"] == "6 of 80"
    assert "filled vectors" in facts(f"simulate flow.csv {options} {SMALL} -o r.nc")


@pytest.mark.slow
def test_from_travel_times_in_degrees_to_wind(folder):
    """A uniform wind over a ring of 100 m at 60 degrees north, across the date line."""

    def in_degrees(x, y):
        return (x / 55_800) % 360 - 180, 60 + y / 111_412  # metres per degree on WGS84

    wind = vectomo.simulate_paths(
        lambda x, y: (3 + 0 * x, 0 * y - 1),
        100 * RING.real,
        100 * RING.imag,
        speed=340,
        frames=2,
        noise=0.01,
    )
    start, end = in_degrees(wind.x_start, wind.y_start), in_degrees(wind.x_end, wind.y_end)
    table = dict(zip(("lon_start", "lat_start", "lon_end", "lat_end"), start + end, strict=True))
    table |= {"travel_time": wind.travel_time, "frame": 9 - wind.frame}
    (folder / "paths.csv").write_text(as_text(table))
    lon, lat = in_degrees(np.array([30, -20]), np.array([0, 40]))
    (folder / "at.csv").write_text(as_text({"lon": lon, "lat": lat}))
    options = "--project --at at.csv --divergence-free --residuals r.png"
    assert "kriging" in facts(f"reconstruct paths.csv {options} -o f.csv")["method"]
    result = pd.read_csv("f.csv")
    assert result.frame.tolist() == [8, 8, 9, 9]
    np.testing.assert_allclose([result.x, result.y], [[30, -20] * 2, [0, 40] * 2], atol=0.01)
    np.testing.assert_allclose(result[["f1", "f2", "speed"]], [[3, -1, 340]] * 4, atol=0.1)
    assert (folder / "r.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_a_stored_result_with_frames_is_animated(folder):
    run("simulate experiment1 --sensors sensors.csv --frames 2 --drift 0.1 0 --noise 0.02 -o p.csv")
    assert "warning: " in run("reconstruct p.csv --no-robust --scale 0.5 -o f.nc").stderr
    found = facts("info f.nc")
    assert (found["scale"], found["frames"]) == ("0.5", "2, from 0 to 1")
    run("plot f.nc -o f.gif")
    assert (folder / "f.gif").read_bytes().startswith(b"GIF8")


@pytest.mark.slow
def test_standard_input_and_output(folder):
    outcome = run(f"simulate experiment1 {SMALL} -o -")
    assert outcome.stderr.startswith("Simulated")
    table = run("reconstruct - -o -", stdin=gzip.compress(outcome.stdout_bytes)).stdout
    result = pd.read_csv(io.StringIO(table))
    np.testing.assert_allclose(
        [result.f1, result.f2], vectomo.phantom("experiment1")(result.x, result.y), atol=0.05
    )
    assert run("plot rays.csv -o -").stdout_bytes.startswith(b"\x89PNG")
    assert not (folder / "-").exists()


@pytest.mark.slow
def test_points_through_a_real_pipe():
    x, y = np.random.default_rng(0).uniform(0, 0.7, (2, 10_000))
    command = [
        sys.executable,
        "-m",
        "vectomo",
        *shlex.split("reconstruct rays.csv --at /dev/stdin -o -"),
    ]
    outcome = subprocess.run(command, input=as_text({"x": x, "y": y}).encode(), capture_output=True)
    table = np.loadtxt(io.BytesIO(outcome.stdout), delimiter=",", skiprows=1)
    assert np.array_equal(table.T[:2], [x, y])


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("reconstruct paths.csv -o f.nc --method spectral", "Use kriging"),
        ("reconstruct paths.csv -o f.nc --domain disc:0,0,1", "Leave out --domain"),
        ("reconstruct paths.csv -o f.nc --noise 0.1 0.2", "one level"),
        ("reconstruct paths.csv -o f.gif", "only a result with frames"),
        ("reconstruct rays.csv -o f.nc --cycle 1", "spectral has no option cycle"),
        ("reconstruct rays.csv -o f.nc --method bukhgeim --residuals r.png", "no residuals"),
        ("reconstruct rays.csv -o f.nc --column I0", "ROLE=NAME"),
        ("reconstruct rays.csv -o f.nc --select time=1", "no 'time' to select"),
        ("reconstruct - --at - -o f.nc", "only one input"),
        ("reconstruct rays.csv -o - --plot -", "only one output"),
        ("simulate experiment1 -o f.nc --speed 343", "--sensors TABLE"),
        ("simulate experiment1 -o f.nc --sensors sensors.csv --arc 0 90", "--arc is for rays"),
        ("simulate experiment1 -o sensors.csv --sensors sensors.csv", "same file"),
        ("simulate experiment1 -o f.nc --arc 10", "2 numbers"),
        ("simulate experiment1 -o f.nc --fault smoke=1", "no fault is named"),
        ("info sensors.csv", "neither rays, paths, a result nor a field"),
    ],
)
def test_bad_options_are_named(folder, command, cause):
    assert cause in run(command, status=2).stderr
    assert len(list(folder.iterdir())) == 3
