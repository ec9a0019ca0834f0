"""What the picture of a result from paths shows: its quantities, and their scales of colour."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import Colormap, ListedColormap, Normalize
from numpy.typing import NDArray

from vectomo._types import Mask, Named, Reals
from vectomo.components import Quantity, quantities_in, turned
from vectomo.errors import InputError
from vectomo.plotting import coverage
from vectomo.plotting.fields import DEVIATION_QUANTILE
from vectomo.plotting.paths import are_short, ends_in
from vectomo.plotting.radials import sites_in
from vectomo.plotting.rulers import Rulers
from vectomo.plotting.sheet import Sheet
from vectomo.reconstruction import Reconstruction, points_of, samples_of
from vectomo.units import readable

_ARROWS_PER_SQUARE_INCH = 18
_TINY_RANGE = 1e-6  # of a value; a smaller range of colours would show rounding errors
# The bars of a flow are mostly those of its steady part, so its changes may be this much smaller.
_SHARE_FOR_CHANGES = 0.2
_CHANGES = " less its mean over time"
_SCALAR_DEVIATIONS = 3  # either way from the middle; values within one are then nearly grey
_STD_ROOM = 1.2  # the white paths would not show on the brightest colour
# Without its darkest part, on which arrows would not show.
_SIZES = ListedColormap(colormaps["YlOrBr"](np.linspace(0, 0.72, 256)))


@dataclass(frozen=True, eq=False)
class Panel:
    """Values [frame, point]. Complex ones are drawn as arrows, or as bars, over their length."""

    name: str
    unit: str
    values: NDArray[Any]
    colour_map: str | Colormap
    norm: Normalize
    are_bars: bool = False
    shows_paths: bool = False

    @property
    def extend(self) -> str:
        """The ends of the colour bar beyond which there are values."""
        colours = self.colours(slice(None))
        below, above = colours.min() < self.norm.vmin, colours.max() > self.norm.vmax
        return ("neither", "min", "max", "both")[below + 2 * above]

    def colours(self, frame: int | slice) -> Reals:
        """Return the values that are painted."""
        return np.abs(self.values[frame]) if np.iscomplexobj(self.values) else self.values[frame]


def contents_of(result: Reconstruction, inches: float) -> tuple[Sheet, list[Panel]]:
    """Return the points that have values, and what to draw at them on panels of this width."""
    points, rulers = points_of(result).ravel(), Rulers.of(result.details)
    if result.lon is None:  # stored format 2 has an origin, but another projection
        rulers = replace(rulers, projection=None)
    samples = {name: v.reshape(-1, points.size or 1) for name, v in samples_of(result).items()}
    known = np.isfinite(points) & np.isfinite(next(iter(samples.values()))).all(axis=0)
    if not known.any():
        raise InputError("there is nothing to draw: no point has a value.")
    samples = {name: values[:, known] for name, values in samples.items()}
    if rulers.projection is not None:  # north is not quite up
        samples = turned(samples, rulers.projection.east(points[known]))
    sheet = _with_layout(Sheet(points[known], rulers=rulers, inches=inches), result)
    seen = np.ones(known.sum(), bool) if sheet.seen is None else sheet.seen
    panels = [p for q in quantities_in(samples) for p in _panels(q, samples, seen, result)]
    if deviations := [k for k, panel in enumerate(panels) if panel.name.startswith("std")]:
        panels[deviations[0]] = replace(panels[deviations[0]], shows_paths=True)
    has_key = any(np.iscomplexobj(panel.values) for panel in panels)
    count = round(_ARROWS_PER_SQUARE_INCH * inches**2)
    return replace(sheet, arrow_count=count, has_key=has_key), panels


def _with_layout(sheet: Sheet, result: Reconstruction) -> Sheet:
    """Add the sensors or sites. Points that the user listed are drawn, unless far from radials."""
    if result.layout is None:
        return sheet
    (start, end), seen, sensors = ends_in(result.layout), None, None
    unseen = "outside the sensors"
    if "radial_length" in result.details or are_short(start, end):
        seen, unseen = coverage.among_radials(sheet.points, start, end)
    else:
        sensors = np.unique([start, end])
        if step := result.details.get("grid_step"):
            seen = coverage.between(sheet.points, sensors, step)
    seen = seen if seen is not None and seen.any() and not seen.all() else None
    sites = sites_in(result.details)
    return replace(sheet, sensors=sensors, sites=sites, seen=seen, unseen=unseen)


def _panels(
    quantity: Quantity, samples: Named, seen: Mask, result: Reconstruction
) -> Iterator[Panel]:
    factor, unit = 1, readable(result.units.get(quantity.names[0]))
    if quantity.unit == "ratio":
        factor, unit = 100, "%"
    are_changes = bool(result.details.get("changes"))
    parts = [factor * samples[name] for name in quantity.names]
    bars = [factor * samples[name] for name in quantity.std_names if name in samples]
    std = np.sqrt(np.sum(np.square(bars), axis=0)) if bars else None
    least = 0.0 if std is None else float(np.median(std[:, seen]))
    name = quantity.title + _CHANGES * are_changes
    if len(parts) == 2:
        values, are_bars = parts[0] + 1j * parts[1], quantity.order == 2
        if are_bars:  # along the fast axis, which is at half the angle
            values = np.abs(values) * np.exp(0.5j * np.angle(values))
            name += "" if are_changes else ", and its fast axis"
        yield Panel(name, unit, values, _SIZES, _from_zero(values[:, seen], least), are_bars)
        if len(values) > 1 and not (are_changes or are_bars):
            changes = values - values.mean(axis=0)
            least = max(_SHARE_FOR_CHANGES * least, _TINY_RANGE * np.abs(values).max())
            norm = _from_zero(changes[:, seen], least)
            yield Panel(name + _CHANGES, unit, changes, _SIZES, norm)
    else:
        for own, values in zip(quantity.names, parts, strict=True):
            middle = 0.0 if are_changes else None
            norm = _about_the_middle(values[:, seen], _SCALAR_DEVIATIONS * least, middle)
            yield Panel(name if len(parts) == 1 else own, unit, values, "coolwarm", norm)
    if std is not None:
        name = f"std of the {'change in the ' * are_changes}{quantity.title.split()[0]}"
        yield Panel(name, unit, std, "viridis", _from_zero(std[:, seen], _STD_ROOM * least))


def _from_zero(values: NDArray[Any], least: float) -> Normalize:
    return Normalize(0, max(float(np.quantile(np.abs(values), DEVIATION_QUANTILE)), least) or 1.0)


def _about_the_middle(values: Reals, least: float, middle: float | None) -> Normalize:
    low, high = np.quantile(values, [1 - DEVIATION_QUANTILE, DEVIATION_QUANTILE])
    middle = (low + high) / 2 if middle is None else middle
    reach = max(high - middle, middle - low, least, _TINY_RANGE * abs(middle)) or 1.0
    return Normalize(middle - reach, middle + reach)
