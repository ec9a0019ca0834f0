"""Puts the findings on one page."""

from replication.claims import convergence, experiments, ill_posedness, tensors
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
    tensors.order_of_ill_posedness,
    tensors.difficulty,
)
QUESTIONS = (
    convergence.convergence_with_partial_data,
    convergence.convergence_with_full_data,
    convergence.stalling_stage,
    convergence.explicit_inversion,
    experiments.radius,
    experiments.second_experiment,
    experiments.data_or_method,
)

_PREAMBLE = """\
# The paper's claims

`snakemake studies` writes this page from the tables in `results/studies/` and `results/tables/`.
Errors are relative L2 errors in the hull. Pairs of numbers are for Experiments 1 and 2. The paper
states no thresholds, so the rules are ours. A misfit is the root mean square error of a fitted
logarithm. [The studies](studies.md) says how convergence, stability and tensors are
measured.
"""
_CHORD = """\
## Why the chord equation cannot converge

The algorithm continues the modes from the arc to the chord, as a solution of the Bukhgeim-Beltrami
equation. Any holomorphic u gives a solution (u, 0, 0, ...). On the upper half of the unit disc,
$u = \\exp(k (iz - z^2 / 2))$ is 1 in the middle of the chord, and at most $\\exp(-k / 2)$ on the
whole arc. So values that differ by exponentially little on the arc can differ by 1 on the chord:
that step is exponentially ill-posed. A discretisation either amplifies its own errors at that rate,
or loses that part of the values, as the paper's does. Neither converges at any power of the step.

The problem itself is mild, because a field's data say more than that step uses: they are integrals
along whole lines, and every line through a point of the hull meets the arc.
[`hilbert`](hilbert.md) inverts them with a few derivatives, and continues nothing.
"""
_UNTESTED = """\
Not tested: the uniqueness theorem, the paper's algorithm on tensors, and orders above 2. The
paper's run time is compared in [the benchmarks](benchmarks.md).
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
            _CHORD,
        ]
    )
