"""A result from paths: one set of panels, or a sheet of them for several frames."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure

from vectomo._types import Indices
from vectomo.plotting.canvas import TITLE_HEIGHT, colour_bar, new_figure, styled
from vectomo.plotting.panels import Panel, contents_of
from vectomo.plotting.paths import draw_layout
from vectomo.plotting.sheet import Sheet
from vectomo.reconstruction import Reconstruction
from vectomo.units import readable

_SHEET_FRAMES = 5  # evenly spaced among all frames
_LARGE, _SHEET = 3.4, 11.0  # in inches: a panel by itself, and a full row of them on a sheet
_LETTERS_PER_INCH = 13
_ARROW_ROOM, _BAR_ROOM = 1.5, 2  # most glyphs are nearly the longest, and would overlap


def path_result_figure(result: Reconstruction, *, title: str = "") -> Figure:
    """Draw each quantity and its standard deviation. Frames get a column each."""
    if result.frame is None:
        return one_frame(result, title)[0]
    if result.frame.size == 1:
        return one_frame(result, title or frame_name(result, 0))[0]
    frames = evenly(result.frame.size, _SHEET_FRAMES)
    sheet, panels = contents_of(result, min(_SHEET / frames.size, _LARGE))
    high = sheet.inches * sheet.aspect
    with styled():
        height = len(panels) * (high + 0.1) + 0.8 + TITLE_HEIGHT * bool(title)
        figure = new_figure(frames.size * sheet.inches + 1.9, height, title)
        grid = figure.subplots(len(panels), frames.size, sharex=True, sharey=True, squeeze=False)
        for row, panel in zip(grid, panels, strict=True):
            for axes, frame in zip(row, frames, strict=True):
                painted, _ = _draw(axes, sheet, result, panel, frame)
                axes.label_outer()
            label = f"{panel.name} ({panel.unit})" if panel.unit else panel.name
            label = textwrap.fill(label, round(_LETTERS_PER_INCH * max(high, 1)))
            colour_bar(painted, row, label, extend=panel.extend, pad=0.01, aspect=12)
        for top, frame in zip(grid[0], frames, strict=True):
            top.set_title(frame_name(result, frame), parse_math=False)
        _explain_grey(figure, sheet)
    return figure


def one_frame(result: Reconstruction, title: str) -> tuple[Figure, list[Callable[[int], None]]]:
    """Draw the first frame. Also return, for each panel, a function that shows another."""
    sheet, panels = contents_of(result, _LARGE)
    columns = min(len(panels), 3 if len(panels) % 2 else 2)
    rows, updates = math.ceil(len(panels) / columns), []
    with styled():
        height = rows * (_LARGE * sheet.aspect + 0.8) + TITLE_HEIGHT * bool(title)
        figure = new_figure(columns * (_LARGE + 1.5), height, title)
        for k, panel in enumerate(panels, 1):
            axes = figure.add_subplot(rows, columns, k)
            painted, update = _draw(axes, sheet, result, panel, 0)
            axes.set_title(panel.name)
            colour_bar(painted, axes, panel.unit, extend=panel.extend)
            updates.append(update)
        _explain_grey(figure, sheet)
    return figure, updates


def frame_name(result: Reconstruction, frame: int) -> str:
    """Return a frame's time stamp, or its number with any unit."""
    assert result.frame is not None
    value = result.frame[frame]
    if result.frame.dtype.kind == "M":
        # One precision for all frames, or midnight would be a mere date.
        stamps = result.frame
        exact = (u for u in ("m", "s", "ms") if np.all(stamps.astype(f"M8[{u}]") == stamps))
        return str(value.astype(f"M8[{next(exact, 'us')}]")).replace("T", " ")
    unit = readable(result.units.get("frame"))
    return f"{value:.12g} {unit}" if unit else f"frame {value:.12g}"


def evenly(count: int, most: int) -> Indices:
    """Return up to `most` evenly spaced positions among `count`."""
    return np.unique(np.linspace(0, count - 1, most).round().astype(int))


def _explain_grey(figure: Figure, sheet: Sheet) -> None:
    if sheet.seen is not None:
        figure.set_figheight(figure.get_figheight() + TITLE_HEIGHT)
        figure.supxlabel(f"grey: {sheet.unseen}", fontsize=9, color="0.3")


def _draw(
    axes: Axes, sheet: Sheet, result: Reconstruction, panel: Panel, frame: int
) -> tuple[ScalarMappable, Callable[[int], None]]:
    painted = sheet.paint(axes, panel.colours(frame), panel.norm, panel.colour_map)
    glyphs = None
    if np.iscomplexobj(panel.values):
        limit = (panel.norm.vmax or 1.0) * (_BAR_ROOM if panel.are_bars else _ARROW_ROOM)
        glyphs = sheet.glyphs(axes, panel.values[frame], limit, panel.unit, panel.are_bars)
    if panel.shows_paths and result.layout is not None:
        draw_layout(axes, result.layout)

    def update(other: int) -> None:
        sheet.repaint(painted, panel.colours(other))
        if glyphs is not None:
            glyphs.show(panel.values[other])

    return painted, update
