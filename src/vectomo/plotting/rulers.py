"""The ticks and labels of a map's axes: short, with units, and in degrees over a wide region."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, Locator, MaxNLocator

from vectomo._types import Complexes, Reals
from vectomo.projection import Projection
from vectomo.units import length_unit, readable

_STEPS = [1, 2, 5, 10]
_MOST_STEPS = 5, 5  # along x and y
_FAR = 100  # an axis further from zero than this many times its length counts from a round number
_PLAIN = 3e-3, 1e4  # the lengths of an axis whose ticks need no power of ten
_LEAST_IN_DEGREES = 10_000  # metres; a smaller region is better known by its lengths
_EDGE_POINTS = 65
_MINUS = "\N{MINUS SIGN}"


def with_unit(name: str, unit: str | None) -> str:
    """Return a label such as "flow (m/s)". A unit is never read as mathematics."""
    text = readable(unit).replace("$", "")
    return f"{name} ({text})" if text else name


@dataclass(frozen=True)
class Rulers:
    """What is known of the coordinates: their unit, and where they lie on the Earth."""

    unit: str | None = None
    projection: Projection | None = None

    @classmethod
    def of(cls, notes: Mapping[str, Any]) -> Rulers:
        """Return the rulers that a provenance or a result's details state."""
        return cls(length_unit(notes), Projection.of(notes))

    def mark(self, axes: Axes) -> None:
        """Give ticks and labels to a panel whose limits are set."""
        limits = axes.get_xlim(), axes.get_ylim()
        size = max(high - low for low, high in limits)
        if self.projection and size > _LEAST_IN_DEGREES and _mark_degrees(axes, self.projection):
            return
        power = 0 if _PLAIN[0] < size < _PLAIN[1] else 3 * math.floor(math.log10(size / 3) / 3)
        for k, (axis, (low, high)) in enumerate(zip((axes.xaxis, axes.yaxis), limits, strict=True)):
            round_length = 10.0 ** math.ceil(math.log10(size))
            zero = round_length * math.floor(low / round_length) * (abs(low) > _FAR * (high - low))
            axis.set_major_locator(_Spaced(_MOST_STEPS[k]))
            axis.set_major_formatter(FuncFormatter(_lengths(zero, power, size)))
            name = f"${'xy'[k]}$"
            if zero:
                name += f" {_MINUS if zero > 0 else '+'} {abs(zero) / 10.0**power:,.12g}"
            axis.set_label_text(self._in_units(name, power))

    def _in_units(self, name: str, power: int) -> str:
        if not power:
            return with_unit(name, self.unit)
        if self.unit == "m" and abs(power) == 3:
            return with_unit(name, "km" if power > 0 else "mm")
        return f"{name} ({f'$10^{{{power}}}$ {readable(self.unit)}'.strip()})"


class _Spaced(Locator):
    """Round ticks, no more of them than the axis has room for when it is drawn.

    `edge` holds rising places along the axis, and the values there that the ticks are to show.
    """

    def __init__(self, most: int, edge: tuple[Reals, Reals] | None = None, width: float = 0.8):
        self.most, self.edge, self.width = most, edge, width

    def __call__(self) -> Sequence[float]:
        assert isinstance(self.axis, Axis)
        count = int(np.clip(self.axis.get_tick_space() / self.width, 1, self.most))
        locator = MaxNLocator(count, steps=_STEPS, min_n_ticks=min(count, 2))
        if self.edge is None:
            return locator.tick_values(*self.axis.get_view_interval())
        places, values = self.edge
        ticks = [v for v in locator.tick_values(*values[[0, -1]]) if values[0] <= v <= values[-1]]
        return cast(Sequence[float], np.interp(ticks, values, places))


def _lengths(zero: float, power: int, size: float) -> Callable[[float, int], str]:
    digits = 4 - math.floor(math.log10(size)) + power
    return lambda x, _: f"{round((x - zero) / 10.0**power, digits) + 0.0:.10g}".replace("-", _MINUS)


def _mark_degrees(axes: Axes, projection: Projection) -> bool:
    """Mark longitudes on the lower edge and latitudes on the left, if they rise along these."""
    x, y = (np.linspace(*limits, _EDGE_POINTS) for limits in (axes.get_xlim(), axes.get_ylim()))
    edges: tuple[Complexes, Complexes] = x + 1j * y[0], x[0] + 1j * y
    lon, lat = (projection.inverse(edge)[k] for k, edge in enumerate(edges))
    if not (np.all(np.diff(lon) > 0) and np.all(np.diff(lat) > 0)):
        return False  # as about a pole
    for k, (axis, edge) in enumerate(((axes.xaxis, (x, lon)), (axes.yaxis, (y, lat)))):
        axis.set_major_locator(_Spaced(_MOST_STEPS[k] + 1, edge, width=(1.3, 1)[k]))
        axis.set_major_formatter(FuncFormatter(_degrees(edge, ("EW", "NS")[k])))
        axis.set_label_text(("longitude", "latitude")[k])
    return True


def _degrees(edge: tuple[Reals, Reals], sides: str) -> Callable[[float, int], str]:
    def text(place: float, _: int) -> str:
        angle = round((float(np.interp(place, *edge)) + 180) % 360 - 180, 4)
        return f"{abs(angle):g}°{sides[angle < 0] if angle % 180 else ''}"

    return text
