"""One figure per study, drawn from its table. Each function has its study's name."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from vectomo.plotting.canvas import new_figure

_RED, _BLUE = "#b2182b", "#2166ac"
_COLOURS = {"partial": _RED, "full": _BLUE, "bukhgeim": _RED, "spectral": _BLUE}
_COLOURS |= {"hilbert": "#1b7837"}
_HULL_ERROR = "error in the hull (%)"


def spread(table: pd.DataFrame) -> Figure:
    """Draw each draw's errors beside the paper's."""
    figure, panels = _panels(table, height=4)
    for axes, part in panels:
        groups = part.groupby(["measurement", "data", "region"], sort=False)
        for row, (_, draws) in enumerate(groups):
            heights = row + np.linspace(-0.2, 0.2, len(draws))
            axes.plot(
                draws["ours"], heights, ".", color=_BLUE, alpha=0.7, label=None if row else "ours"
            )
            axes.plot(
                draws["paper"].iloc[0],
                row,
                "|",
                color=_RED,
                ms=16,
                mew=2,
                label=None if row else "paper",
            )
        axes.set_yticks(range(len(groups)), [", ".join(case) for case, _ in groups])
        axes.set(xlabel="error (%)", xlim=(0, None), ylim=(len(groups) - 0.5, -0.5))
    figure.axes[0].legend()
    return figure


def radius(table: pd.DataFrame) -> Figure:
    """Draw the error against R."""
    return _by_case(table, "R", "hull", "radius $R$ of the neighbourhoods", _HULL_ERROR)


def depth(table: pd.DataFrame) -> Figure:
    """Draw the error against the distance from the chord."""
    return _by_case(
        table, "distance", "error", "distance from the chord", "rms error (% of the field's)"
    )


def conditioning(table: pd.DataFrame) -> Figure:
    """Draw the condition number against J, with its fit."""
    figure = new_figure(5, 3.6)
    axes, slope = figure.subplots(), table["fitted_slope"].iloc[0]
    powers = table["J"] ** slope
    fitted = powers * np.exp(np.log(table["condition"] / powers).mean())
    axes.loglog(table["J"], fitted, color=_BLUE, linewidth=1, label=f"fit: $J^{{{slope:.3f}}}$")
    axes.loglog(table["J"], table["condition"], "o", color=_RED, label="computed")
    axes.set(xlabel="nodes $J$ on the chord", ylabel="condition number of $I - iH$")
    axes.legend()
    return figure


def sources(table: pd.DataFrame) -> Figure:
    """Draw the error by stage made exact and by part of the field."""
    figure, panels = _panels(table)
    for axes, part in panels:
        for k, (name, bars) in enumerate(part.groupby("part", sort=False)):
            label = f"{name} (rms {bars['rms_field'].iloc[0]:.2f})"
            places = np.arange(len(bars)) + 0.27 * (k - 1)
            drawn = axes.bar(
                places, bars["rms_error"], 0.27, label=label, color=(_RED, _BLUE, "0.35")[k]
            )
        axes.bar_label(drawn, [f"{percent:.0f}%" for percent in bars["error"]])
        axes.set_xticks(range(len(bars)), [stage.replace(" ", "\n", 1) for stage in bars["stage"]])
        axes.set_ylim(0, 1.12 * table["rms_error"].max())
        axes.legend()
    figure.axes[0].set_ylabel("rms error in the hull")
    return figure


def noise(table: pd.DataFrame) -> Figure:
    """Draw the methods' errors against the noise."""
    figure = _by_method(table, "noise", "noise in $I^0$ and $I^1$ (%)")
    for axes in figure.axes:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    return figure


def arc(table: pd.DataFrame) -> Figure:
    """Draw the methods' errors against the arc's length."""
    figure = _by_method(table, "arc", "length of the arc (degrees)")
    for axes in figure.axes:
        axes.set_xticks(range(0, 361, 60))
    return figure


