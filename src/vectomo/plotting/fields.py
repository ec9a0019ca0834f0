"""A vector field as three panels: arrows, f1 and f2."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from vectomo._types import Complexes, Indices, Reals
from vectomo.errors import InputError
from vectomo.geometry.hull import Hull
from vectomo.geometry.mesh import Mesh
from vectomo.plotting.canvas import new_figure, styled
from vectomo.reconstruction import Reconstruction, deviations_of, points_of, values_of

_MOST_POINTS = 100_000
_ARROWS = 220


@dataclass(frozen=True, eq=False)
class Sheet:
    """Where values are known: at points, which are the centroids of `mesh` if there is one."""

    points: Complexes
    hull: Hull | None = None
    mesh: Mesh | None = None

    @cached_property
    def _extent(self) -> Complexes:
        """Points that the view must hold."""
        return self.points if self.hull is None else self.hull.outline()

    @property
    def aspect(self) -> float:
        """The height of a panel over its width."""
        width, height = np.ptp(self._extent.real), np.ptp(self._extent.imag)
        return float(np.clip(height / width, 0.35, 1.4)) if width and height else 1.0

    def paint(self, axes: Axes, values: Reals, norm: Normalize, colour_map: str) -> ScalarMappable:
        options: dict[str, Any] = {"norm": norm, "cmap": colour_map, "rasterized": True}
        painted: ScalarMappable
        if self.mesh is not None:
            corners = self.mesh.vertices.real, self.mesh.vertices.imag, self.mesh.triangles
            painted = axes.tripcolor(*corners, facecolors=values, **options)
        elif self._triangulation is not None:
            shown = values[self._shown]
            painted = axes.tripcolor(self._triangulation, shown, shading="gouraud", **options)
        else:
            x, y = self.points[self._shown].real, self.points[self._shown].imag
            painted = axes.scatter(x, y, c=values[self._shown], **options)
        self.frame(axes)
        return painted

    def arrows(self, axes: Axes, values: Complexes, limit: float) -> None:
        """One arrow to a cell of a coarse lattice; one of length `limit` spans 2 cells."""
        width, height = np.ptp(self.points.real), np.ptp(self.points.imag)
        step = max(math.sqrt(width * height / _ARROWS), max(width, height) / 30) or 1.0
        cells = (self.points - complex(self.points.real.min(), self.points.imag.min())) / step
        nearest = np.round(cells - (0.5 + 0.5j))
        order = np.argsort(np.abs(cells - (0.5 + 0.5j) - nearest))
        chosen = order[np.unique(nearest[order], return_index=True)[1]]
        z, f = self.points[chosen], values[chosen] * (2 * step / limit)
        style: dict[str, Any] = {"angles": "xy", "scale_units": "xy", "scale": 1, "width": 0.004}
        axes.quiver(z.real, z.imag, f.real, f.imag, pivot="middle", color="0.1", **style)
        self.frame(axes)

    def frame(self, axes: Axes) -> None:
        """Outline the hull, with its arcs in bold."""
        if self.hull is not None:
            outline = self.hull.outline()
            axes.fill(outline.real, outline.imag, fill=False, edgecolor="0.3", linewidth=0.6)
            for arc in np.split(outline, len(self.hull.arcs)):
                axes.plot(arc.real, arc.imag, color="black", linewidth=1.4)
        x, y = self._extent.real, self._extent.imag
        margin = 0.04 * max(np.ptp(x), np.ptp(y)) or 1.0
        axes.set_xlim(x.min() - margin, x.max() + margin)
        axes.set_ylim(y.min() - margin, y.max() + margin)
        axes.set_aspect("equal")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(5 if axis is axes.xaxis else 4, steps=[1, 2, 5, 10]))

    @cached_property
    def _shown(self) -> Indices:
        return np.random.default_rng(0).permutation(self.points.size)[:_MOST_POINTS]

    @cached_property
    def _triangulation(self) -> Triangulation | None:
        """None for points that are too few, or all in one line."""
        points = self.points[self._shown]
        try:
            return Triangulation(points.real, points.imag) if points.size > 30 else None
        except (RuntimeError, ValueError):
            return None


def colour_limit(values: Complexes) -> float:
    """The largest size of a component."""
    return float(np.nanmax(np.abs([values.real, values.imag]))) or 1.0


def result_figure(result: Reconstruction, **options: Any) -> Figure:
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
    """Colours run from -limit to limit. Standard deviations add a second row."""
    known = np.isfinite(values) & np.isfinite(sheet.points)
    if not known.any():
        raise InputError("there is nothing to draw: no point has a value.")
    if not known.all():
        sheet, values = Sheet(sheet.points[known], sheet.hull), values[known]
    limit = limit or colour_limit(values)
    rows = 1 if std is None else 2
    with styled():
        figure = new_figure(
            10, rows * (2.8 * sheet.aspect + 0.35) + 0.5 + 0.25 * bool(title), title
        )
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
    norm = Normalize(0, float(np.quantile(np.abs(std), 0.99)) or 1.0)
    panels = {r"\mathbf{f}": np.abs(std), "f_1": std.real, "f_2": std.imag}
    for axes, (name, part) in zip(row, panels.items(), strict=True):
        painted = sheet.paint(axes, part, norm, "viridis")
        axes.set_title(f"standard deviation of ${name}$")
    row[0].set_ylabel("$y$")
    figure.colorbar(painted, ax=row, extend="max", pad=0.015, aspect=12)
