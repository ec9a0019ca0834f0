"""What the paper's conclusion says of tensors."""

import pandas as pd

from replication.claims.finding import UNTESTED, Finding, Tables, listed, verdict

_HIGHER_POWER = 0.5  # half of one more derivative
_USUAL_NOISE, _DIFFICULT = 5, 10  # in %: about the paper's noise, and an error


def order_of_ill_posedness(tables: Tables) -> Finding:
    """Judge whether a tensor loses more derivatives than a vector field."""
    powers = tables["tensors"].groupby("order")["power"].first().dropna()
    return Finding(
        "The order of ill-posedness increases with the order of the tensor.",
        "Inverted explicitly up to the frequency k, white noise grows in the interior as k to the "
        f"power {listed(powers, '.1f')}, for orders 1 and 2.",
        f"The power for order 2 is higher by {_HIGHER_POWER:g} or more.",
        verdict(powers[2] - powers[1] >= _HIGHER_POWER) if len(powers) == 2 else UNTESTED,
    )


def difficulty(tables: Tables) -> Finding:
    """Judge whether that puts tensors out of reach."""
    table = tables["tensors"].dropna(subset="noise")
    levels = table.loc[table["noise"] > 0, "noise"]
    level = levels.iloc[(levels - _USUAL_NOISE).abs().argmin()]

    def errors(order: int, noise: float) -> pd.Series:
        rows = table[(table["order"] == order) & (table["noise"] == noise)]
        return rows.set_index("method")["error"]

    def told(values: pd.Series) -> str:
        return listed([float(f"{value:.2g}") for value in values], "g", "%")

    noisy = errors(2, level)
    return Finding(
        "That makes tensors of higher order difficult to reconstruct.",
        f"By {' and '.join(noisy.index)}, a smooth 2-tensor is {told(errors(2, 0))} wrong without "
        f"noise, and {told(noisy)} with {level:g}%. With that noise a vector field like it is "
        f"{told(errors(1, level))} wrong.",
        f"With noise like the paper's, every method is over {_DIFFICULT}% wrong.",
        verdict(True)
        if noisy.min() > _DIFFICULT
        else f"{verdict(False)} for order 2. The paper says it of its own algorithm, which we did "
        "not extend",
    )
