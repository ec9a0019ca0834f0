"""What the paper says of its two experiments, and what it leaves open about them."""

import pandas as pd

from replication.claims.finding import (
    Finding,
    Tables,
    case_rows,
    listed,
    partial_errors,
    percents,
    verdict,
)
from replication.tables import CASE

# The paper gives no thresholds. These are our reading of its words, and the page states them.
_SAME_MESH = 0.02  # the relative difference in count and in mean diameter
_CONCENTRATED = 1.5  # the error next to the chord, over its median at all depths
_LITTLE_CHANGE = 0.15  # the relative change of the error with noise
_MAIN_CAUSE = 0.25  # the share of the error that goes when a stage is made exact
_FAR_BETTER = 5  # the ratio of two methods' errors on the same data


def errors(tables: Tables) -> Finding:
    """Judge the paper's 16 numbers."""
    table, spread = tables["replication"], tables["spread"]
    good = (table["verdict"] == "replicated").sum()
    ranges = spread.groupby([*CASE, "region", "paper"])["ours"].agg(["min", "max"]).reset_index()
    inside = ranges["paper"].between(ranges["min"], ranges["max"]).sum()
    tolerance = table.groupby("data")["tolerance"].first()
    draws = _draws_that_replicate(spread, table)
    return Finding(
        "The errors of Tables 1 and 2.",
        f"{good} of {len(table)} are within tolerance, and the largest difference is "
        f"{table['difference'].abs().max():.1f}% of the paper's number. All are within it on "
        f"{draws.sum()} of {len(draws)} other meshes and noise draws, and {inside} of the paper's "
        "numbers lie in our range over those.",
        f"On the config's mesh, each is within {tolerance['noiseless']:g}% of the paper's, or "
        f"{tolerance['noisy']:g}% with noise.",
        verdict(good == len(table)),
    )


def share_of_meshes(tables: Tables) -> str:
    """Return the paragraph that says how far the table of errors depends on its one mesh."""
    table, spread = tables["replication"], tables["spread"]
    draws = _draws_that_replicate(spread, table)
    medians = spread.groupby([*CASE, "region"])["ours"].median().rename("median")
    both = table.join(medians, on=[*CASE, "region"])
    row = both.loc[(both["ours"] / both["median"] - 1).abs().idxmax()]
    return (
        f"These numbers are for one mesh. Of {len(draws)} other meshes, each with its own noise "
        f"draw, {draws.sum()} ({draws.mean():.0%}) replicate all {len(table)} numbers. The table "
        f"is farthest from their median for Experiment {row['experiment']} with "
        f"{row['measurement']} {row['data']} data: {row['ours']:.1f} against {row['median']:.1f}.\n"
    )


def _draws_that_replicate(spread: pd.DataFrame, replication: pd.DataFrame) -> pd.Series:
    tolerance = spread["data"].map(replication.groupby("data")["tolerance"].first())
    within = 100 * (spread["ours"] / spread["paper"] - 1).abs() <= tolerance
    return within.groupby(spread["draw"]).all()


def mesh(tables: Tables) -> Finding:
    """Compare our mesh with what the paper states of its own."""
    table = tables["mesh"].set_index("quantity")
    paper, ours = table["paper"], table["ours"]
    return Finding(
        f"A mesh of {paper['triangles']:.0f} triangles has mean diameter {paper['mean_diameter']}.",
        f"Ours has {ours['triangles']:.0f}, mean diameter {ours['mean_diameter']:.4f} and smallest "
        f"angle {ours['smallest_angle_degrees']:.0f} degrees.",
        f"Both are within {_SAME_MESH:.0%}.",
        "matched by design" if (ours / paper - 1).abs().max() < _SAME_MESH else "not matched",
    )


def near_chord(tables: Tables) -> Finding:
    """Judge where the error lies."""
    partial, full = (
        case_rows(tables["depth"], measurement, "noiseless").groupby("experiment")["error"]
        for measurement in ("partial", "full")
    )
    return Finding(
        "With partial data the error concentrates near the chord.",
        f"It is {percents(partial.first())} next to the chord, against {percents(full.first())} "
        f"with full data. It falls to {percents(partial.min())}, and is "
        f"{percents(partial.last())} farthest from the chord, at the boundary.",
        f"Next to the chord it is over {_CONCENTRATED:g} times its median at all depths.",
        verdict((partial.first() > _CONCENTRATED * partial.median()).all()),
    )


