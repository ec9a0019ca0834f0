"""The places at which a field is drawn, and the outline or the sensors around them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, Normalize
from matplotlib.patheffects import withStroke
from matplotlib.tri import Triangulation

from vectomo._types import Complexes, Indices, Mask, Reals
from vectomo.geometry.hull import Hull
from vectomo.geometry.mesh import Mesh
from vectomo.plotting.glyphs import KEY_STRIP, Glyphs
from vectomo.plotting.rulers import Rulers

_MOST_POINTS = 100_000  # more than a panel has pixels
_FEWEST_FOR_SHADING = 30  # fewer points are drawn as dots
_ASPECTS = 0.35, 1.4  # a panel's height over its width stays between these
_MARGIN = 0.04  # around what is drawn, as a share of its size
_MOST_SENSORS = 400  # more would hide the field
_MOST_NAMED_SITES = 12
_LETTER = 0.09  # inches, in a site's name
_UNSEEN = "0.85"  # the colour where the data say nothing


@dataclass(frozen=True, eq=False)
class Sheet:
    """The points at which values are given. They are the centroids of `mesh` if there is one.

    The outline of `hull`, the `sensors` and the named `sites` are drawn on every panel. Points
    that are not `seen` stay grey, and `unseen` says why. A panel is about `inches` wide.
    """

    points: Complexes
    hull: Hull | None = None
    mesh: Mesh | None = None
    sensors: Complexes | None = None
    arrow_count: int = 220
    rulers: Rulers = field(default_factory=Rulers)
    sites: Mapping[str, complex] = field(default_factory=dict)
    seen: Mask | None = None
    unseen: str = ""
    inches: float = 2.8
    has_key: bool = False

    @property
    def aspect(self) -> float:
        """The height of a panel over its width."""
        (left, right), (bottom, top) = self._limits
        return float(np.clip((top - bottom) / (right - left), *_ASPECTS))

    def paint(
        self, axes: Axes, values: Reals, norm: Normalize, colour_map: str | Colormap
    ) -> ScalarMappable:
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

    def glyphs(
        self, axes: Axes, values: Complexes, limit: float, unit: str, are_bars: bool = False
    ) -> Glyphs:
        """Draw arrows or bars on a panel that has its outline, with their key."""
        seen = np.flatnonzero(np.ones(self.points.size, bool) if self.seen is None else self.seen)
        glyphs = Glyphs(axes, self.points, seen, limit, self.arrow_count, are_bars)
        glyphs.show(values)
        (left, right), (bottom, _) = self._limits
        middle = (bottom + self._extent.imag.min()) / 2
        glyphs.add_key(complex(left + _MARGIN * (right - left), middle), unit)
        return glyphs

    def outline(self, axes: Axes) -> None:
        """Draw the hull with its arcs in bold, and the sensors. Set the panel's limits."""
        if self.hull is not None:
            outline = self.hull.outline()
            axes.fill(outline.real, outline.imag, fill=False, edgecolor="0.3", linewidth=0.6)
            for arc in np.split(outline, len(self.hull.arcs)):
                axes.plot(arc.real, arc.imag, color="black", linewidth=1.4)
        style: dict[str, Any] = {"color": "black", "mec": "white", "mew": 0.4, "zorder": 3}
        if self.sensors is not None and self.sensors.size <= _MOST_SENSORS:
            size = float(np.clip(30 / np.sqrt(self.sensors.size), 2, 4))
            axes.plot(self.sensors.real, self.sensors.imag, "o", markersize=size, **style)
        for name, place in self.sites.items():
            axes.plot(place.real, place.imag, "^", markersize=7, **style)
            if len(self.sites) <= _MOST_NAMED_SITES:
                self._name(axes, name, place)
        if self.seen is not None:
            axes.set_facecolor(_UNSEEN)
        axes.set(xlim=self._limits[0], ylim=self._limits[1], aspect="equal")
        self.rulers.mark(axes)

    def _name(self, axes: Axes, name: str, place: complex) -> None:
        """The name stands to the right of its site, unless the edge or another site is there."""
        left, right = self._limits[0]
        letter = _LETTER * (right - left) / self.inches
        others = np.array(list(self.sites.values())) - place
        in_line = others.real[(others.real > 0) & (np.abs(others.imag) < 1.5 * letter)]
        side = 1 if min([right - place.real, *in_line]) > letter * (len(name) + 1) else -1
        axes.annotate(
            *(name, (place.real, place.imag), (5 * side, 0)),
            textcoords="offset points",
            ha="left" if side > 0 else "right",
            va="center",
            fontsize=8,
            parse_math=False,
            path_effects=[withStroke(linewidth=2, foreground="white")],
        ).set_in_layout(False)

    @cached_property
    def _limits(self) -> tuple[tuple[float, float], tuple[float, float]]:
        x, y = self._extent.real, self._extent.imag
        size = max(np.ptp(x), np.ptp(y))
        # Points on a line still get a panel with some width and height.
        wide, high = (max(_MARGIN * size, (size / 8 - np.ptp(part)) / 2) or 1.0 for part in (x, y))
        per_inch = max(np.ptp(x) + 2 * wide, (np.ptp(y) + 2 * high) / _ASPECTS[1]) / self.inches
        below = max(high, KEY_STRIP * per_inch * self.has_key)
        return (x.min() - wide, x.max() + wide), (y.min() - below, y.max() + high)

    @cached_property
    def _extent(self) -> Complexes:
        """Points that the view must hold."""
        if self.hull is not None:
            return self.hull.outline()
        points = self.points if self.seen is None else self.points[self.seen]
        sensors = np.empty(0) if self.sensors is None else self.sensors
        return np.concatenate([points, sensors, list(self.sites.values())])

    @cached_property
    def _shown(self) -> Indices:
        some = self._some
        return some if self.seen is None or self._triangulation else some[self.seen[some]]

    @cached_property
    def _some(self) -> Indices:
        return np.random.default_rng(0).permutation(self.points.size)[:_MOST_POINTS]

    @cached_property
    def _triangulation(self) -> Triangulation | None:
        """The triangles between the seen points, or None if they are few or all on one line."""
        points = self.points[self._some]
        if points.size <= _FEWEST_FOR_SHADING:
            return None
        try:
            centred = points - points.mean()  # map coordinates would lose digits
            triangles = Triangulation(centred.real, centred.imag).triangles
        except (RuntimeError, ValueError):
            return None
        if self.seen is not None:
            triangles = triangles[self.seen[self._some][triangles].all(axis=1)]
        return Triangulation(points.real, points.imag, triangles) if len(triangles) else None
