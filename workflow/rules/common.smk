import json
import re
from urllib.parse import quote

from snakemake.settings.types import DeploymentMethod

from harness.digest import code_digest
from harness.software import RULES_ENVIRONMENT, software_digest
from replication.cases import CASES, METHODS
from replication.published import EXPERIMENTS
from settings.targets import DIAGRAMS

ENVIRONMENT = str(RULES_ENVIRONMENT)
USES_CONDA = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
SOFTWARE = software_digest(USES_CONDA)
CACHING = workflow.workflow_settings.cache is not None
PICTURES = ["pdf", "png"]
STYLE = targets.section("figures")
DATA = "results/data/{experiment}"
HEAVY_JOBS_AT_ONCE = 8  # the paper's eight cases are ready together
SNAKEMAKE_MB = 300  # on a cluster, each job starts a Snakemake of its own


def one_of(names):
    """A wildcard constraint. It matches nothing if there are no names."""
    return "|".join(map(re.escape, names)) or "(?!)"


def heavy_threads(wildcards):
    """A heavy job's even share of the cores."""
    return max(1, (workflow.resource_settings.cores or 1) // HEAVY_JOBS_AT_ONCE)


def memory(base, per_million_rays=0, per_thousand_triangles=0):
    """In MB, for the largest case of a rule: twice the measured peak, plus Snakemake's own."""
    sampling = targets.section("sampling")
    millions = sampling["K"] * sampling["N"] / 1e6
    thousands = 2 * targets.section("mesh")["triangles"] / 1e3
    need = SNAKEMAKE_MB + 2 * (
        base + per_million_rays * millions + per_thousand_triangles * thousands
    )
    return lambda wildcards, attempt: round(need * attempt)


def drop_benchmarks():
    """Snakemake refuses to cache a rule that has a benchmark file.

    It has no public way to omit one, so pyproject.toml bounds its version.
    """
    for each in workflow.rules:
        each._benchmark = None


def simulation(wildcards):
    entry = targets.entry(wildcards.experiment, "phantom", "domain", "arc")
    return entry | {"reading": targets.reading(wildcards.experiment)}


def user_files(wildcards):
    return targets.files(wildcards.experiment)


def mesh_unless_measured(wildcards):
    return [] if wildcards.data == "measured" else f"{DATA}/mesh.npz".format(**wildcards)


def figures_showing(*kinds):
    return one_of(name for name, view in targets.views.items() if view.shows in kinds)


def figure_input(wildcards, shows=None):
    view = targets.views[wildcards.figure]
    name = {
        "exact_field": "exact",
        "sinograms": f"rays_partial_{view.data}",
        "reconstruction": f"{targets.method(view.experiment)}_partial_{view.data}",
    }[shows or view.shows]
    if name == "exact" and view.data == "measured":
        return []
    return f"results/data/{view.experiment}/{name}.nc"


def quoted_title(experiment):
    """The report pastes params into its script unescaped, so a title travels percent-encoded."""
    return quote(targets.title(experiment))


def figure_title(wildcards):
    """The paper's figures have none."""
    experiment = targets.views[wildcards.figure].experiment
    return "" if experiment in EXPERIMENTS else quoted_title(experiment)


def figure_category(wildcards):
    return "Your experiments" if Path(wildcards.figure).parent.name else "Paper"


def table_input(wildcards):
    experiment = targets.tables[wildcards.table]
    return f"results/data/{experiment}/errors_{targets.method(experiment)}.csv"


def paper_files(name):
    """One file for each of the paper's eight cases."""
    return [
        f"{DATA}/{name}.nc".format(experiment=experiment, measurement=measurement, data=data)
        for experiment in EXPERIMENTS
        for measurement, data in CASES
    ]


def study_settings(wildcards):
    """Only the values that a study uses, so that no other change reruns it."""
    values = {name: targets.section(name) for name in ("sampling", "mesh", "bukhgeim", "spectral")}
    values |= targets.section("studies") | targets.section("errors")
    return {key: values[key] for key in STUDIES[wildcards.study]}


def finished_studies_if_reporting():
    """`--report` covers the default target, and the studies too once they are made."""
    reporting = any(word.partition("=")[0] == "--report" for word in sys.argv)
    made = all(Path(path).exists() for path in rules.studies.input)
    return rules.studies.input if reporting and made else []


STUDIES = {
    "spread": ["bukhgeim", "upper_margin", "draws", "seed"],
    "radius": ["bukhgeim", "upper_margin", "radii"],
    "conditioning": ["chord_nodes"],
    "depth": ["bukhgeim", "depth_bands"],
    "sources": ["bukhgeim", "sampling"],
    "noise": ["bukhgeim", "spectral", "upper_margin", "noise_levels"],
    "arc": ["bukhgeim", "spectral", "upper_margin", "sampling", "mesh", "arcs"],
    "convergence": ["bukhgeim", "sampling", "mesh", "refinements"],
    "stability": ["bukhgeim", "sampling", "mesh", "frequencies", "seed"],
    "tensors": ["spectral", "sampling", "mesh", "noise_levels", "frequencies", "seed"],
    "faults": ["spectral", "instrument", "faults", "seed"],
}


wildcard_constraints:
    experiment=one_of(targets.settings.experiments),
    measurement="partial|full",
    data="noiseless|noisy|measured",
    method=one_of(METHODS),
    study=one_of(STUDIES),
