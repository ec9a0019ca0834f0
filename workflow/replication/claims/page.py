"""Puts the findings on one page."""

from replication.claims import convergence, experiments, ill_posedness
from replication.claims.finding import Tables
from replication.tables import markdown

CLAIMS = (
    experiments.errors,
    experiments.mesh,
    ill_posedness.conditioning,
    experiments.near_chord,
    experiments.noise,
    experiments.differentiation,
    ill_posedness.polynomial_problem,
    ill_posedness.polynomial_method,
    ill_posedness.derivatives_lost,
)
QUESTIONS = (
    convergence.convergence_with_partial_data,
    convergence.convergence_with_full_data,
    convergence.stalling_stage,
    experiments.radius,
    experiments.second_experiment,
    experiments.data_or_method,
)

_PREAMBLE = """\
# The paper's claims

`snakemake studies` writes this page from the tables in `results/studies/` and `results/tables/`.
Errors are relative L2 errors in the hull. Pairs of numbers are for Experiments 1 and 2. The paper
states no thresholds, so the rules are ours. A misfit is the root mean square error of a fitted
logarithm. [The studies](studies.md) says how convergence and stability are measured.
"""
_UNTESTED = """\
Not tested: the uniqueness theorem, and the extension to tensors. The paper's run time is compared
in `docs/benchmarks.md`.
"""


def claims_page(tables: Tables) -> str:
    """Return the page, in Markdown."""
    claims, questions = ([judge(tables) for judge in group] for group in (CLAIMS, QUESTIONS))
    return "\n".join(
        [
            _PREAMBLE,
            markdown(["claim", "our measurement", "confirmed if", "verdict"], claims),
            "## Questions that the paper leaves open\n",
            markdown(["question", "our measurement", "rule", "answer"], questions),
            _UNTESTED,
        ]
    )
