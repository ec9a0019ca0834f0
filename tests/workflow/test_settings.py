import subprocess
import sys

import pytest
import yaml

from harness.digest import files_behind
from settings.schema import checked
from settings.targets import Targets
from tests.support import ROOT
from vectomo.measurement.faults import FAULTS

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
    methods = {"bukhgeim", "hilbert", "spectral", "kriging"}
    for method in methods:
        files = files_behind(f"run_{method}")
        assert methods & {path.parent.name for path in files} == {method}
        assert not any(path.name == "published.py" for path in files)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["bukhgeim", "hilbert", "spectral", "kriging"])
def test_a_methods_digest_covers_every_module_that_python_loads_for_it(method):
    script = f"import sys, vectomo.{method}.method; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    covered = {path.relative_to(ROOT).as_posix() for path in files_behind(f"run_{method}")}
    files = {f"src/{name.replace('.', '/')}.py" for name in loaded if name.startswith("vectomo.")}
    assert {name for name in files if (ROOT / name).exists()} <= covered


def test_the_study_of_faults_has_every_fault():
    assert tuple(checked(yaml.safe_load(CONFIG)).studies.faults.model_dump()) == FAULTS


def with_entry(**entry):
    config = yaml.safe_load(CONFIG)
    files = {key: ROOT / "config.yaml" for key in ("field", "rays", "paths") if key in entry}
    config["experiments"]["mine"] = entry | files
    return config


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ({"paths": 1, "method": "spectral"}, "kriging is the method for paths"),
        ({"rays": 1, "method": "kriging"}, "kriging is the method for paths"),
        ({"paths": 1, "rays": 1}, "exactly one of"),
        ({"paths": 1, "arc": [0, 90]}, "with paths takes no arc"),
        ({"rays": 1, "noise": {}}, "with rays takes no noise"),
        ({"rays": 1, "project": True}, "with rays takes no project"),
        ({"rays": 1, "cycle": 1}, "spectral has no option cycle"),
        ({"rays": 1, "method": "bukhgeim", "robust": False}, "bukhgeim has no option robust"),
        ({"phantom": "experiment1", "missing": -9999}, "with phantom takes no missing"),
        ({"field": 1, "arc": [[0, 90], [80, 120]]}, "overlap"),
        ({"field": 1, "arc": [0, 90, 180]}, "mine.arc"),
        ({"field": 1, "arc": [[0, 60], [90, 120]], "method": "bukhgeim"}, "only one arc"),
        ({"rays": 1, "smoothing": 0.1}, "spectral has no option smoothing"),
        ({"rays": 1, "no_flow": True}, "spectral has no option no_flow"),
        ({"phantom": "tensor", "grid": 0.1}, "with phantom takes no grid"),
        ({"phantom": "tensor", "method": "bukhgeim"}, "takes no tensor"),
        ({"phantom": "experiment1", "noise": {"full": [0.1, 0.1, 0.1]}}, "two levels"),
    ],
)
def test_keys_that_do_not_fit_an_experiment_are_named(entry, cause):
    with pytest.raises(ValueError, match=cause):
        checked(with_entry(**entry))


def test_an_experiments_keys_reach_its_reader_and_its_method():
    reading = {"columns": {"I0": "flow", "x_start": 2}, "select": {"time": 3}, "project": True}
    targets = Targets.of(
        with_entry(paths=1, missing="-9999", cycle="1e-3", robust="false", **reading)
    )
    assert targets.reading("mine") == {**reading, "missing": [-9999]}
    options = targets.options("mine", targets.method("mine"))
    assert {k: v for k, v in options.items() if v is not None} == {"cycle": 1e-3, "robust": False}


def test_the_flags_of_kriging_are_keys():
    flags = dict.fromkeys(["no_flow", "anisotropic", "independent_frames", "changes"], True)
    options = Targets.of(with_entry(paths=1, grid=2, **flags)).options("mine", "kriging")
    assert {k: v for k, v in options.items() if v is not None} == flags | {"grid": 2}


def test_a_config_too_coarse_for_hilbert_compares_the_other_methods():
    coarse = CONFIG.replace("N: 1440", "N: 16").replace("M: 128", "M: 3")
    assert Targets.of(yaml.safe_load(coarse)).compared == ["bukhgeim", "spectral"]


def test_a_config_of_the_first_release_gets_the_newer_keys_values():
    config = yaml.safe_load(CONFIG)
    first = ("draws", "seed", "radii", "chord_nodes", "depth_bands", "noise_levels", "arcs")
    old = {**config, "studies": {key: config["studies"][key] for key in first}}
    del old["kriging"]
    assert checked(old) == checked(config)
