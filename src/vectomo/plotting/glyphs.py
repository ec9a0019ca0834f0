"""Arrows for a vector and bars for an axis, thinned to a lattice, with a key to their length."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from vectomo._types import Complexes, Indices

_MOST_IN_A_ROW = 30
_OFF_CENTRE = 0.2  # of a cell, beyond what is usual
_CELLS = 2  # a glyph as long as the limit spans this many cells of the lattice
_STYLE: dict[str, Any] = {"angles": "xy", "scale_units": "xy", "scale": 1, "color": "0.1"}
_STYLE |= {"pivot": "middle", "units": "inches", "width": 0.012}
_HEADLESS: dict[str, Any] = {"headwidth": 1, "headlength": 0, "headaxislength": 0}
#: The height in inches of the strip that a panel keeps free for the key, below what it shows.
KEY_STRIP = 0.2


class Glyphs:
    """About `count` glyphs, at some of the `seen` points."""

    def __init__(
        self, axes: Axes, points: Complexes, seen: Indices, limit: float, count: int, are_bars: bool
    ) -> None:
        chosen, step = _lattice(points[seen], count)
        self._axes, self._chosen = axes, seen[chosen]
        self._limit, self._stretch = limit, _CELLS * step / limit
        z, style = points[self._chosen], _STYLE | (_HEADLESS if are_bars else {})
        self._quiver = axes.quiver(z.real, z.imag, 0 * z.real, 0 * z.imag, **style)

    def show(self, values: Complexes) -> None:
        """Take one value per point."""
        vectors = values[self._chosen] * self._stretch
        self._quiver.set_UVC(vectors.real, vectors.imag)

    def add_key(self, start: complex, unit: str) -> None:
        """Draw a glyph of a round length to the right of a place, and say that length."""
        power = 10.0 ** math.floor(math.log10(self._limit))
        length = power * max(step for step in (1, 2, 5) if step * power <= self._limit * 1.0001)
        drawn, text = length * self._stretch, f"{length:g}{' ' * (unit != '%')}{unit}".strip()
        key = self._axes.quiverkey(
            *(self._quiver, start.real + drawn, start.imag, drawn, text),
            coordinates="data",
            labelpos="E",
            labelsep=0.05,
            fontproperties={"size": 9},
        )
        key.text.set_parse_math(False)


def _lattice(points: Complexes, count: int) -> tuple[Indices, float]:
    """Return the point nearest the middle of each cell, and the width of a cell."""
    width, height = np.ptp(points.real), np.ptp(points.imag)
    step = max(math.sqrt(width * height / count), max(width, height) / _MOST_IN_A_ROW) or 1.0
    origin = complex(points.real.min(), points.imag.min())
    # On a coarse grid, cells that are no multiple of its step would leave uneven gaps.
    lines = np.unique(points.real)
    if 1 < lines.size <= points.size / 3 and np.ptp(gaps := np.diff(lines)) < 1e-6 * gaps[0]:
        every = max(round(step / gaps[0]), 1)
        step = every * gaps[0]
        origin -= (1 + 1j) * gaps[0] * (every % 2) / 2
    cells = (points - origin) / step - (0.5 + 0.5j)
    nearest = np.round(cells + 1e-6 * (1 + 1j))
    order = np.argsort(off_centre := np.abs(cells - nearest))
    chosen = order[np.unique(nearest[order], return_index=True)[1]]
    # A cell that the points barely reach would crowd its neighbour.
    return chosen[off_centre[chosen] <= np.median(off_centre[chosen]) + _OFF_CENTRE], step