def noise(tables: Tables) -> Finding:
    """Judge the effect of the paper's noise."""
    clean, noisy = (partial_errors(tables, "bukhgeim", data) for data in ("noiseless", "noisy"))
    return Finding(
        "The method is stable: noise changes little.",
        f"Partial data give {percents(clean)} without noise and {percents(noisy)} with it.",
        f"The error changes by under {_LITTLE_CHANGE:.0%} of itself.",
        verdict((noisy / clean - 1).abs().max() < _LITTLE_CHANGE),
    )


def differentiation(tables: Tables) -> Finding:
    """Judge the share of the error that the derivatives cause."""
    whole = tables["sources"].query("part == 'whole'").set_index(["stage", "experiment"])["error"]
    published, derivatives, chord, both = (
        whole[stage]
        for stage in ("as published", "exact derivatives", "exact chord values", "both exact")
    )
    if (derivatives <= (1 - _MAIN_CAUSE) * published).all():
        outcome = verdict(True)
    elif (both <= (1 - _MAIN_CAUSE) * chord).all():
        outcome = "only in part: the chord equation's error, once differentiated, dominates"
    else:
        outcome = verdict(False)
    return Finding(
        "Differentiation is one of the main causes of the error.",
        f"Without its truncation error, {percents(published)} become {percents(derivatives)}. "
        f"With exact values on the chord they become {percents(chord)}, and with both "
        f"{percents(both)}.",
        f"Exact derivatives remove {_MAIN_CAUSE:.0%} of the error. In part: they do so only once "
        "the chord's values are exact.",
        outcome,
    )


def radius(tables: Tables) -> Finding:
    """Say what the best R gains."""
    best = {}
    for measurement in ("partial", "full"):
        table = case_rows(tables["radius"], measurement, "noisy")
        best[measurement] = table.loc[table.groupby("experiment")["hull"].idxmin()]
    published = partial_errors(tables, "bukhgeim", "noisy").to_numpy()
    gain = (1 - best["partial"]["hull"].to_numpy() / published).max()
    return Finding(
        "Would another radius R mend the partial-data error?",
        " ".join(
            f"On noisy {name} data the best R is {listed(rows['R'], 'g')}, "
            f"with {percents(rows['hull'])}."
            for name, rows in best.items()
        ),
        f"The best R removes {_MAIN_CAUSE:.0%} of the error in either experiment.",
        f"{'yes' if gain >= _MAIN_CAUSE else 'no'}: it removes at most {gain:.0%}",
    )


def second_experiment(tables: Tables) -> Finding:
    """Say why the relative errors of the two experiments differ."""
    table = tables["sources"].query("stage == 'as published'").set_index(["part", "experiment"])
    absolute, fields = table["rms_error"], table["rms_field"]["whole"]
    return Finding(
        "Why is Experiment 2 worse than Experiment 1?",
        f"The rms errors are {listed(absolute['whole'])}. The solenoidal part causes "
        f"{listed(absolute['solenoidal'])}, and the potential part "
        f"{listed(absolute['potential'])}. The fields' rms values are {listed(fields)}.",
        "Its rms error is no larger, and its field is smaller.",
        "its error is no larger: it is divided by a smaller field"
        if absolute["whole"][2] <= absolute["whole"][1] and fields[2] < fields[1]
        else "not explained by the size of the field alone",
    )


def data_or_method(tables: Tables) -> Finding:
    """Say whether another method does better on the same rays."""
    clean, noisy = (partial_errors(tables, "spectral", data) for data in ("noiseless", "noisy"))
    far_better = (_FAR_BETTER * noisy < partial_errors(tables, "bukhgeim", "noisy")).all()
    return Finding(
        "Do the data or the algorithm limit the accuracy?",
        f"From the same partial rays, the spectral method gives {listed(clean, '.1g', '%')} "
        f"without noise and {listed(noisy, '.2f', '%')} with it.",
        f"The algorithm, if the other method is {_FAR_BETTER} times more accurate with noise.",
        "the algorithm" if far_better else "not shown to be the algorithm",
    )
