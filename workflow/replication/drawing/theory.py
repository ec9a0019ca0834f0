"""The figures of the studies of convergence and stability. Each function has its study's name."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullLocator

from vectomo.plotting.canvas import new_figure

_JOINT_STYLES = {
    "all": ("all six together", "black", "o-"),
    "all but N and M": ("mesh, $K$, $J$ and $R$", "black", "s--"),
    "balanced": (r"the same, with $R \propto \sqrt{h}$", "#b2182b", "D-"),
}
_DEPTH_COLOURS = ("#b2182b", "#ef8a62", "#67a9cf", "#2166ac")
_METHOD_COLOURS = {"bukhgeim": "#b2182b", "hilbert": "#1b7837", "spectral": "#2166ac"}
_PLAIN = FuncFormatter(lambda value, _: f"{value:g}")


def convergence(table: pd.DataFrame) -> Figure:
    """Draw the errors of the field for both measurements, of each stage, and of all methods."""
    figure = new_figure(10.5, 8.2)
    (partial, full), (stages, methods) = figure.subplots(2, 2)
    fields = table.query("quantity == 'field' and method == 'bukhgeim'")
    for axes, measurement in ((partial, "partial"), (full, "full")):
        for name, rows in fields[fields["measurement"] == measurement].groupby("refined"):
            colour = f"C{sorted(fields['refined'].unique()).index(name)}"
            label, colour, style = _JOINT_STYLES.get(name, (f"{name} alone", colour, ".:"))
            axes.plot(rows["factor"], rows["error"], style, color=colour, label=label, ms=5, lw=1.2)
        axes.set(title=f"The paper's method, {measurement} data", ylim=(0, None))
    partial.legend(ncols=2, loc="lower center", fontsize=9)

    for name, rows in table.query("quantity != 'field'").groupby("quantity"):
        style = "o-" if name.endswith("solution") else ".--"
        stages.plot(rows["factor"], rows["error"], style, label=name, ms=5, lw=1.2)
    stages.set(title="Each stage with exact inputs: all six refined, partial data", yscale="log")
    stages.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=3, fontsize=9)

    together = table.query("quantity == 'field' and refined == 'all'")
    for (method, measurement), rows in together.groupby(["method", "measurement"]):
        colour = _METHOD_COLOURS[method]
        style, label = "o-" if measurement == "partial" else "x--", f"{method}, {measurement}"
        methods.plot(rows["factor"], rows["error"], style, color=colour, label=label, ms=5, lw=1.2)
    methods.set(title="All methods on the same rays; spectral refines its degree", yscale="log")
    methods.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=3, fontsize=9)

    for axes in figure.axes:
        _log_abscissa(axes, sorted({x for line in axes.lines for x in np.ravel(line.get_xdata())}))
        axes.set(xlabel="resolution over the paper's", ylabel="error (%)")
        axes.yaxis.set_major_formatter(_PLAIN)
    return figure


def stability(table: pd.DataFrame) -> Figure:
    """Draw the amplifications, with both fitted laws, for the problem and the paper's method."""
    figure = new_figure(12, 4.4)
    titles = {
        "problem": "The problem's worst case",
        "I0": "The paper's method, $I^0$ perturbed",
        "I1": "The paper's method, $I^1$ perturbed",
    }
    for axes, (subject, title) in zip(figure.subplots(1, 3), titles.items(), strict=True):
        own, colours = table[table["subject"] == subject], iter(_DEPTH_COLOURS)
        for (low, high), rows in own.groupby(["depth_from", "depth_to"]):
            _series(axes, rows, f"{low:g} to {high:g}", "0.4" if low < 0 else next(colours))
        _log_abscissa(axes, sorted(own["frequency"].unique()))
        axes.set(
            title=title, yscale="log", xlabel="degree" if subject == "problem" else "frequency"
        )
        axes.legend(title="depth: fitted power", fontsize=9, title_fontsize=9, loc="upper left")
    first, second, third = figure.axes
    first.set_ylabel("field over data, in root mean square")
    method = table.query("subject != 'problem'")["amplification"]
    for axes in (second, third):
        axes.set_ylim(method.min() / 1.5, method.max() * 4)  # with room for the legend
        axes.yaxis.set_major_formatter(_PLAIN)
    figure.supxlabel(
        "Solid: the fitted power law. Dotted: the fitted exponential. Open points are not fitted. "
        "Negative depths lie beyond the chord.",
        fontsize=10,
    )
    return figure


def _series(axes: Axes, rows: pd.DataFrame, name: str, colour: str) -> None:
    used, rest = rows[rows["fitted"]], rows[~rows["fitted"]]
    power, rate = rows["power"].iloc[0], rows["rate"].iloc[0]
    label = f"{name}: {power:.1f}"
    axes.plot(used["frequency"], used["amplification"], "o", color=colour, ms=4, label=label)
    axes.plot(rest["frequency"], rest["amplification"], "o", color=colour, ms=4, mfc="none")
    for law, style in ((used["frequency"] ** power, "-"), (np.exp(rate * used["frequency"]), ":")):
        level = np.exp(np.log(used["amplification"] / law).mean())
        axes.plot(used["frequency"], level * law, style, color=colour, lw=1)


def _log_abscissa(axes: Axes, ticks: list[float]) -> None:
    axes.set_xscale("log")
    axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.xaxis.set_minor_locator(NullLocator())
    axes.grid(color="0.92")
