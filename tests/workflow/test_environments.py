"""The conda files, the software digest, and the records of what made each result."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml

import vectomo
from envs.generate import environment_files
from harness import software
from tests.support import ROOT
from tests.workflow.project import SMALL, Project

UV = shutil.which("uv", path=Path(sys.executable).parent)
RAYS = "results/data/experiment1/rays_partial_noisy.nc"


@pytest.mark.parametrize(("name", "text"), environment_files().items(), ids=["rules", "vectomo"])
def test_the_conda_files_follow_the_lock_and_take_only_python_and_pip_from_conda(name, text):
    assert (ROOT / "envs" / name).read_text() == text, "run `make lock`"
    *from_conda, section = yaml.safe_load(text)["dependencies"]
    assert from_conda == ["python=3.11", "pip"]
    assert yaml.safe_load(text)["channels"] == ["conda-forge"]
    lock = (ROOT / "envs" / "requirements.lock").read_text()
    assert all(f"{pin} \\" in lock for pin in section["pip"] if pin != "--editable ..")


def installed(project, name):
    """The Python of a new environment with the file's pip section, installed as conda does it."""
    folder, envs = project.folder / "environment", project.folder / "envs"
    pins = yaml.safe_load((envs / name).read_text())["dependencies"][-1]["pip"]
    (envs / "section.txt").write_text("\n".join(pins))
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
    install = [UV, "pip", "install", "--quiet", "--python", folder, "-r", "section.txt"]
    subprocess.run(install, cwd=envs, check=True)
    return folder / "bin" / "python"


@pytest.mark.slow
@pytest.mark.skipif(UV is None, reason="needs uv, which `make` installs")
def test_the_pip_sections_install_and_run_a_rule(tmp_path):
    working, rules = (Project.copy_of(ROOT, tmp_path / name) for name in ("working", "rules"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, working.folder)
    host, python = installed(working, "vectomo.yaml"), installed(rules, "rules.yaml")
    # Snakemake runs from one environment and the script in the other, as with `--sdm conda`.
    start = f"import sys, snakemake.cli; sys.executable = {str(python)!r}; snakemake.cli.main()"
    target = "results/data/experiment1/mesh.npz"
    command = [host, "-c", start, target, "--cores=1", "--configfile", SMALL]
    leaving_bytecode = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}
    subprocess.run(command, cwd=working.folder, env=leaving_bytecode, check=True)
    assert (working.folder / target).exists()
    assert list(rules.folder.glob("environment/**/numpy/__pycache__")), "the rule ran elsewhere"
    # Snakemake lends a script its own packages. Without them, the rules' must be complete.
    needed = (
        "vectomo.methods, vectomo.spectral.method, vectomo.bukhgeim.method, vectomo.io.read.paths"
    )
    script = f"import {needed}, vectomo.plotting.pictures, xarray, h5netcdf, netCDF4, openpyxl"
    subprocess.run(
        [python, "-c", script], env={**os.environ, "PYTHONPATH": ROOT / "src"}, check=True
    )


def test_the_installed_versions_count_unless_conda_is_used(monkeypatch):
    before = [software.software_digest(conda) for conda in (False, True)]
    real = software.metadata.version
    monkeypatch.setattr(software.metadata, "version", lambda p: "0" if p == "numba" else real(p))
    after = [software.software_digest(conda) for conda in (False, True)]
    assert (after[0] != before[0], after[1] != before[1]) == (True, False)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["requirements.lock", "rules.yaml"])
def test_a_new_lock_or_environment_reruns_everything(project, name):
    project.edit(f"envs/{name}", "numba==", "numba==1")
    assert project.pending() == project.pending("--forceall")


@pytest.mark.slow
def test_provenance_names_what_really_made_each_result(project):
    results = project.folder / "results"
    made_with = vectomo.read_rays(project.folder / RAYS).provenance["made_with"]
    assert made_with["numpy"] == np.__version__
    # One result is from an earlier run with another NumPy, and one has been edited since.
    project.edit(
        "results/records/data/experiment1/rays_partial_noisy.nc.json", np.__version__, "1.0"
    )
    project.edit("results/tables/table1.md", "Errors", "Mistakes")
    (results / "provenance.json").unlink()
    project.run("results/provenance.json")
    summary = json.loads((results / "provenance.json").read_text())
    assert summary["packages"]["numpy"] == f"1.0, {np.__version__}"
    assert summary["results"][RAYS]["packages"]["numpy"] == "1.0"
    assert "numba" not in summary["results"][RAYS]["packages"]
    assert summary["without_record"] == ["results/tables/table1.md"]
