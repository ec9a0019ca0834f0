import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import yaml

import vectomo
from tests.support import as_text, error_of, lopsided, placed, ray_table
from tests.workflow.project import SMALL

pytestmark = pytest.mark.slow


def test_the_default_target_writes_everything_once(built):
    results = built.folder / "results"
    for suffix in ("pdf", "png"):
        names = sorted(path.name[:6] for path in results.glob(f"figures/*.{suffix}"))
        assert names == [f"fig{number:02}_" for number in range(1, 13)]
    assert set(built.tables("table*")) == {
        f"table{n}.{s}" for n in "12" for s in ("csv", "md", "tex")
    }
    table = pd.read_csv(results / "tables" / "replication.csv")
    assert len(table.groupby(["experiment", "measurement", "data", "region"])) == len(table) == 16
    assert (results / "studies" / "methods.png").exists()
    for path in (results / "provenance.json", *results.glob("runs/*.json")):
        record = json.loads(path.read_text())
        assert record["config"]["sampling"]["K"] == 120
        assert record["packages"]["numpy"] == np.__version__
    assert "Nothing to be done" in built.run()


def test_a_short_target_builds_only_what_it_needs(built, tmp_path):
    needed = {"mesh", "phantom", "simulate", "reconstruct", "figure_field", "fig05"}
    assert built.pending("fig05", "--directory", tmp_path) == dict.fromkeys(needed, 1)


def test_another_folder_and_one_thread_give_the_same_table(built, tmp_path):
    built.run("table1", "--directory", tmp_path / "else where")
    table = tmp_path / "else where" / "results" / "tables" / "table1.csv"
    assert table.read_text() == built.tables()["table1.csv"]


FIGURES = {"figure_field": 6, "methods_figure": 1}
SCORES = {"errors": 2, "table": 2, "replication": 1, "methods_table": 1}


@pytest.mark.parametrize(
    ("edit", "reruns"),
    [
        (("config.yaml", "RdBu_r", "PuOr"), FIGURES),
        (("config.yaml", "noisy: 0.25", "noisy: 0.5"), {"replication": 1}),
        (("src/vectomo/plotting/sinograms.py", "720", "360"), {"figure_sinograms": 4}),
        (
            ("src/vectomo/bukhgeim/_cauchy_kernel.py", "UNROLLED = 4", "UNROLLED = 2 * 2"),
            {"reconstruct": 8, **SCORES, **FIGURES, "figure_field": 4},
        ),
    ],
)
def test_an_edit_reruns_what_depends_on_it_and_nothing_else(project, edit, reruns):
    project.edit(*edit)
    assert project.pending() == reruns


def test_the_cache_serves_results_until_the_code_changes(project, tmp_path):
    (tmp_path / "cache").mkdir()

    def computed(folder):
        target, env = (
            "results/data/experiment1/rays_partial_noisy.nc",
            {"SNAKEMAKE_OUTPUT_CACHE": str(tmp_path / "cache")},
        )
        project.run(target, "--directory", tmp_path / folder, "--cache", env=env)
        logs = (tmp_path / folder).glob("results/logs/*/*.log")
        return {log.parent.name for log in logs if log.read_text()}

    assert computed("first") == {"simulate", "noise"}
    project.edit("config.yaml", "RdBu_r", "PuOr")
    assert computed("second") == set()
    project.edit("src/vectomo/measurement/transform.py", "16_000", "8_000")
    assert computed("third") == {"simulate", "noise"}
    project.edit("envs/requirements.lock", "numba==", "numba==1")
    assert computed("fourth") == {"simulate", "noise"}


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252"])
def test_the_config_may_be_saved_in_another_encoding(project, encoding):
    path = project.folder / "config.yaml"
    path.write_text("# arcs in °\n" + path.read_text(), encoding, newline="\r\n")
    assert project.pending() == {}


def test_a_wrong_config_stops_before_any_job(project):
    log = project.run("--forceall", "--config", "mesh={triangels: 9}", succeeds=False)
    assert "mesh.triangels: unknown key" in log
    assert "jobid" not in log


