"""One script by itself, with a stand-in for the object that Snakemake gives it."""

import subprocess
import sys

import pytest

import vectomo
from tests.support import ROOT, small_rays

pytestmark = pytest.mark.slow

JOB = """
import runpy, sys
from types import SimpleNamespace
import vectomo.geometry.triangulation as meshing

class Named(dict):
    __getattr__ = dict.__getitem__

def logged(hull, triangles, seed, real=meshing.triangulate):
    print("meshed", triangles)
    return real(hull, triangles, seed)

meshing.triangulate = logged
sys.modules["resource"] = None  # as on Windows
snakemake = SimpleNamespace(
    rule="reconstruct", threads=1, log=["log"], output=["results/field.nc"],
    input=Named(rays="rays.nc", mesh=[]),
    params=Named(
        options={"J": 30, "M": 8, "R": 0.5}, mesh={"triangles": 40, "seed": 0}, code="", software=""
    ),
)
sys.path.append(sys.argv[1])
runpy.run_module("run_bukhgeim")
"""


def run_bukhgeim(folder, rays):
    (folder / "results").mkdir()
    vectomo.write(rays, folder / "rays.nc")
    command = [sys.executable, "-c", JOB, ROOT / "workflow" / "scripts"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def test_measured_rays_get_a_mesh_of_their_hull_alone(tmp_path):
    assert run_bukhgeim(tmp_path, small_rays()).stderr == ""
    log = (tmp_path / "log").read_text().splitlines()
    assert [line for line in log if line.startswith("meshed")] == ["meshed 40"]
    assert (tmp_path / "results/records/field.nc.json").exists()


def test_a_hull_without_area_is_refused_and_leaves_no_record(tmp_path):
    outcome = run_bukhgeim(tmp_path, small_rays(arc=(0, 0.3)))
    assert outcome.returncode == 1
    assert outcome.stderr.startswith("InputError: the sensors cover next to no arc")
    assert "Traceback" not in outcome.stderr
    assert not list((tmp_path / "results").iterdir())
