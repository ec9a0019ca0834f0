# Replicates the paper's figures and tables. docs/workflow.md lists the targets.

import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")
ROOT = Path(workflow.basedir)
sys.path[:0] = [str(ROOT / "src"), str(ROOT / "workflow")]

from harness.encoding import as_utf8
from harness.interpreter import use_plain_python_path
from harness.locks import clear_dead_locks, note_own_locks
from harness.provenance import log_run
from settings.targets import Targets


configfile: as_utf8(ROOT / "config.yaml")


report: "workflow/report/workflow.rst"


targets = Targets.of(config)
use_plain_python_path()
if workflow.is_main_process and not workflow.output_settings.dryrun:
    clear_dead_locks()


include: "workflow/rules/common.smk"
include: "workflow/rules/measure.smk"
include: "workflow/rules/reconstruct.smk"
include: "workflow/rules/paths.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/provenance.smk"


if CACHING:
    drop_benchmarks()


rule all:
    default_target: True
    input:
        rules.figures.input,
        rules.tables.input,
        rules.study_methods.input,
        "results/provenance.json",
        finished_studies_if_reporting(),


onstart:
    note_own_locks(
        workflow.persistence.all_inputfiles(), workflow.persistence.all_outputfiles()
    )
    log_run(targets.values, USES_CONDA)
