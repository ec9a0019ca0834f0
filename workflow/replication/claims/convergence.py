"""Whether the paper's algorithm converges, which the paper leaves open, and where it stalls."""

import numpy as np
import pandas as pd

from replication.claims.finding import UNTESTED, Finding, Tables, listed, partial_errors, percents

# An error converges if it falls at least as this power of the refinement. That is a little
# below 1/2, the order in L2 of a quadrature rule that fails at a fixed number of nodes.
_LEAST_ORDER = 0.4
_JOINT_SERIES = ("all but N and M", "balanced")


def convergence_with_partial_data(tables: Tables) -> Finding:
    """Say whether a joint refinement converges with partial data."""
    return _convergence(tables, "partial")


def convergence_with_full_data(tables: Tables) -> Finding:
    """Say whether a joint refinement converges with full data."""
    return _convergence(tables, "full")


def _convergence(tables: Tables, measurement: str) -> Finding:
    table = tables["convergence"].query("quantity == 'field' and measurement == @measurement")
    paper = table.query("method == 'bukhgeim'")
    proportional, balanced = (_errors(paper[paper["refined"] == name]) for name in _JOINT_SERIES)
    single = paper[~paper["refined"].isin(["all", *_JOINT_SERIES])]
    if min(len(proportional), len(balanced)) < 2:
        answer = UNTESTED
    elif _converges(proportional):
        answer = "yes"
    elif _converges(balanced):
        answer = "only if R shrinks more slowly than the mesh"
    else:
        answer = "no, in no refinement tried"
    return Finding(
        f"Does the algorithm converge on a smooth field, with {measurement} data?",
        f"At {listed(proportional.index, 'g')} times the paper's resolution in mesh, K, J and R, "
        f"the error is {_small(proportional)}. With R as the root of the mesh width, it is "
        f"{_small(balanced)}. Refining N and M too gives "
        f"{_small(_errors(paper[paper['refined'] == 'all']))}, and any one parameter at best "
        f"{_small([single['error'].min()])}. The spectral method gives "
        f"{listed(_errors(table[table['method'] == 'spectral']), '.2g', '%')}.",
        f"The last step lowers the error as the resolution to the power {_LEAST_ORDER:g} or more.",
        answer,
    )


def explicit_inversion(tables: Tables) -> Finding:
    """Say whether an inversion without a prior converges where the paper's is in question."""
    errors = _errors(
        tables["convergence"].query("method == 'hilbert' and measurement == 'partial'")
    )
    clean, noisy = (partial_errors(tables, "hilbert", data) for data in ("noiseless", "noisy"))
    answer = f"yes, at order {_order(errors):.1f}" if _converges(errors) else "no"
    return Finding(
        "Does an explicit inversion converge with partial data?",
        f"On the smooth field, at {listed(errors.index, 'g')} times the paper's K and N, hilbert "
        f"is {listed(errors, '.5f', '%')} wrong. On the paper's experiments it is "
        f"{listed(clean, '.2g', '%')} wrong without noise, and {_small(noisy)} with it.",
        f"The last step lowers the error as the resolution to the power {_LEAST_ORDER:g} or more.",
        UNTESTED if len(errors) < 2 else answer,
    )


def stalling_stage(tables: Tables) -> Finding:
    """Say which stages do not converge although their inputs are exact."""
    table = tables["convergence"].query("quantity != 'field'")
    errors = {str(name): _errors(rows) for name, rows in table.groupby("quantity")}
    stalling = [name for name, values in errors.items() if not _converges(values)]
    chord = [name for name in errors if name.endswith("solution")]
    if min(map(len, errors.values()), default=0) < 2:
        answer = UNTESTED
    elif not stalling:
        answer = "none"
    elif set(stalling) <= set(chord):
        answer = (
            "the chord equation: the exact values satisfy it ever better, but its solution does "
            "not approach them"
        )
    else:
        answer = f"{'; '.join(stalling)}. A fault in the code is not ruled out"
    return Finding(
        "Which stage stalls, when each is given exact inputs?",
        "With all parameters refined, the errors fall with these powers. "
        + "; ".join(f"{name}: {_order(values):.1f}" for name, values in errors.items())
        + ". "
        + " ".join(f"{name} is {percents(errors[name])} wrong." for name in chord),
        f"A stage stalls if its power in the last step is below {_LEAST_ORDER:g}.",
        answer,
    )


def _errors(rows: pd.DataFrame) -> pd.Series:
    return rows.set_index("factor")["error"].sort_index()


def _order(errors: pd.Series) -> float:
    """The power of the factor with which the error falls in the last step."""
    if len(errors) < 2:
        return np.nan
    return float(
        np.log(errors.iloc[-2] / errors.iloc[-1]) / np.log(errors.index[-1] / errors.index[-2])
    )


def _converges(errors: pd.Series) -> bool:
    return _order(errors) >= _LEAST_ORDER


def _small(errors: pd.Series | list[float]) -> str:
    return listed(errors, ".1f", "%")
