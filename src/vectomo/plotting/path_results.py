"""A result from paths: one set of panels, a sheet of them for several frames, or an animation."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from PIL import Image

from vectomo._types import FilePath, Indices, Reals
from vectomo.errors import InputError
from vectomo.io.write.atomic import replacing
from vectomo.plotting.canvas import TITLE_HEIGHT, new_figure, styled
from vectomo.plotting.fields import DEVIATION_QUANTILE
from vectomo.plotting.paths import are_short, draw_layout, ends_in
from vectomo.plotting.sheet import Sheet
from vectomo.reconstruction import Reconstruction, deviations_of, points_of, values_of

_SHEET_FRAMES, _MOST_ANIMATED = 5, 240  # evenly spaced among all frames
_LARGE, _SMALL = 3.4, 2.2  # the width in inches of a panel by itself, and of one on a sheet
_ARROWS_PER_SQUARE_INCH = 18
_ARROW_WIDTH = 0.014  # inches
_ANIMATION_DPI, _MILLISECONDS = 80, 120  # the second is the time for which a frame is shown
_TINY_RANGE = 1e-9  # of a value; a smaller range of colours would show rounding errors


@dataclass(frozen=True, eq=False)
class _Quantity:
    """Values [frame, point]. Complex ones are drawn as arrows over their length."""

    name: str
    values: Reals
    colour_map: str
    norm: Normalize
    shows_paths: bool = False

    @property
    def is_vector(self) -> bool:
        return bool(np.iscomplexobj(self.values))

    def colours(self, frame: int) -> Reals:
        return np.abs(self.values[frame]) if self.is_vector else self.values[frame]


def path_result_figure(result: Reconstruction, *, title: str = "") -> Figure:
    """Draw the flow, the speed and their standard deviations. Frames get a column each."""
    if result.frame is None or result.frame.size == 1:
        return _one_frame(result, title)[0]
    sheet, quantities = _contents(result, _SMALL)
    frames = _evenly(result.frame.size, _SHEET_FRAMES)
    with styled():
        height = len(quantities) * _SMALL * sheet.aspect + 0.9 + TITLE_HEIGHT * bool(title)
        figure = new_figure(frames.size * _SMALL + 1.7, height, title)
        grid = figure.subplots(len(quantities), frames.size, sharex=True, sharey=True)
        for row, quantity in zip(grid, quantities, strict=True):
            for axes, frame in zip(row, frames, strict=True):
                painted, _ = _draw(axes, sheet, result, quantity, frame, _SMALL)
            figure.colorbar(painted, ax=row, label=quantity.name, pad=0.01, aspect=12)
            row[0].set_ylabel("$y$")
        for top, bottom, frame in zip(grid[0], grid[-1], frames, strict=True):
            top.set_title(_frame_name(result, frame))
            bottom.set_xlabel("$x$")
    return figure


def animate(result: Reconstruction, path: FilePath, *, title: str = "") -> Figure:
    """Write a result's frames to a GIF file, and return the figure of the last one."""
    assert result.frame is not None
    figure, updates = _one_frame(result, title or " ")
    heading = figure.suptitle(title or "frame", parse_math=False)
    figure.set_dpi(_ANIMATION_DPI)
    canvas, images = FigureCanvasAgg(figure), []
    with styled():
        canvas.draw()
        figure.set_layout_engine("none")
        # The axes' labels take most of the time to draw, so only the panels' contents are redrawn.
        moving: list[Artist] = [heading]
        for axes in figure.axes:
            if axes.get_title():
                moving += [*axes.collections, *axes.lines]
        for artist in moving:
            artist.set_visible(False)
        canvas.draw()
        background = canvas.copy_from_bbox(figure.bbox)
        for artist in moving:
            artist.set_visible(True)
        for frame in _evenly(result.frame.size, _MOST_ANIMATED):
            for update in updates:
                update(frame)
            heading.set_text(f"{title}  {_frame_name(result, frame)}".strip())
            canvas.restore_region(background)
            for artist in moving:
                figure.draw_artist(artist)
            image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
            images.append(image.quantize(method=Image.Quantize.FASTOCTREE))
    with replacing(path) as draft:
        options: dict[str, Any] = {"append_images": images[1:], "duration": _MILLISECONDS}
        images[0].save(draft, format="GIF", save_all=True, loop=0, **options)
    return figure