def test_users_files_are_config_entries(project):
    field, title = placed(lopsided, 30 - 20j, 25), r"50% <b>$a_b\ & {c}"
    table = ray_table(field, centre=30 - 20j, radius=25, arc=(35, 165))
    (project.folder / "my $(rays) 'µ&1.csv").write_text(as_text(table))
    x, y = np.meshgrid(*2 * [np.linspace(-1, 1, 21)])
    (project.folder / "flow.csv").write_text(as_text({"x": x, "y": y, "b": x - y, "a": x * y}))
    ring, wind = np.exp(2j * np.pi * np.arange(10) / 10), lambda x, y: (2 + y, 1 + 0 * x)
    paths = vectomo.simulate_paths(wind, ring.real, ring.imag, speed=340, frames=3, noise=0.01)
    slipped = paths.travel_time + 1e-3 * (np.arange(len(paths)) == 100)
    vectomo.write(replace(paths, travel_time=slipped), project.folder / "array.csv")
    vectomo.write(paths[paths.frame == 0], project.folder / "early.csv")
    vectomo.write(paths[paths.frame > 0], project.folder / "late.csv")
    experiments = {
        "array": {"paths": "array.csv", "divergence_free": True, "robust": False, "cycle": 1e-3},
        "lab": {"rays": "my $(rays) 'µ&1.csv", "title": title},
        "old": {"rays": "my $(rays) 'µ&1.csv", "method": "bukhgeim"},
        "parts": {"paths": ["early.csv", "late.csv"], "independent_frames": True, "grid": 0.5},
        "quick": {"rays": "my $(rays) 'µ&1.csv", "method": "hilbert", "smoothing": 2, "grid": 5},
        "stress": {"phantom": "tensor", "noise": {"full": [0.01, 0.02, 0.03]}},
        "flow": {"field": "flow.csv", "title": title, "arc": [[200, 300], [340, 60]]}
        | {"columns": {"u": "a", "v": "b"}},
    }
    (project.folder / "mine.yaml").write_text(yaml.dump({"experiments": experiments}))
    project.run("--configfile", SMALL, "mine.yaml")
    results = project.folder / "results"
    counts = [len(list(results.glob(f"figures/{name}/*.png"))) for name in experiments]
    assert counts == [2, 2, 2, 2, 2, 5, 5]
    assert vectomo.read_result(results / "data" / "parts" / "kriging.nc").f1.shape[0] == 3
    quick = vectomo.read_result(results / "data" / "quick" / "hilbert_partial_measured.nc")
    assert quick.details["smoothing"] == pytest.approx(2)
    np.testing.assert_allclose(np.diff(quick.x), 5)
    stress = pd.read_csv(results / "tables" / "stress" / "errors.csv", index_col=0)
    assert stress.loc["noise_I2", "full_noisy"] == 3
    assert stress.loc["hull", "partial_noiseless"] < 5
    measured = vectomo.read_result(results / "data" / "lab" / "spectral_partial_measured.nc")
    assert error_of(measured, field) < 0.01
    kriged = vectomo.read_result(results / "data" / "array" / "kriging.nc")
    assert len(kriged.frame) == 3
    assert abs(kriged.f1 - wind(kriged.x, kriged.y)[0]).mean() < 0.1
    exact = vectomo.read_result(results / "data" / "flow" / "exact.nc")
    assert len(exact.hull.arcs) == 2
    assert error_of(exact, lambda x, y: (x * y, x - y)) < 1e-6
    assert pd.read_csv(results / "data" / "flow" / "errors_spectral.csv")["hull"].max() < 5
    latex = (results / "tables" / "flow" / "errors.tex").read_text()
    assert r"50\% \textless{}b\textgreater{}\$a\_b\textbackslash{} \& \{c\}" in latex


def test_the_studies_and_their_report(project):
    project.edit("config.yaml", "    seed: 2\n", "    seed: 2\n    title: a</script>b\n")
    project.run("all", "studies")
    studies = project.folder / "results" / "studies"
    assert {p.stem for p in studies.glob("*.csv")} == {p.stem for p in studies.glob("*.pdf")}
    assert len(pd.read_csv(studies / "spread.csv")) == 2 * 16
    sources = pd.read_csv(studies / "sources.csv").query("part == 'whole'")
    published = pd.read_csv(studies / "methods.csv").query(
        "method == 'bukhgeim' and measurement == 'partial' and data == 'noiseless'"
    )
    by_stage = sources.set_index("stage")["error"]
    np.testing.assert_allclose(by_stage["as published"], published["hull"], rtol=1e-4)
    assert by_stage["both exact"].max() < by_stage["as published"].min() / 2
    assert {"convergence", "stability"} <= {path.stem for path in studies.glob("*.csv")}
    for name in ("methods", "noise", "convergence", "tensors"):
        assert "hilbert" in set(pd.read_csv(studies / f"{name}.csv")["method"])
    faults = pd.read_csv(studies / "faults.csv").query("fault == 'sentinels'")
    robust, plain = (faults[faults["robust"] == flag].set_index("method") for flag in (True, False))
    assert robust["named"].to_dict() == {"spectral": True, "kriging": True}
    assert (2 * robust["error"] < plain["error"]).all()
    assert "Of 2 other meshes" in (studies / "share_of_meshes.md").read_text()
    assert "J^0.9" in (studies / "claims.md").read_text()

    project.run("--report", "report.html")
    report = (project.folder / "report.html").read_text()
    for name in (
        "fig12_experiment2_noisy_reconstruction",
        "convergence.png",
        "stability.png",
        "provenance.json",
    ):
        assert name in report
    assert "a</script>b" not in report
    assert "a%3C/script%3Eb" in report
    assert not re.search(r"<(script|link)[^>]* (src|href)=.https?:", report)