def tensors(table: pd.DataFrame) -> Figure:
    """Draw the errors against the noise, and the amplification against the frequency."""
    figure, styles = new_figure(10, 4), {1: "x--", 2: "o-"}
    errors, gains = figure.subplots(1, 2)
    for (method, order), rows in table.query("noise > 0").groupby(["method", "order"]):
        style = {"color": _COLOURS[method], "label": f"{method}, order {order}"}
        errors.loglog(rows["noise"], rows["error"], styles[order], ms=4, lw=1, **style)
    errors.set(xlabel="noise in each moment (%)", ylabel=_HULL_ERROR, title="Smoothed by the data")
    for order, rows in table.dropna(subset="frequency").groupby("order"):
        label = f"order {order}: power {rows['power'].iloc[0]:.1f}"
        style = {"color": _COLOURS["hilbert"], "label": label}
        gains.loglog(rows["frequency"], rows["amplification"], styles[order], ms=4, lw=1, **style)
        gains.set_xticks(rows["frequency"])
    gains.set(xlabel="frequency, 1 / smoothing", ylabel="field over noise, in root mean square")
    gains.set_title("White noise through hilbert, in the interior")
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            axis.set_minor_formatter(NullFormatter())
        axes.grid(color="0.92")
        axes.legend(*axes.get_legend_handles_labels())
    return figure


def faults(table: pd.DataFrame) -> Figure:
    """Draw each method's error under each fault, robust and plain."""
    figure, methods = new_figure(10, 4.6), table.groupby("method", sort=False)
    panels = figure.subplots(1, len(methods), sharey=True)
    for axes, (method, rows) in zip(panels, methods, strict=True):
        robust, plain = (rows[rows["robust"] == flag].reset_index() for flag in (True, False))
        named, unnamed = robust[robust["named"]], robust[~robust["named"]]
        axes.axvline(robust["error"].iloc[0], color="0.6", lw=0.8, ls=":")
        axes.hlines(robust.index, robust["error"], plain["error"], color="0.85", zorder=1)
        axes.plot(plain["error"], plain.index, "x", color=_RED, label="plain least squares")
        axes.plot(named["error"], named.index, "o", color=_BLUE, label="robust, fault named")
        label = "robust, not named"
        axes.plot(unnamed["error"], unnamed.index, "o", color=_BLUE, mfc="none", label=label)
        axes.set(title=method, xscale="log", xlabel="error (%)")
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
    names = [
        f"{fault.replace('_', ' ')}: {size:g}" if size else fault
        for fault, size in zip(robust["fault"], robust["size"], strict=True)
    ]
    panels[0].set_yticks(robust.index, names)
    panels[0].invert_yaxis()
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def _panels(
    table: pd.DataFrame, height: float = 3.6
) -> tuple[Figure, Iterator[tuple[Axes, pd.DataFrame]]]:
    """One panel per experiment, with its rows."""
    figure, groups = new_figure(9.5, height), list(table.groupby("experiment"))
    row = figure.subplots(1, len(groups), sharey=True, squeeze=False)[0]
    for axes, (number, _) in zip(row, groups, strict=True):
        axes.set_title(f"Experiment {number}")
    return figure, zip(row, (part for _, part in groups), strict=True)


def _by_case(table: pd.DataFrame, x: str, y: str, xlabel: str, ylabel: str) -> Figure:
    figure, panels = _panels(table)
    for axes, part in panels:
        for (measurement, data), curve in part.groupby(["measurement", "data"]):
            style, label = "o-" if data == "noiseless" else "x--", f"{measurement}, {data}"
            axes.plot(
                curve[x], curve[y], style, color=_COLOURS[measurement], ms=4, lw=1, label=label
            )
        axes.set_xlabel(xlabel)
    return _finished(figure, ylabel, (1, 2, 5))


def _by_method(table: pd.DataFrame, x: str, xlabel: str) -> Figure:
    figure, panels = _panels(table)
    for axes, part in panels:
        for method, curve in part.groupby("method"):
            axes.plot(
                curve[x], curve["hull"], "o-", color=_COLOURS[method], ms=4, lw=1, label=method
            )
            if curve["std_over_error"].notna().any():
                bars, label = curve["hull"] * curve["std_over_error"], f"{method}, its own bar"
                axes.plot(curve[x], bars, ":", color=_COLOURS[method], label=label)
        axes.set_xlabel(xlabel)
    return _finished(figure, _HULL_ERROR, (1,))


def _finished(figure: Figure, ylabel: str, ticks: tuple[int, ...]) -> Figure:
    first = figure.axes[0]
    first.set(ylabel=ylabel, yscale="log")
    first.yaxis.set_major_locator(LogLocator(subs=ticks))
    first.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    first.yaxis.set_minor_formatter(NullFormatter())
    for axes in figure.axes:
        axes.grid(color="0.92")
    figure.legend(*first.get_legend_handles_labels(), loc="outside lower center", ncols=5)
    return figure
