"""Figures in the project's style, made without pyplot or any lasting change of settings."""

from __future__ import annotations

from contextlib import AbstractContextManager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure

from vectomo._types import FilePath
from vectomo.io.write.atomic import replacing, suffix_of
from vectomo.io.write.suffixes import PICTURES

#: In inches: the width of a row of panels, and the room for a figure's title.
PAGE_WIDTH, TITLE_HEIGHT = 10, 0.25
_STYLE: dict[Any, Any] = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 11,
    "axes.titlesize": 11,
    "axes.linewidth": 0.7,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "svg.hashsalt": "vectomo",
    "text.usetex": False,
}
# Without a date, the same data give the same file.
_UNDATED = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}


def styled() -> AbstractContextManager[None]:
    """Return a context in which Matplotlib has the project's style."""
    return matplotlib.rc_context(_STYLE)


def new_figure(width: float, height: float, title: str = "") -> Figure:
    """Return a figure of this size in inches. Its title is never read as mathematics."""
    figure = Figure((width, height), layout="compressed")
    if title:
        figure.suptitle(title, parse_math=False)
    return figure


def colour_bar(painted: ScalarMappable, beside: Any, label: str = "", **options: Any) -> None:
    """Add a colour bar beside one or more panels. Its ticks are whole values, with no offset."""
    figure = np.ravel(beside)[0].figure
    bar = figure.colorbar(painted, ax=beside, **{"pad": 0.02} | options)
    bar.set_label(label, parse_math=False)
    bar.formatter.set_useOffset(False)
    bar.formatter.set_powerlimits((-4, 5))
    bar.ax.yaxis.set_offset_position("left")


def save(figure: Figure, *paths: FilePath, dpi: int = 200) -> None:
    """Write a figure to each path, whole or not at all, in the format of its suffix."""
    for path in paths:
        suffix = suffix_of(path, PICTURES)
        undated: dict[str, Any] = {"metadata": _UNDATED[suffix]} if suffix in _UNDATED else {}
        with styled(), replacing(path) as draft:
            figure.savefig(draft, format=suffix[1:], dpi=dpi, **undated)
        if len(paths) > 1:
            figure.set_layout_engine("none")  # laid out once, for all the formats
