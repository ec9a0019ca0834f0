"""The package by itself: outside the checkout, without Snakemake, in a read-only folder."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT

pytestmark = pytest.mark.slow

SESSION = """
import sys
from pathlib import Path
sys.modules["snakemake"] = None
import vectomo
from vectomo.cli import main
assert Path(vectomo.__file__).is_relative_to(sys.argv.pop(1))
main()
"""


def call(*command, **options):
    outcome = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert outcome.returncode == 0, outcome.stderr
    return outcome.stdout


@pytest.fixture
def source(tmp_path):
    folder = tmp_path / "source"
    shutil.copytree(ROOT / "src", folder / "src", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder)
    return folder


def wheel(source):
    call(sys.executable, "-m", "hatchling", "build", "-t", "wheel", cwd=source)
    return next(source.glob("dist/*.whl"))


def git_url(source):
    author = "-c", "user.name=test", "-c", "user.email=test@localhost"
    for arguments in (["init"], ["add", "."], [*author, "commit", "-m", "Add the source"]):
        call("git", *arguments, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize(("package", "method"), [(wheel, "bukhgeim"), (git_url, "spectral")])
def test_simulate_then_reconstruct(source, tmp_path, package, method):
    site = tmp_path / "site"
    offline = "--no-deps", "--no-index", "--no-build-isolation", "--no-compile"
    call(sys.executable, "-m", "pip", "install", *offline, "--target", site, package(source))
    assert (site / "bin" / "vectomo").exists()
    for folder in [path for path in site.glob("vectomo/**") if path.is_dir()]:
        (folder / "__pycache__").touch()  # root can write anywhere, but not through a file
        folder.chmod(0o555)
    env = {**os.environ, "PYTHONPATH": str(site), "XDG_CACHE_HOME": str(tmp_path / "cache")}
    for command in (
        "simulate experiment1 --sensors 60 --directions 120 --noise 0.05 0.05 -o rays.nc",
        f"reconstruct rays.nc --method {method} -o field.csv",
    ):
        call(sys.executable, "-c", SESSION, site, *command.split(), cwd=tmp_path, env=env)
    assert (tmp_path / "field.csv").read_text().startswith("x,y,f1,f2")
