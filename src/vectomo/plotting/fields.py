"""A field as three panels: arrows, f1 and f2, or a tensor's f11, f12 and f22."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from numpy.typing import NDArray

from vectomo._types import Complexes, Reals
from vectomo.components import GROUPS
from vectomo.errors import InputError
from vectomo.plotting.canvas import PAGE_WIDTH, TITLE_HEIGHT, colour_bar, new_figure, styled
from vectomo.plotting.rulers import Rulers
from vectomo.plotting.sheet import Sheet
from vectomo.reconstruction import Reconstruction, points_of, samples_of
from vectomo.units import readable

# In inches: the height of a panel's title, and that of the axis' label below.
_ABOVE, _BELOW = 0.35, 0.5
_NAMES = {2: (r"\mathbf{f}", "f_1", "f_2"), 3: ("f_{11}", "f_{12}", "f_{22}")}
#: Colours reach this quantile of the standard deviations, since a few at the rim are far larger.
DEVIATION_QUANTILE = 0.99
# Colours reach at least this many typical standard deviations, so that noise stays pale.
_LEAST_DEVIATIONS = 2


def colour_limit(values: NDArray[Any]) -> float:
    """Return the largest size of a real or an imaginary part, or 1 if all are zero."""
    return float(np.nanmax(np.abs([values.real, values.imag]))) or 1.0


def components_of(result: Reconstruction, ending: str = "") -> Reals:
    """Return [component, point] of a vector or a tensor. The ending "_std" gives their bars."""
    samples, names = samples_of(result), GROUPS["vector" if result.f1 is not None else "tensor"]
    return np.array([samples[name + ending].ravel() for name in names if name + ending in samples])


def result_figure(result: Reconstruction, **options: Any) -> Figure:
    """Draw a result from rays. The options are those of `field_figure`."""
    rulers, std = Rulers.of(result.details), components_of(result, "_std")
    sheet = Sheet(points_of(result).ravel(), result.hull, result.mesh, rulers=rulers)
    unit = result.units.get("f1", result.units.get("f11"))
    return field_figure(sheet, components_of(result), std if len(std) else None, unit, **options)


def field_figure(
    sheet: Sheet,
    values: Reals,
    std: Reals | None = None,
    unit: str | None = None,
    *,
    limit: float | None = None,
    title: str = "",
    colour_map: str = "RdBu_r",
) -> Figure:
    """Draw [component, point], in colours from -limit to limit. `std` adds a second row."""
    known = np.isfinite(values).all(axis=0) & np.isfinite(sheet.points)
    if not known.any():
        raise InputError("there is nothing to draw: no point has a value.")
    if not known.all():
        sheet = replace(sheet, points=sheet.points[known], mesh=None)
    values, std = values[:, known], None if std is None else std[:, known]
    is_vector = len(values) == 2
    sheet, names = replace(sheet, has_key=is_vector), _NAMES[len(values)]
    noise = 0.0 if std is None else _LEAST_DEVIATIONS * float(np.median(std))
    limit = limit or max(colour_limit(values), noise)
    rows = 1 if std is None else 2
    height = rows * (sheet.inches * sheet.aspect + _ABOVE) + _BELOW
    with styled():
        figure = new_figure(PAGE_WIDTH, height + TITLE_HEIGHT * bool(title), title)
        grid = figure.subplots(rows, 3, squeeze=False, sharex=True, sharey=True)
        if is_vector:
            vectors: Complexes = values[0] + 1j * values[1]
            sheet.outline(grid[0, 0])
            sheet.glyphs(grid[0, 0], vectors, limit, readable(unit))
            grid[0, 0].set_title(r"$\mathbf{f} = \langle f_1, f_2 \rangle$")
        norm = Normalize(-limit, limit)
        for axes, name, part in zip(grid[0, ::-1], names[::-1], values[::-1], strict=False):
            painted = sheet.paint(axes, part, norm, colour_map)
            axes.set_title(f"${name}$")
        extend = "both" if colour_limit(values) > limit else "neither"
        colour_bar(painted, grid[0], readable(unit), extend=extend, pad=0.015, aspect=12)
        if std is not None:
            parts = np.array([np.hypot(*std), *std]) if is_vector else std
            _deviation_row(grid[1], sheet, parts, names, unit)
        for axes in grid.flat:
            axes.label_outer()
    return figure


def _deviation_row(
    row: Any, sheet: Sheet, std: Reals, names: tuple[str, ...], unit: str | None
) -> None:
    norm = Normalize(0, float(np.quantile(std.max(axis=0), DEVIATION_QUANTILE)) or 1.0)
    for axes, name, part in zip(row, names, std, strict=True):
        painted = sheet.paint(axes, part, norm, "viridis")
        axes.set_title(f"standard deviation of ${name}$")
    colour_bar(painted, row, readable(unit), extend="max", pad=0.015, aspect=12)
