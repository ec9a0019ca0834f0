import re

import pytest
import yaml
from rattler import MatchSpec, Version, VersionSpec

from harness.digest import files_behind
from settings.schema import checked
from tests.support import ROOT

CONFIG = (ROOT / "config.yaml").read_text()


def test_the_config_holds_the_papers_parameters():
    settings = checked(yaml.safe_load(CONFIG))
    assert (settings.sampling.K, settings.sampling.N) == (720, 1440)
    assert settings.bukhgeim.model_dump() == {"J": 458, "M": 128, "R": 0.15}


def test_numbers_that_arrive_as_text_are_read():
    text = CONFIG.replace("R: 0.15", "R: 15e-2").replace("degree: null", "degree: 'null'")
    assert checked(yaml.safe_load(text)) == checked(yaml.safe_load(CONFIG))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("K: 720", "K: -1", "sampling.K"),
        ("K: 720", "K: 7200000", "past the limit"),
        ("M: 128", "M: 360", "too high for sampling.N"),
        ("R: 0.15", "R: 0,15", "bukhgeim.R"),
        ("R: 0.15", "R: .nan", "bukhgeim.R"),
        ("J: 458", "J: yes", "bukhgeim.J"),
        ("dpi: 200", "dip: 200", "figures.dip: unknown key"),
        ("RdBu_r", "RdBu_x", "figures.colour_map"),
        ("[0.060, 0.042]", "[6, 4.2]", "experiments.experiment1.noise.partial"),
        ("disc:0,0,1", "disc:0,0", "experiment1.domain"),
        ("method: bukhgeim", "method: spectral", "is the paper's"),
        ("\nexperiments:", "\nexperiments:\n  a: {rays: absent.csv}", "experiments.a.rays"),
        ("\nexperiments:", "\nexperiments:\n  a: {seed: 1}", "exactly one of"),
        ("\nexperiments:", "\nexperiments:\n  ../a: {phantom: experiment1}", "only letters"),
    ],
)
def test_a_wrong_value_is_named(old, new, cause):
    with pytest.raises(ValueError, match=cause):
        checked(yaml.safe_load(CONFIG.replace(old, new, 1)))


def test_the_slurm_profile_is_the_same_at_its_first_released_path():
    new, old = (ROOT / folder / "slurm/config.yaml" for folder in ("profiles", "workflow/profiles"))
    assert yaml.safe_load(old.read_text()) == yaml.safe_load(new.read_text())


def test_nothing_that_computes_reads_the_papers_numbers_or_the_other_method():
    for method, other in (("bukhgeim", "spectral"), ("spectral", "bukhgeim")):
        files = files_behind(f"run_{method}")
        assert any(path.parent.name == method for path in files)
        assert not any(other in path.parts[-2:] or path.name == "published.py" for path in files)


@pytest.mark.parametrize("name", ["rules.yaml", "vectomo.yaml"])
def test_conda_environments_follow_the_lock(name):
    lock = (ROOT / "envs" / "requirements.lock").read_text()
    pins = re.findall(r"^([\w-]+)==(\S+)(?!.*>= '3\.12')", lock, re.MULTILINE)
    locked = dict(reversed(pins))
    entries = yaml.safe_load((ROOT / "envs" / name).read_text())["dependencies"]
    specs = [MatchSpec(entry) for entry in entries if isinstance(entry, str)]
    pinned = {spec.name.normalized.removesuffix("-base"): spec.version for spec in specs}
    for package in pinned.keys() - {"python", "pip"}:
        assert pinned[package].startswith("==")
        assert VersionSpec(pinned[package]).matches(Version(locked[package])), package
    needed = re.search(
        r"dependencies = \[(.*?)\]", (ROOT / "pyproject.toml").read_text(), re.DOTALL
    )[1]
    assert set(re.findall(r'"([\w-]+)', needed)) - {"rich", "typer"} <= pinned.keys()
