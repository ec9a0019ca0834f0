"""Tables as CSV, Markdown and LaTeX."""

import re
from collections.abc import Iterable, Sequence

import pandas as pd

from replication import published
from replication.cases import CASES, REGIONS
from vectomo._types import FilePath
from vectomo.io.write.atomic import write_text

CASE = ["experiment", "measurement", "data"]
_ROWS = {
    "noise_I0": ("Noise in I⁰f", r"Noise in $I^0f$"),
    "noise_I1": ("Noise in I¹f", r"Noise in $I^1f$"),
    "noise_I2": ("Noise in I²f", r"Noise in $I^2f$"),
    "hull": ("Error in the hull", r"Error in $L^2(\Omega^{+}_{\Delta})$"),
    "upper": ("Error in its upper part", r"Error in $L^2(\Omega^{+,\mathrm{up}}_{\Delta})$"),
}
_LATEX_WORDS = {
    "\\": "textbackslash",
    "~": "textasciitilde",
    "^": "textasciicircum",
    "<": "textless",
    ">": "textgreater",
    "|": "textbar",
}


def write_csv(frame: pd.DataFrame, path: FilePath) -> None:
    """Write a table with six digits. Further digits would depend on the machine."""
    write_text(path, frame.to_csv(index=False, float_format="%.6g", lineterminator="\n"))


def read_errors(paths: Iterable[FilePath]) -> pd.DataFrame:
    """The files of the rule `errors`, with the paper's experiments by their numbers."""
    frame = pd.concat(map(pd.read_csv, paths), ignore_index=True)
    return frame.assign(experiment=frame["experiment"].map(published.EXPERIMENTS))


def paper_layout(errors: pd.DataFrame) -> pd.DataFrame:
    """One column per case and one row per quantity, all in %."""
    rows = [name for name in _ROWS if name in errors]
    table = errors.set_index(["measurement", "data"]).loc[list(CASES), rows].T
    table.columns = ["_".join(case) for case in CASES]
    return table.rename_axis("quantity").reset_index()


def by_region(errors: pd.DataFrame) -> pd.DataFrame:
    """One row per case and region, with the columns `paper` and `ours`."""
    kept = [name for name in ("draw", *CASE) if name in errors]
    rows = [
        {**{name: row[name] for name in kept}, "region": region}
        | {"paper": published.ERRORS[tuple(row[CASE])][region], "ours": row[region]}
        for _, row in errors.iterrows()
        for region in REGIONS
    ]
    return pd.DataFrame(rows)


def replication(errors: pd.DataFrame, tolerance: dict[str, float]) -> pd.DataFrame:
    """Return each of our errors beside the paper's, with their difference in % and a verdict."""
    table = by_region(errors)
    difference = table["ours"] / table["paper"] - 1
    within = difference.abs() <= table["data"].map(tolerance)
    verdict = within.map({True: "replicated", False: "not replicated"})
    return table.assign(difference=100 * difference, verdict=verdict)


def replication_markdown(table: pd.DataFrame) -> str:
    """Return the table of `replication` with one row per case."""
    rows = []
    for case, pair in table.groupby(CASE, sort=False):
        both = [" / ".join(f"{value:.1f}" for value in pair[name]) for name in ("paper", "ours")]
        rows.append([*map(str, case), *both, " / ".join(pair["verdict"].unique())])
    return markdown([*CASE, "paper (%)", "ours (%)", "verdict"], rows)


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a Markdown table."""
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows))


def experiment_markdown(table: pd.DataFrame, title: str) -> str:
    """Return the table of `paper_layout` in Markdown. The title is shown as plain text."""
    header = ["", *(", ".join(case) for case in CASES)]
    rows = [[_ROWS[name][0], *map(_percent, values)] for name, *values in table.to_numpy()]
    plain_title = re.sub(
        r"[^\w\s,.]|_", lambda match: f"&#{ord(match[0])};", " ".join(title.split())
    )
    return f"Errors in {plain_title}\n\n{markdown(header, rows)}"


def experiment_latex(table: pd.DataFrame, title: str) -> str:
    """Return the table of `paper_layout` in LaTeX, for the booktabs package."""
    rows = [
        " & ".join([_ROWS[name][1], *(latex_text(_percent(v)) for v in values)]) + r" \\"
        for name, *values in table.to_numpy()
    ]
    lines = [
        r"\begin{table}",
        rf"\caption{{Errors in {latex_text(title)}.}}",
        r"\centering",
        r"\begin{tabular}{lcccc}",
        r"\toprule",
        r" & \multicolumn{2}{c}{full measurement} & \multicolumn{2}{c}{partial measurement} \\",
        r"\cmidrule(lr){2-3} \cmidrule(lr){4-5}",
        r" & noiseless data & noisy data & noiseless data & noisy data \\",
        *(r"\midrule", *rows[:-2], r"\midrule", *rows[-2:], r"\bottomrule"),
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def latex_text(text: str) -> str:
    """Escape text so that LaTeX prints it as it is."""

    def escaped(match: re.Match[str]) -> str:
        return rf"\{_LATEX_WORDS[match[0]]}{{}}" if match[0] in _LATEX_WORDS else rf"\{match[0]}"

    return re.sub(r"[\\~^<>|&%$#_{}]", escaped, " ".join(text.split()))


def _percent(value: float) -> str:
    if pd.isna(value):
        return "none"
    return f"{value:.1f}%" if value >= 1 or value == 0 else f"{value:.2g}%"
