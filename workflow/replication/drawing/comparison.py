"""The methods side by side, one row per case."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from vectomo._types import Complexes, Reals
from vectomo.fields.measures import rms
from vectomo.geometry.mesh import Mesh
from vectomo.plotting.canvas import new_figure

_CELL = 1.08 + 0.62j  # the room for one map, which is at most 1 wide and 0.5 high


class Row(NamedTuple):
    """Values at the centroids of the mesh. `results` is by method, and `std` is spectral's."""

    label: str
    mesh: Mesh
    truth: Complexes
    results: dict[str, Complexes]
    std: Complexes


def comparison(rows: list[Row], colour_map: str) -> Figure:
    """Draw the fields on the left and their errors on the right.

    Each half is tiled within one pair of axes, because 64 axes would take longer to draw than the
    reconstructions take to compute.
    """
    figure = new_figure(14, 0.98 * len(rows) + 1)
    left, right = figure.subplots(1, 2)
    fields = [[values.real for values in (r.truth, *r.results.values())] for r in rows]
    sizes = [
        [
            100 * abs(v) / rms(r.truth, r.mesh.areas)
            for v in (*(values - r.truth for values in r.results.values()), r.std)
        ]
        for r in rows
    ]
    limit = max(abs(maps[0]).max() for maps in fields)
    names = ["paper's method" if name == "bukhgeim" else name for name in rows[0].results]
    titles = "exact", *names
    _tile(left, rows, fields, titles, "$f_1$", norm=Normalize(-limit, limit), cmap=colour_map)
    titles = *(f"{name}, error" for name in names), "spectral, its own bar"
    label = "% of the field's root mean square"
    _tile(right, rows, sizes, titles, label, norm=LogNorm(1e-2, 300, clip=True), cmap="magma_r")
    for k, (row, maps) in enumerate(zip(rows, sizes, strict=True)):
        top = -k * _CELL.imag
        left.text(-0.06, top - 0.27, row.label, ha="right", va="center")
        for column, values in enumerate(maps):
            percent = rms(values, row.mesh.areas)
            text = f"{percent:#.2g}".rstrip(".") if 0.001 <= percent < 99 else f"{percent:.0f}"
            text = "< 0.001" if percent < 0.001 else text
            right.text(
                column * _CELL.real + 1.06, top + 0.04, f"{text}%", ha="right", va="top", size=10
            )
    return figure


def _tile(
    axes: Axes,
    rows: list[Row],
    maps: list[list[Reals]],
    titles: tuple[str, ...],
    label: str,
    **colours: Any,
) -> None:
    corners = []
    for k, row in enumerate(rows):
        z = row.mesh.vertices
        z = (z - complex(z.real.min(), z.imag.max())) / max(np.ptp(z.real), 2 * np.ptp(z.imag))
        corners += [
            z[row.mesh.triangles] + complex(n * _CELL.real, -k * _CELL.imag)
            for n in range(len(titles))
        ]
    z = np.concatenate(corners).ravel()
    values = np.concatenate([values for line in maps for values in line])
    triangles = np.arange(z.size).reshape(-1, 3)
    painted = axes.tripcolor(
        z.real, z.imag, triangles, facecolors=values, rasterized=True, **colours
    )
    for column, title in enumerate(titles):
        axes.text(column * _CELL.real + 0.5, 0.1, title, ha="center")
    axes.set(xlim=(0, len(titles) * _CELL.real), ylim=(z.imag.min() - 0.03, 0.2), aspect="equal")
    axes.set_axis_off()
    axes.figure.colorbar(
        painted, location="bottom", shrink=0.8, aspect=35, pad=0.01, extend="both", label=label
    )
