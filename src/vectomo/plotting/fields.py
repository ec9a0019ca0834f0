"""A vector field as three panels: arrows, f1 and f2."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from vectomo._types import Complexes
from vectomo.errors import InputError
from vectomo.plotting.canvas import PAGE_WIDTH, TITLE_HEIGHT, new_figure, styled
from vectomo.plotting.sheet import Sheet
from vectomo.reconstruction import Reconstruction, deviations_of, points_of, values_of

# In inches: the width of a panel, the height of its title, and that of the axis' label below.
_PANEL_WIDTH, _ABOVE, _BELOW = 2.8, 0.35, 0.5
#: Colours reach this quantile of the standard deviations, since a few at the rim are far larger.
DEVIATION_QUANTILE = 0.99


def colour_limit(values: Complexes) -> float:
    """Return the largest size of a component, or 1 if all are zero."""
    return float(np.nanmax(np.abs([values.real, values.imag]))) or 1.0


def result_figure(result: Reconstruction, **options: Any) -> Figure:
    """Draw a result from rays. The options are those of `field_figure`."""
    std = deviations_of(result)
    sheet = Sheet(points_of(result).ravel(), result.hull, result.mesh)
    return field_figure(
        sheet, values_of(result).ravel(), None if std is None else std.ravel(), **options
    )


def field_figure(
    sheet: Sheet,
    values: Complexes,
    std: Complexes | None = None,
    *,
    limit: float | None = None,
    title: str = "",
    colour_map: str = "RdBu_r",
) -> Figure:
    """Draw f1 + i f2, with colours from -limit to limit. Standard deviations add a second row."""
    known = np.isfinite(values) & np.isfinite(sheet.points)
    if not known.any():
        raise InputError("there is nothing to draw: no point has a value.")
    if not known.all():
        sheet, values = Sheet(sheet.points[known], sheet.hull), values[known]
    limit = limit or colour_limit(values)
    rows = 1 if std is None else 2
    height = rows * (_PANEL_WIDTH * sheet.aspect + _ABOVE) + _BELOW
    with styled():
        figure = new_figure(PAGE_WIDTH, height + TITLE_HEIGHT * bool(title), title)
        grid = figure.subplots(rows, 3, squeeze=False, sharex=True, sharey=True)
        sheet.arrows(grid[0, 0], values, limit)
        grid[0, 0].set(title=r"$\mathbf{f} = \langle f_1, f_2 \rangle$", ylabel="$y$")
        norm = Normalize(-limit, limit)
        for k, part in enumerate((values.real, values.imag), 1):
            painted = sheet.paint(grid[0, k], part, norm, colour_map)
            grid[0, k].set_title(f"$f_{k}$")
        clipped = colour_limit(values) > limit
        figure.colorbar(
            painted, ax=grid[0], extend="both" if clipped else "neither", pad=0.015, aspect=12
        )
        if std is not None:
            _deviation_row(figure, grid[1], sheet, std[known])
        for axes in grid[-1]:
            axes.set_xlabel("$x$")
    return figure


def _deviation_row(figure: Figure, row: Any, sheet: Sheet, std: Complexes) -> None:
    norm = Normalize(0, float(np.quantile(np.abs(std), DEVIATION_QUANTILE)) or 1.0)
    panels = {r"\mathbf{f}": np.abs(std), "f_1": std.real, "f_2": std.imag}
    for axes, (name, part) in zip(row, panels.items(), strict=True):
        painted = sheet.paint(axes, part, norm, "viridis")
        axes.set_title(f"standard deviation of ${name}$")
    row[0].set_ylabel("$y$")
    figure.colorbar(painted, ax=row, extend="max", pad=0.015, aspect=12)