def _one_frame(result: Reconstruction, title: str) -> tuple[Figure, list[Callable[[int], None]]]:
    """Draw the first frame. Also return, for each panel, a function that shows another."""
    sheet, quantities = _contents(result, _LARGE)
    columns = 3 if len(quantities) % 2 else 2
    rows, updates = math.ceil(len(quantities) / columns), []
    with styled():
        height = rows * (_LARGE * sheet.aspect + 0.7) + TITLE_HEIGHT * bool(title)
        figure = new_figure(columns * (_LARGE + 1.3), height, title)
        for k, quantity in enumerate(quantities, 1):
            axes = figure.add_subplot(rows, columns, k)
            painted, update = _draw(axes, sheet, result, quantity, 0, _LARGE)
            axes.set(title=quantity.name, xlabel="$x$", ylabel="$y$")
            figure.colorbar(painted, ax=axes, pad=0.02)
            updates.append(update)
    return figure, updates


def _draw(
    axes: Axes, sheet: Sheet, result: Reconstruction, quantity: _Quantity, frame: int, width: float
) -> tuple[ScalarMappable, Callable[[int], None]]:
    painted = sheet.paint(axes, quantity.colours(frame), quantity.norm, quantity.colour_map)
    limit, arrows = quantity.norm.vmax or 1.0, None
    if quantity.is_vector:
        limit *= 1.5  # most arrows are nearly the longest, and would overlap
        arrows = sheet.arrows(axes, quantity.values[frame], limit, _ARROW_WIDTH / width)
    if quantity.shows_paths and result.layout is not None:
        draw_layout(axes, result.layout)

    def update(other: int) -> None:
        sheet.repaint(painted, quantity.colours(other))
        if arrows is not None:
            sheet.turn(arrows, quantity.values[other], limit)

    return painted, update


def _contents(result: Reconstruction, width: float) -> tuple[Sheet, list[_Quantity]]:
    """Return the points that have values, and the quantities to draw on panels of this width."""
    points = points_of(result).ravel()
    known = np.isfinite(points) & np.isfinite(values_of(result).reshape(-1, points.size or 1)).all(
        0
    )
    if not known.any():
        raise InputError("there is nothing to draw: no point has a value.")

    def quantity(name: str, values: Reals, colour_map: str, **options: bool) -> _Quantity:
        values = values.reshape(-1, points.size)[:, known]
        low, high = np.quantile(np.abs(values), [1 - DEVIATION_QUANTILE, DEVIATION_QUANTILE])
        low = min(low, high * (1 - _TINY_RANGE)) if values.dtype.kind == "f" else 0
        return _Quantity(name, values, colour_map, Normalize(low, high or 1.0), **options)

    flow, std = values_of(result), deviations_of(result)
    quantities = [quantity("flow", flow, "YlOrBr")]
    if result.frame is not None and result.frame.size > 1:
        quantities.append(quantity("flow less its mean", flow - flow.mean(axis=0), "YlOrBr"))
    if std is not None:
        quantities.append(quantity("std of the flow", np.abs(std), "viridis", shows_paths=True))
    if result.speed is not None:
        quantities.append(quantity("speed", result.speed, "coolwarm"))
    if result.speed_std is not None:
        quantities.append(quantity("std of the speed", result.speed_std, "viridis"))
    sensors = None
    if result.layout is not None and not are_short(*ends_in(result.layout)):
        sensors = np.unique(ends_in(result.layout))
    count = round(_ARROWS_PER_SQUARE_INCH * width**2)
    return Sheet(points[known], sensors=sensors, arrow_count=count), quantities


def _frame_name(result: Reconstruction, frame: int) -> str:
    assert result.frame is not None
    value = result.frame[frame]
    if result.frame.dtype.kind == "M":
        return str(np.datetime_as_string(value, unit="auto")).replace("T", " ")
    return f"frame {value:.12g}"


def _evenly(count: int, most: int) -> Indices:
    return np.unique(np.linspace(0, count - 1, most).round().astype(int))
