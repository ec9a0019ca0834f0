"""The places at which a field is drawn, and the outline or the sensors around them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.quiver import Quiver
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from vectomo._types import Complexes, Indices, Reals
from vectomo.geometry.hull import Hull
from vectomo.geometry.mesh import Mesh

_MOST_POINTS = 100_000  # more than a panel has pixels
_FEWEST_FOR_SHADING = 30  # fewer points are drawn as dots
_MOST_ARROWS_IN_A_ROW = 30
_ARROW_CELLS = 2  # the longest arrow spans this many cells of the arrows' lattice
_ASPECTS = 0.35, 1.4  # a panel's height over its width stays between these
_MARGIN = 0.04  # around what is drawn, as a share of its size
_MOST_SENSORS = 400  # more would hide the field


@dataclass(frozen=True, eq=False)
class Sheet:
    """The points at which values are known. They are the centroids of `mesh` if there is one.

    The outline of `hull` and the `sensors` are drawn on every panel. `arrow_count` is about the
    number of arrows on one.
    """

    points: Complexes
    hull: Hull | None = None
    mesh: Mesh | None = None
    sensors: Complexes | None = None
    arrow_count: int = 220

    @property
    def aspect(self) -> float:
        """The height of a panel over its width."""
        width, height = np.ptp(self._extent.real), np.ptp(self._extent.imag)
        return float(np.clip(height / width, *_ASPECTS)) if width and height else 1.0

    def paint(self, axes: Axes, values: Reals, norm: Normalize, colour_map: str) -> ScalarMappable:
        """Colour a panel by one value per point."""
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
        self.outline(axes)
        return painted

    def repaint(self, painted: ScalarMappable, values: Reals) -> None:
        """Give new values to what `paint` returned."""
        painted.set_array(values if self.mesh is not None else values[self._shown])

    def arrows(self, axes: Axes, values: Complexes, limit: float, width: float = 0.004) -> Quiver:
        """Draw one arrow in each cell of a coarse lattice. One of length `limit` spans 2 cells."""
        z, f = self.points[self._arrow_lattice[0]], self._arrow_vectors(values, limit)
        style: dict[str, Any] = {"angles": "xy", "scale_units": "xy", "scale": 1, "width": width}
        arrows = axes.quiver(z.real, z.imag, f.real, f.imag, pivot="middle", color="0.1", **style)
        self.outline(axes)
        return arrows

    def turn(self, arrows: Quiver, values: Complexes, limit: float) -> None:
        """Give new values to what `arrows` returned."""
        vectors = self._arrow_vectors(values, limit)
        arrows.set_UVC(vectors.real, vectors.imag)

    def outline(self, axes: Axes) -> None:
        """Draw the hull with its arcs in bold, and the sensors. Set the panel's limits."""
        if self.hull is not None:
            outline = self.hull.outline()
            axes.fill(outline.real, outline.imag, fill=False, edgecolor="0.3", linewidth=0.6)
            for arc in np.split(outline, len(self.hull.arcs)):
                axes.plot(arc.real, arc.imag, color="black", linewidth=1.4)
        if self.sensors is not None and self.sensors.size <= _MOST_SENSORS:
            style: dict[str, Any] = {"color": "black", "markeredgecolor": "white", "mew": 0.4}
            axes.plot(self.sensors.real, self.sensors.imag, "o", markersize=4, zorder=3, **style)
        x, y = self._extent.real, self._extent.imag
        size = max(np.ptp(x), np.ptp(y))
        # Points on a line still get a panel with some width and height.
        wide, high = (max(_MARGIN * size, (size / 8 - np.ptp(part)) / 2) or 1.0 for part in (x, y))
        axes.set_xlim(x.min() - wide, x.max() + wide)
        axes.set_ylim(y.min() - high, y.max() + high)
        axes.set_aspect("equal")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(5 if axis is axes.xaxis else 4, steps=[1, 2, 5, 10]))

    def _arrow_vectors(self, values: Complexes, limit: float) -> Complexes:
        chosen, step = self._arrow_lattice
        return values[chosen] * (_ARROW_CELLS * step / limit)

    @cached_property
    def _arrow_lattice(self) -> tuple[Indices, float]:
        """The point nearest the middle of each cell, and the width of a cell."""
        width, height = np.ptp(self.points.real), np.ptp(self.points.imag)
        step = math.sqrt(width * height / self.arrow_count)
        step = max(step, max(width, height) / _MOST_ARROWS_IN_A_ROW) or 1.0
        cells = (self.points - complex(self.points.real.min(), self.points.imag.min())) / step
        nearest = np.round(cells - (0.5 + 0.5j))
        order = np.argsort(np.abs(cells - (0.5 + 0.5j) - nearest))
        return order[np.unique(nearest[order], return_index=True)[1]], step

    @cached_property
    def _extent(self) -> Complexes:
        """Points that the view must hold."""
        if self.hull is not None:
            return self.hull.outline()
        return self.points if self.sensors is None else np.append(self.points, self.sensors)

    @cached_property
    def _shown(self) -> Indices:
        return np.random.default_rng(0).permutation(self.points.size)[:_MOST_POINTS]

    @cached_property
    def _triangulation(self) -> Triangulation | None:
        """The triangles between the shown points, or None if they are few or all on one line."""
        points = self.points[self._shown]
        if points.size <= _FEWEST_FOR_SHADING:
            return None
        try:
            centred = points - points.mean()  # map coordinates would lose digits
            triangles = Triangulation(centred.real, centred.imag).triangles
        except (RuntimeError, ValueError):
            return None
        return Triangulation(points.real, points.imag, triangles)
