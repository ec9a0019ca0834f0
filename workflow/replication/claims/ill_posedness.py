"""What the paper says of the ill-posedness of its problem and its algorithm."""

import numpy as np
import pandas as pd

from replication.claims.finding import UNTESTED, Finding, Tables, listed, spanned, verdict

# The paper gives no thresholds. These are our reading of its words, and the page states them.
_LINEAR = 0.15  # how far the fitted power may be from 1
_DERIVATIVES, _HALF_A_DERIVATIVE = 3, 0.5  # the paper counts in halves
_CLEARLY = 1.5  # the ratio of two misfits; a few random draws can change them by less
_POWER_LAW_RULE = (
    f"A power law fits clearly better, with a misfit {_CLEARLY:g} times smaller, in half of the "
    "series or more, and an exponential in none."
)


def conditioning(tables: Tables) -> Finding:
    """Judge the growth of the chord equation's condition number."""
    table = tables["conditioning"]
    slope = table["fitted_slope"].iloc[0]
    return Finding(
        "The chord equation's condition number grows linearly with J.",
        f"It grows as J^{slope:.2f} from J = {table['J'].min()} to {table['J'].max()}.",
        f"The power is within {_LINEAR:g} of 1.",
        verdict(abs(slope - 1) < _LINEAR),
    )


def polynomial_problem(tables: Tables) -> Finding:
    """Judge the worst case of the problem itself."""
    fits = _fits(tables, "problem")
    hull, hidden = fits[fits["depth_from"] >= 0], fits[fits["depth_from"] < 0]
    return Finding(
        "In the hull the problem is polynomially, not exponentially, ill-posed.",
        "The worst amplification among polynomial fields of degree n grows as n to the power "
        f"{spanned(hull['power'])} at the depths tried. {_laws(hull)} As a control, far beyond "
        f"the chord it grows as exp({listed(hidden['rate'])} n), and "
        f"the exponential fits {'clearly' if _clear_wins(hidden)[1] else 'no'} better.",
        _POWER_LAW_RULE,
        _power_law_verdict(hull),
    )


def polynomial_method(tables: Tables) -> Finding:
    """Judge the amplification by the paper's algorithm."""
    fits = _fits(tables, "I0", "I1")
    return Finding(
        "The algorithm keeps that mild ill-posedness.",
        "It amplifies random perturbations of frequency k as k to the power "
        f"{spanned(fits['power'])}, until the radius R smooths them. {_laws(fits)} The largest "
        f"amplification is {_of(tables, 'I0', 'I1')['amplification'].max():.0f}.",
        _POWER_LAW_RULE,
        _power_law_verdict(fits),
    )


def derivatives_lost(tables: Tables) -> Finding:
    """Judge the count of derivatives."""
    method, problem = _fits(tables, "I0", "I1"), _fits(tables, "problem").query("depth_from >= 0")
    most = method["power"].max()
    if np.isnan(most):
        outcome = UNTESTED
    elif abs(most - _DERIVATIVES) <= _HALF_A_DERIVATIVE:
        outcome = verdict(True)
    else:
        outcome = f"{verdict(False)}: {'fewer' if most < _DERIVATIVES else 'more'} are lost"
    return Finding(
        "The error is that of taking three derivatives of the data.",
        f"On random perturbations the algorithm's largest power is {most:.1f}. The problem's own "
        f"worst case has {problem['power'].max():.1f}.",
        f"The algorithm's largest power is within {_HALF_A_DERIVATIVE:g} of {_DERIVATIVES}.",
        outcome,
    )


def _of(tables: Tables, *subjects: str) -> pd.DataFrame:
    return tables["stability"][tables["stability"]["subject"].isin(subjects)]


def _fits(tables: Tables, *subjects: str) -> pd.DataFrame:
    """One row for each series that has been fitted."""
    return _of(tables, *subjects).drop_duplicates(["subject", "depth_from"]).dropna(subset="power")


def _clear_wins(fits: pd.DataFrame) -> tuple[int, int]:
    """In how many series the power law fits clearly better, and in how many the exponential."""
    power, rate = fits["power_misfit"], fits["rate_misfit"]
    return (_CLEARLY * power < rate).sum(), (_CLEARLY * rate < power).sum()


def _laws(fits: pd.DataFrame) -> str:
    power, exponential = _clear_wins(fits)
    return (
        f"The power law fits clearly better in {power} of {len(fits)} series, and the exponential "
        f"in {exponential}."
    )


def _power_law_verdict(fits: pd.DataFrame) -> str:
    power, exponential = _clear_wins(fits)
    if fits.empty:
        return UNTESTED
    return "undecided" if not exponential and 2 * power < len(fits) else verdict(not exponential)
