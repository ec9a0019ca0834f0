import os
import pty
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import vectomo
from tests.cli.running import run
from tests.support import PAPER_NOISE, as_text, error_of, lopsided, placed, ray_table

CENTRE, RADIUS, ARC = 30 - 20j, 25, (35, 165)
SMALL = "--sensors 30 --directions 60"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rays.csv").write_text(as_text(ray_table()))
    return tmp_path


def reconstruct_from_csv(folder, centre, radius, noise, options=""):
    """The error for the same case at any place and size, from an independent simulator."""
    field, rng = placed(lopsided, centre, radius), np.random.default_rng(0)
    table = ray_table(field, centre=centre, radius=radius, arc=ARC, sensors=360, directions=720)
    for name, level in zip(("I0", "I1"), noise, strict=True):
        table[name] += (
            level * np.sqrt(np.mean(table[name] ** 2)) * rng.normal(size=table[name].size)
        )
    (folder / "rays.csv").write_text(as_text(table, form="{:.8g}"))
    z = centre + radius * np.sqrt(rng.random(900)) * np.exp(2j * np.pi * rng.random(900))
    (folder / "points.csv").write_text(as_text({"x": z.real, "y": z.imag}))
    run(f"reconstruct rays.csv --at points.csv -o field.csv {options}")
    result = pd.read_csv("field.csv")
    assert np.allclose(result.x, z.real, rtol=1e-12)
    in_hull = ((z - centre) / np.exp(1j * np.radians(100))).real > radius * np.cos(np.radians(65))
    assert np.array_equal(result.f1.notna(), in_hull)
    return error_of(result.dropna().to_records(), field), list(result.columns)


@pytest.mark.slow
def test_a_tilted_arc_in_millimetres(folder):
    error, columns = reconstruct_from_csv(folder, CENTRE, RADIUS, PAPER_NOISE)
    assert error < 0.02
    assert columns == ["x", "y", "f1", "f2", "f1_std", "f2_std"]


@pytest.mark.slow
def test_the_papers_method_does_there_what_it_does_on_the_unit_disc(folder):
    away, columns = reconstruct_from_csv(folder, CENTRE, RADIUS, (0, 0), "--method bukhgeim")
    home, _ = reconstruct_from_csv(folder, 0j, 1, (0, 0), "--method bukhgeim")
    assert away == pytest.approx(home, rel=1e-4)
    assert columns == ["x", "y", "f1", "f2"]


@pytest.mark.slow
def test_from_simulation_to_picture(folder):
    geometry = "--arc -30 140 --domain ellipse:0,0,1,0.8,10"
    run(f"simulate experiment2 -o r.nc {SMALL} {geometry} --noise 0.02 0.01")
    assert "330 to 500" in run("info r.nc").stdout
    outcome = run("reconstruct r.nc -o f.nc --plot f.png")
    assert "degree" in outcome.stdout
    assert outcome.stderr == ""
    assert error_of(vectomo.read_result("f.nc"), vectomo.phantom("experiment2")) < 0.05
    for name in ("r", "f"):
        run(f"plot {name}.nc -o {name}.pdf")
    assert {"f.png", "r.pdf", "f.pdf"} < {path.name for path in folder.iterdir()}


@pytest.mark.slow
def test_a_field_file_is_simulated_described_and_drawn(folder):
    x, y = np.meshgrid(np.arange(9), np.arange(9))
    (folder / "flow.txt").write_text(
        as_text({"x": x, "y": y, "u": y, "v": x, "valid": x * y != 16})
    )
    assert "filled vectors       1" in run(f"simulate flow.txt -o r.csv {SMALL}").stdout
    assert "9 x 9" in run("info flow.txt").stdout
    assert "Wrote" in run("plot flow.txt -o flow.png").stdout


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("reconstruct absent.csv -o old.csv", "absent.csv: cannot be read"),
        ("reconstruct rays.csv -o old.csv --domain disc:0,0,2", "off the boundary"),
        ("reconstruct rays.csv -o old.csv --domain round", "disc:CX,CY,R"),
        ("reconstruct rays.csv -o old.csv --method bukhgeim --modes 99", "too high"),
        ("reconstruct rays.csv -o old.csv --modes 9", "spectral has no option"),
        ("reconstruct rays.csv -o old.csv --at old.csv", "same file"),
        ("reconstruct rays.csv -o ./rays.csv", "same file"),
        ("reconstruct absent.csv -o no/folder.csv", "no/folder.csv: cannot be written"),
        ("reconstruct rays.csv -o old.csv --plot no/folder.png", "cannot be written"),
        ("reconstruct rays.csv -o field.xlsx", "End the name in"),
        ("reconstruct rays.csv -o .", "folder"),
        ("simulate experiment9 -o old.csv", "neither a file nor a phantom"),
        ("simulate experiment1 -o old.csv --directions 1000000", "past the limit"),
        ("info old.csv", "old.csv: has no rows"),
    ],
)
def test_bad_input_gives_status_2_and_keeps_the_output(folder, command, cause):
    (folder / "old.csv").write_text("old")
    message = run(command, status=2).stderr
    assert cause in message
    assert message.count("\n") == 1
    assert (folder / "old.csv").read_text() == "old"
    assert sorted(path.name for path in folder.iterdir()) == ["old.csv", "rays.csv"]


@pytest.mark.slow
def test_warnings_go_to_standard_error(folder):
    table = ray_table()
    (folder / "rays.csv").write_text(as_text({**table, "I1": -table["I1"]}))
    assert run("reconstruct rays.csv -o f.csv").stderr.startswith("warning: The data are not")


def test_help_and_version_load_no_numpy():
    command = [sys.executable, "-X", "importtime", "-m", "vectomo"]
    for flag, expected in (("--help", "reconstruct"), ("--version", vectomo.__version__)):
        outcome = subprocess.run([*command, flag], capture_output=True, text=True)
        assert expected in outcome.stdout
        assert "numpy" not in outcome.stderr


def test_progress_is_drawn_on_a_terminal_only():
    script = (
        "from vectomo.cli import console, main; console._SECONDS_BEFORE_BAR = 0\n"
        "with console.progress_bar() as update: update('integrating', 0.5)"
    )
    command, (screen, terminal) = [sys.executable, "-c", script], pty.openpty()
    subprocess.run(command, stderr=terminal, env={**os.environ, "TERM": "xterm"}, check=True)
    os.set_blocking(screen, False)
    assert b"integrating" in os.read(screen, 4096)
    assert subprocess.run(command, capture_output=True, check=True).stderr == b""
