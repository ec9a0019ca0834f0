"""Each claim of the paper, our measurement and the verdict. Numbers and verdicts are computed."""

from collections.abc import Iterable

import pandas as pd

from replication.tables import CASE, markdown

Tables = dict[str, pd.DataFrame]
Claim = tuple[str, str, str]

_PREAMBLE = """\
# The paper's claims

`snakemake studies` writes this page from the tables in `results/studies/` and `results/tables/`.
Errors are relative L2 errors in the hull. Pairs of numbers are for Experiments 1 and 2.
"""
_UNTESTED = """\
Not tested: the uniqueness theorem, the extension to tensors, and the count of three derivatives
lost. The paper's run time is compared in `docs/benchmarks.md`.
"""


def claims_page(tables: Tables) -> str:
    claims = (_errors, _mesh, _conditioning, _near_chord, _stability, _differentiation)
    questions = (_radius, _experiments, _data_or_method)
    return "\n".join(
        [
            _PREAMBLE,
            markdown(["claim", "our measurement", "verdict"], [each(tables) for each in claims]),
            "## Questions that the paper leaves open\n",
            markdown(
                ["question", "our measurement", "answer"], [each(tables) for each in questions]
            ),
            _UNTESTED,
        ]
    )


def _errors(tables: Tables) -> Claim:
    table = tables["replication"]
    good = (table["verdict"] == "replicated").sum()
    ranges = (
        tables["spread"]
        .groupby([*CASE, "region", "paper"])["ours"]
        .agg(["min", "max"])
        .reset_index()
    )
    inside = ranges["paper"].between(ranges["min"], ranges["max"]).sum()
    return (
        "The errors of Tables 1 and 2.",
        f"{good} of {len(table)} are within tolerance, and the largest difference is "
        f"{table['difference'].abs().max():.1f}% of the paper's number. {inside} of its numbers "
        f"lie in our range over {tables['spread']['draw'].nunique()} other meshes and noise draws.",
        _verdict(good == len(table)),
    )


def _mesh(tables: Tables) -> Claim:
    mesh = tables["mesh"].set_index("quantity")
    paper, ours = mesh["paper"], mesh["ours"]
    return (
        f"A mesh of {paper['triangles']:.0f} triangles has mean diameter {paper['mean_diameter']}.",
        f"Ours has {ours['triangles']:.0f}, mean diameter {ours['mean_diameter']:.4f} and smallest "
        f"angle {ours['smallest_angle_degrees']:.0f} degrees.",
        "matched by design" if (ours / paper - 1).abs().max() < 0.02 else "not matched",
    )


def _conditioning(tables: Tables) -> Claim:
    table = tables["conditioning"]
    slope = table["fitted_slope"].iloc[0]
    return (
        "The chord equation's condition number grows linearly with J.",
        f"It grows as J^{slope:.2f} from J = {table['J'].min()} to {table['J'].max()}.",
        _verdict(abs(slope - 1) < 0.15) + (", slightly slower" if 0.85 < slope < 0.98 else ""),
    )


def _near_chord(tables: Tables) -> Claim:
    partial, full = (
        _case(tables["depth"], measurement, "noiseless").groupby("experiment")["error"]
        for measurement in ("partial", "full")
    )
    return (
        "With partial data the error concentrates near the chord.",
        f"It is {_percent(partial.first())} next to the chord, against {_percent(full.first())} "
        f"with full data. It falls to {_percent(partial.min())}, and is "
        f"{_percent(partial.last())} farthest from the chord, at the boundary.",
        _verdict(bool((partial.first() > 1.5 * partial.median()).all())),
    )


def _stability(tables: Tables) -> Claim:
    clean, noisy = (_method(tables, "bukhgeim", data) for data in ("noiseless", "noisy"))
    return (
        "The method is stable: noise changes little.",
        f"Partial data give {_percent(clean)} without noise and {_percent(noisy)} with it.",
        _verdict(bool((noisy / clean - 1).abs().max() < 0.15)),
    )


def _differentiation(tables: Tables) -> Claim:
    whole = tables["sources"].query("part == 'whole'").set_index(["stage", "experiment"])["error"]
    published, derivatives, chord = (
        whole[stage] for stage in ("as published", "exact derivatives", "exact chord values")
    )
    return (
        "Differentiation is one of the main causes of the error.",
        f"Without its truncation error, {_percent(published)} become {_percent(derivatives)}. "
        f"With exact values on the chord they become {_percent(chord)}, and with both "
        f"{_percent(whole['both exact'])}.",
        "only in part: the chord equation's error, once differentiated, dominates"
        if (chord < derivatives).all()
        else _verdict(True),
    )


def _radius(tables: Tables) -> Claim:
    best = {}
    for measurement in ("partial", "full"):
        table = _case(tables["radius"], measurement, "noisy")
        best[measurement] = table.loc[table.groupby("experiment")["hull"].idxmin()]
    gain = 1 - best["partial"]["hull"].to_numpy() / _method(tables, "bukhgeim", "noisy").to_numpy()
    return (
        "How does the radius R matter?",
        " ".join(
            f"On noisy {name} data the best R is {_pair(rows['R'], 'g')}, "
            f"with {_percent(rows['hull'])}."
            for name, rows in best.items()
        ),
        f"on partial data, the best R removes at most {100 * gain.max():.0f}% of the error",
    )


def _experiments(tables: Tables) -> Claim:
    table = tables["sources"].query("stage == 'as published'").set_index(["part", "experiment"])
    errors, fields = table["rms_error"], table["rms_field"]["whole"]
    return (
        "Why is Experiment 2 worse than Experiment 1?",
        f"The rms errors are {_pair(errors['whole'])}. The solenoidal part causes "
        f"{_pair(errors['solenoidal'])}, and the potential part {_pair(errors['potential'])}. "
        f"The fields' rms values are {_pair(fields)}.",
        "its error is no larger: it is divided by a smaller field"
        if errors["whole"][2] <= errors["whole"][1] and fields[2] < fields[1]
        else "not explained by the size of the field alone",
    )


def _data_or_method(tables: Tables) -> Claim:
    clean, noisy = (_method(tables, "spectral", data) for data in ("noiseless", "noisy"))
    return (
        "Do the data or the algorithm limit the accuracy?",
        f"From the same partial rays, the spectral method gives {_pair(clean, '.1g', '%')} "
        f"without noise and {_pair(noisy, '.2f', '%')} with it.",
        "the algorithm" if (5 * noisy < _method(tables, "bukhgeim", "noisy")).all() else "both",
    )


def _case(table: pd.DataFrame, measurement: str, data: str) -> pd.DataFrame:
    return table[(table["measurement"] == measurement) & (table["data"] == data)]


def _method(tables: Tables, method: str, data: str) -> pd.Series:
    table = _case(tables["methods"], "partial", data)
    return table[table["method"] == method].set_index("experiment")["hull"]


def _pair(values: Iterable[float], form: str = ".2f", unit: str = "") -> str:
    return " and ".join(f"{value:{form}}{unit}" for value in values)


def _percent(values: Iterable[float]) -> str:
    return _pair(values, ".0f", "%")


def _verdict(holds: bool) -> str:
    return "confirmed" if holds else "not confirmed"
