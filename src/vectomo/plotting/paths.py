"""Measured paths: their layout, coloured by what they read, and how that changes in time."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection, LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from vectomo._types import Complexes, Indices, Reals
from vectomo.errors import InputError
from vectomo.measurement.paths import Paths, complete, distinct_paths, lengths_of, measured_of
from vectomo.plotting.canvas import TITLE_HEIGHT, colour_bar, new_figure, styled
from vectomo.plotting.rulers import Rulers, with_unit
from vectomo.plotting.sheet import Sheet
from vectomo.units import field_unit, readable, stated_units

_MOST_LINES, _MOST_DOTS = 2000, 20_000  # more only blacken the panel
_MOST_CELLS = 500, 1000  # paths and frames in the image of the changes
_SHORT = 0.02  # of the layout's size; shorter paths are drawn as dots
_QUANTILES = 0.02, 0.98  # the colours' range, which a few wild values must not set
_PANEL = 5.5, 4.4  # inches


def paths_figure(paths: Paths, *, title: str = "") -> Figure:
    """Draw each path's first half in the colour of its mean velocity, and its changes in time."""
    if not (usable := complete(paths)).any():
        raise InputError("there is nothing to draw: no path has all its values.")
    paths = paths[usable]
    layout, which = distinct_paths(paths)
    name, values = measured_of(paths)
    start, end = ends_in(layout)
    middle = median_rows(values, which)
    medians, lengths = values[middle], lengths_of(paths[middle])[0]
    velocity = medians / lengths if name == "I0" else lengths / medians
    unit, speed_unit = stated_units(paths.provenance).get(name), field_unit(paths.provenance)
    frames = None if paths.frame is None else np.unique(paths.frame, return_inverse=True)[1]
    columns = 1 if frames is None or not frames.any() else 2
    with styled():
        figure = new_figure(columns * _PANEL[0], _PANEL[1] + TITLE_HEIGHT * bool(title), title)
        panels = figure.subplots(1, columns, squeeze=False)[0]
        label = "I0 / length" if name == "I0" else "length / travel time"
        rulers = Rulers.of(paths.provenance)
        _draw_velocities(panels[0], start, end, velocity, with_unit(label, speed_unit), rulers)
        if frames is not None and columns > 1:
            _draw_changes(panels[1], values - medians[which], layout, which, frames, unit)
            panels[1].set_title(f"{name} less each path's median")
    return figure


def median_rows(values: Reals, which: Indices) -> Indices:
    """Return, for each group, the row that has its median value."""
    order, members = np.lexsort((values, which)), np.bincount(which)
    return order[np.cumsum(members) - (members + 1) // 2]


def ends_in(layout: Reals) -> tuple[Complexes, Complexes]:
    """Return the starts and the ends of rows (x_start, y_start, x_end, y_end)."""
    return layout[:, 0] + 1j * layout[:, 1], layout[:, 2] + 1j * layout[:, 3]


def draw_layout(axes: Axes, layout: Reals) -> None:
    """Draw the paths faintly over a panel, or dots if they are very short."""
    short = are_short(*ends_in(layout))
    some = _some(len(layout), _MOST_DOTS if short else _MOST_LINES // 4)
    start, end = ends_in(layout[some])
    if short:
        size = float(np.clip(40 / np.sqrt(some.size), 0.8, 3))
        axes.plot(start.real, start.imag, ".w", markersize=size, mew=0, rasterized=True)
    else:
        strength = float(np.clip(4 / np.sqrt(some.size), 0.1, 0.5))
        lines = LineCollection(
            _segments(start, end), colors="white", linewidths=0.4, alpha=strength
        )
        axes.add_collection(lines, autolim=False)


def are_short(start: Complexes, end: Complexes) -> bool:
    """Whether the paths are too short to be seen as lines."""
    size = max(np.ptp(start.real), np.ptp(start.imag))
    return bool(np.median(np.abs(end - start)) < _SHORT * size)


def _draw_velocities(
    axes: Axes, start: Complexes, end: Complexes, velocity: Reals, label: str, rulers: Rulers
) -> None:
    norm, short = Normalize(*np.quantile(velocity, _QUANTILES)), are_short(start, end)
    sensors = np.unique(np.append(start, end))
    some = _some(start.size, _MOST_DOTS if short else _MOST_LINES)
    start, middle, velocity = start[some], (start + end)[some] / 2, velocity[some]
    painted: Collection
    if short:
        painted = axes.scatter(middle.real, middle.imag, 8, velocity, norm=norm, rasterized=True)
    else:
        width = float(np.clip(12 / np.sqrt(some.size), 0.3, 2))
        lines = LineCollection(
            _segments(start, middle), array=velocity, norm=norm, linewidths=width
        )
        painted = axes.add_collection(lines)
    Sheet(sensors, sensors=None if short else sensors, rulers=rulers).outline(axes)
    axes.set_title("paths" if short else "paths, each from its start")
    colour_bar(painted, axes, label, extend="both")


def _draw_changes(
    axes: Axes, changes: Reals, layout: Reals, which: Indices, frames: Indices, unit: str | None
) -> None:
    rank = np.argsort(np.lexsort(layout.T))[which]  # by receiver, so that a bad one is a band
    counts = len(layout), int(frames.max()) + 1
    shape = np.minimum(counts, _MOST_CELLS)
    image = np.full(shape, np.nan)
    image[rank * shape[0] // counts[0], frames * shape[1] // counts[1]] = changes
    limit = np.quantile(np.abs(changes), 0.8) * 2 or 1.0  # one bad receiver must not set it
    extent = -0.5, counts[1] - 0.5, -0.5, counts[0] - 0.5
    painted = axes.imshow(
        image,
        "RdBu_r",
        Normalize(-limit, limit),
        aspect="auto",
        extent=extent,
        origin="lower",
        interpolation="nearest",
    )
    axes.set_facecolor("0.75")
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    axes.set(xlabel="frame, counted from 0", ylabel="path, in the order of the receivers")
    colour_bar(painted, axes, readable(unit), extend="both")


def _segments(start: Complexes, end: Complexes) -> list[Reals]:
    return list(np.stack([start.real, start.imag, end.real, end.imag], axis=1).reshape(-1, 2, 2))


def _some(count: int, most: int) -> Indices:
    return np.sort(np.random.default_rng(0).permutation(count)[:most])
