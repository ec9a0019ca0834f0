"""The picture of a validation: predictions, their misses against the bars, and where they fall."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection, LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from vectomo._types import Complexes, Indices, Reals
from vectomo.fields.measures import BAND
from vectomo.measurement.paths import Paths, ends_of
from vectomo.measurement.rays import Rays, sensors_of
from vectomo.plotting.canvas import TITLE_HEIGHT, colour_bar, new_figure, styled
from vectomo.plotting.rulers import Rulers, with_unit
from vectomo.plotting.sheet import Sheet
from vectomo.validation.folds import are_radials
from vectomo.validation.pairs import directed_paths
from vectomo.validation.scores import Scores, Validation

_PANEL = 3.9, 3.6  # inches
_MOST_DOTS, _MOST_LINES = 5000, 1500
_WIDEST = 5  # standard deviations; larger misses are counted in the outermost bins
_INSIDE, _OUTSIDE = "#2f6fae", "#d1495b"


def validation_figure(validation: Validation, *, title: str = "") -> Figure:
    """Draw one row of panels for each measured quantity."""
    has_changes = any(scores.change_miss is not None for scores in validation.scores.values())
    shape = (2, 2) if has_changes else (len(validation.scores), 3)
    with styled():
        width, height = shape[1] * _PANEL[0], shape[0] * _PANEL[1] + TITLE_HEIGHT * bool(title)
        figure = new_figure(width, height, title)
        figure.set_layout_engine("constrained")
        rows = figure.subplots(*shape, squeeze=False).reshape(len(validation.scores), -1)
        for (name, scores), panels in zip(validation.scores.items(), rows, strict=True):
            ratio = (scores.measured - scores.predicted) / scores.sigma
            _draw_predictions(panels[0], name.replace("_", " "), scores, ratio)
            if has_changes:
                _draw_changes(panels[1], scores)
            _draw_ratios(panels[-2], ratio[scores.scored], scores.covered)
            data, own = validation.data[scores.scored], ratio[scores.scored]
            if isinstance(data, Rays):
                _draw_by_sensor(panels[-1], data, own)
            else:
                _draw_by_path(panels[-1], data, own)
    return figure


def _draw_predictions(axes: Axes, name: str, scores: Scores, ratio: Reals) -> None:
    """The uniform field is taken away, since it would put any prediction on the diagonal."""
    rows = _some(np.flatnonzero(scores.scored), _MOST_DOTS)
    x, y = ((values - scores.uniform)[rows] for values in (scores.predicted, scores.measured))
    _scatter(axes, x, y, np.where(np.abs(ratio[rows]) <= BAND, _INSIDE, _OUTSIDE), scores.unit)
    misses = f"miss {scores.miss:.3g}, uniform {scores.uniform_miss:.3g}"
    axes.set_title(f"{name} less a uniform field's\n{misses}")


def _draw_changes(axes: Axes, scores: Scores) -> None:
    x, y = scores.changes_of(scores.predicted), scores.changes_of(scores.measured)
    rows = _some(np.flatnonzero(np.isfinite(x)), _MOST_DOTS)
    _scatter(axes, x[rows], y[rows], np.full(rows.size, "0.25"), scores.unit)
    misses = f"miss {scores.change_miss:.3g}, uniform {scores.uniform_change_miss:.3g}"
    axes.set_title(f"changes from frame to frame\n{misses}")


def _scatter(axes: Axes, x: Reals, y: Reals, colours: Reals, unit: str | None) -> None:
    size = float(np.clip(200 / np.sqrt(x.size), 3, 20))
    axes.scatter(x, y, size, list(colours), linewidths=0, alpha=0.7, rasterized=True)
    axes.axline((0, 0), slope=1, color="black", linewidth=0.6)
    reach = 1.1 * float(np.quantile(np.abs([x, y]), 0.999)) or 1.0
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach))
    axes.set(xlabel=with_unit("predicted", unit), ylabel=with_unit("measured", unit))
    axes.ticklabel_format(scilimits=(-2, 4), useMathText=True)
    axes.locator_params(nbins=5)


def _draw_ratios(axes: Axes, ratio: Reals, covered: float) -> None:
    step = BAND / (5 if ratio.size > 500 else 2)
    edges = step * np.arange(-round(_WIDEST / step), round(_WIDEST / step) + 1)
    density = np.histogram(ratio.clip(edges[0], edges[-1]), edges, density=True)[0]
    middles = edges[:-1] + step / 2
    axes.bar(middles, density, step, color=np.where(np.abs(middles) < BAND, _INSIDE, _OUTSIDE))
    z = np.linspace(edges[0], edges[-1], 200)
    axes.plot(z, np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi), "k", linewidth=1, label="as stated")
    axes.legend(loc="upper right", handlelength=1)
    axes.set(xlabel="miss / standard deviation", yticks=[], xlim=(edges[0], edges[-1]))
    axes.set_title(f"{covered:.1%} inside the 95% band")


def _draw_by_sensor(axes: Axes, rays: Rays, ratio: Reals) -> None:
    if rays.offset is None:
        (angles, group), label = sensors_of(rays), "sensor's place on the boundary (degrees)"
    else:
        (angles, group), label = np.unique(rays.angle, return_inverse=True), "view (degrees)"
    axes.plot(np.degrees(angles), _sizes(ratio, group), ".", color=_INSIDE, markersize=3)
    axes.axhline(1, color="black", linewidth=0.6)
    axes.set(xlabel=label, ylabel="miss / standard deviation", title="where it misses")
    axes.set_ylim(0, max(2, axes.get_ylim()[1]))


def _draw_by_path(axes: Axes, paths: Paths, ratio: Reals) -> None:
    are_points = are_radials(paths)
    path = directed_paths(paths, are_points)
    sizes, first = _sizes(ratio, path), np.unique(path, return_index=True)[1]
    start, end = (ends[first] for ends in ends_of(paths))
    some = _some(np.arange(sizes.size), _MOST_DOTS if are_points else _MOST_LINES)
    some = some[np.argsort(sizes[some])]  # the largest misses lie on top
    style: dict[str, Any] = {"cmap": "YlOrRd", "norm": Normalize(0, 3), "rasterized": True}
    painted: Collection
    if are_points:
        painted = axes.scatter(start[some].real, start[some].imag, 5, sizes[some], **style)
    else:
        width = float(np.clip(12 / np.sqrt(some.size), 0.4, 2))
        lines = _segments(start[some], end[some])
        painted = axes.add_collection(
            LineCollection(lines, array=sizes[some], linewidths=width, **style)
        )
    sensors = np.unique(np.append(start, end))
    rulers = Rulers.of(paths.provenance)
    Sheet(sensors, sensors=None if are_points else sensors, rulers=rulers).outline(axes)
    axes.set_title("where it misses")
    colour_bar(painted, axes, "miss / standard deviation", extend="max")


def _sizes(ratio: Reals, group: Indices) -> Reals:
    return np.sqrt(np.bincount(group, ratio**2) / np.bincount(group))


def _segments(start: Complexes, end: Complexes) -> list[Reals]:
    return list(np.stack([start.real, start.imag, end.real, end.imag], axis=1).reshape(-1, 2, 2))


def _some(rows: Indices, most: int) -> Indices:
    return np.random.default_rng(0).permutation(rows)[:most]
