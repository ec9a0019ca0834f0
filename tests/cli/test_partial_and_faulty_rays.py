"""The command with rays that lack I1, come as a sinogram, or come from a faulty instrument."""

import re

import numpy as np
import pytest
from matplotlib.image import imread

import vectomo
from tests.cli.running import facts, run
from tests.support import as_text, error_of, ray_table, transforms


def swirl(x, y):
    """A field without sources or symmetry: (d/dy, -d/dx) of sin(2x + y) + x y^2."""
    return np.cos(2 * x + y) + 2 * x * y, -2 * np.cos(2 * x + y) - y * y


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = ray_table(swirl, arc=(0, 360))
    del table["I1"]
    (tmp_path / "I0.csv").write_text(as_text(table))


@pytest.mark.slow
def test_rays_without_I1_need_the_statement_that_there_are_no_sources():
    assert "--divergence-free" in run("reconstruct I0.csv -o open.nc").stderr
    assert not run("reconstruct I0.csv --divergence-free -o stated.nc").stderr
    unstated, stated = map(vectomo.read_result, ["open.nc", "stated.nc"])
    assert error_of(stated, swirl) < 1e-3
    assert unstated.f1_std.mean() > 100 * stated.f1_std.mean()
    assert facts("info stated.nc")["used of I0, I1"] == "1,280; 0"
    assert "needs I1" in run("reconstruct I0.csv --method bukhgeim -o no.nc", status=2).stderr


@pytest.mark.parametrize("name", ["table.csv", "arrays.npz"])
def test_a_sinogram_by_offset_needs_its_domain_and_fills_it(name, tmp_path):
    angles, offsets = np.linspace(0, np.pi, 30, endpoint=False), np.linspace(-1.3, 1.3, 41)
    angle, offset = (axis.ravel() for axis in np.meshgrid(angles, offsets))
    I0, _ = transforms(swirl, -offset * np.sin(angle), offset * np.cos(angle), angle, 0.2 - 0.1j)
    (tmp_path / "table.csv").write_text(as_text({"angle": angle, "offset": offset, "I0": I0}))
    np.savez("arrays.npz", angle=angles, offset=offsets, I0=I0.reshape(41, 30))

    assert "--domain" in run(f"reconstruct {name} -o field.nc", status=2).stderr
    run(f"reconstruct {name} --domain disc:0.2,-0.1,1 --divergence-free -o field.nc")
    result = vectomo.read_result("field.nc")
    assert error_of(result, swirl) < 1e-3
    assert [np.ptp(result.x), np.ptp(result.y)] == pytest.approx([2, 2], abs=0.1)


@pytest.mark.slow
def test_simulated_faults_are_named_and_drawn():
    faults = "--fault spikes=0.01 --fault dead=2"
    run(f"simulate experiment2 --sensors 60 --directions 120 --noise 0.03 {faults} -o rays.nc")
    dead = vectomo.read_rays("rays.nc").provenance["faults"]["dead"]["sensors"]
    said = run("reconstruct rays.nc -o robust.nc --residuals residuals.png").stderr
    (message,) = (line for line in said.splitlines() if "dead" in line.lower())
    assert sorted(map(int, re.findall(r"(\d+) at \(", message))) == dead
    assert message in run("info robust.nc").stdout

    result = vectomo.read_result("robust.nc")
    with pytest.warns(vectomo.VectomoWarning):
        residuals = vectomo.reconstruct(vectomo.read_rays("rays.nc")).residuals
    vectomo.plot(residuals, "expected.png")
    np.testing.assert_array_equal(imread("residuals.png"), imread("expected.png"))

    run("reconstruct rays.nc --no-robust -o plain.nc")
    field = vectomo.phantom("experiment2")
    assert error_of(result, field) < 0.02 < error_of(vectomo.read_result("plain.nc"), field)


def test_an_arc_that_starts_just_short_of_a_turn_is_shown_from_0():
    run("simulate experiment2 --sensors 30 --directions 60 --arc -0.0001 180 --noise 0.03 -o r.nc")
    run("reconstruct r.nc -o field.nc")
    assert facts("info field.nc")["arc (degrees)"] == "0 to 180"
