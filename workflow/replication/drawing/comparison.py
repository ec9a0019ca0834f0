"""Both methods side by side, one row per case."""

from typing import NamedTuple

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from vectomo._types import Complexes
from vectomo.fields.measures import relative_error, rms
from vectomo.plotting.canvas import new_figure
from vectomo.plotting.fields import Sheet, colour_limit

_TITLES = (
    *("exact $f_1$", "paper's method, $f_1$", "spectral, $f_1$"),
    *("paper's method, error", "spectral, error", "spectral, standard deviation"),
)


class Row(NamedTuple):
    """Values at the centroids of the sheet's mesh."""

    label: str
    sheet: Sheet
    truth: Complexes
    bukhgeim: Complexes
    spectral: Complexes
    std: Complexes


def comparison(rows: list[Row], colour_map: str) -> Figure:
    figure = new_figure(12.5, len(rows) * 2 * rows[0].sheet.aspect + 1.5)
    grid = figure.subplots(len(rows), len(_TITLES), squeeze=False)
    limit = max(colour_limit(row.truth.real) for row in rows)
    signed, sizes = Normalize(-limit, limit), LogNorm(1e-2, 300, clip=True)
    for line, row in zip(grid, rows, strict=True):
        areas = None if row.sheet.mesh is None else row.sheet.mesh.areas
        for axes, values in zip(line, (row.truth, row.bukhgeim, row.spectral), strict=False):
            field = row.sheet.paint(axes, values.real, signed, colour_map)
        for axes, values in zip(
            line[3:], (row.bukhgeim - row.truth, row.spectral - row.truth, row.std), strict=True
        ):
            size = row.sheet.paint(
                axes, 100 * np.abs(values) / rms(row.truth, areas), sizes, "magma_r"
            )
            percent = 100 * relative_error(row.truth + values, row.truth, areas)
            text = f"{percent:.2g}%" if percent >= 0.001 else "< 0.001%"
            axes.text(1.03, 1, text, transform=axes.transAxes, ha="right", va="top", fontsize=10)
        for axes in line:
            axes.set_axis_off()
        line[0].text(-0.02, 0.45, row.label, transform=line[0].transAxes, ha="right", va="center")
    for axes, title in zip(grid[0], _TITLES, strict=True):
        axes.set_title(title)
    for painted, columns, label in (
        (field, grid[:, :3], "$f_1$"),
        (size, grid[:, 3:], "% of the field's root mean square"),
    ):
        figure.colorbar(
            painted,
            ax=columns,
            location="bottom",
            shrink=0.8,
            aspect=35,
            pad=0.015,
            extend="both",
            label=label,
        )
    for mesh in figure.findobj(PolyCollection):
        mesh.set_rasterized(False)  # each raster would cost a canvas of the whole figure
    return figure
