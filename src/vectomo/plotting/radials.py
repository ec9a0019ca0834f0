"""Radial velocities: a map for each site."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from vectomo.errors import InputError
from vectomo.measurement.paths import Paths, complete, distinct_paths, ends_of, lengths_of
from vectomo.plotting.canvas import TITLE_HEIGHT, colour_bar, new_figure, styled
from vectomo.plotting.paths import median_rows
from vectomo.plotting.rulers import Rulers, with_unit
from vectomo.plotting.sheet import Sheet
from vectomo.units import field_unit

_MOST_PANELS, _COLUMNS = 12, 4  # more sites share one panel
_INCHES = 3.0
_QUANTILE = 0.98  # the colours' range, which a few wild values must not set


def sites_in(notes: Mapping[str, Any]) -> dict[str, complex]:
    """Return the places of the sites that a provenance or a result's details name."""
    return {str(name): complex(*place) for name, place in (notes.get("sites") or {}).items()}


def radials_figure(paths: Paths, *, title: str = "") -> Figure:
    """Draw a dot for each radial, in the colour of its median velocity over time."""
    if paths.I0 is None or not (usable := complete(paths)).any():
        raise InputError("there is nothing to draw: no radial has all its values.")
    is_record = paths.frame is not None and np.unique(paths.frame[usable]).size > 1
    paths = paths[usable][median_rows(paths.I0[usable], distinct_paths(paths[usable])[1])]
    assert paths.I0 is not None
    (start, end), velocity = ends_of(paths), paths.I0 / lengths_of(paths)[0]
    places, sites = (start + end) / 2, sites_in(paths.provenance)
    labels = np.full(len(paths), "") if paths.source is None else paths.source
    label = "velocity along the azimuth"
    if sites.keys() >= set(names := np.unique(labels).tolist()):
        outwards = places - np.array([sites[name] for name in labels.tolist()])
        velocity = velocity * np.sign((outwards.conj() * (end - start)).real)
        label = "velocity away from the site"
    label = with_unit("median " * is_record + label, field_unit(paths.provenance))
    groups = {name: labels == name for name in names} if len(names) <= _MOST_PANELS else {"": ...}
    sheet = Sheet(places, rulers=Rulers.of(paths.provenance), sites=sites, inches=_INCHES)
    limit = float(np.quantile(np.abs(velocity), _QUANTILE)) or 1.0
    rows = math.ceil(len(groups) / _COLUMNS)
    columns = math.ceil(len(groups) / rows)
    style: dict[str, Any] = {"norm": Normalize(-limit, limit), "cmap": "coolwarm", "linewidths": 0}
    with styled():
        height = rows * (_INCHES * sheet.aspect + 0.4) + 0.5 + TITLE_HEIGHT * bool(title)
        figure = new_figure(columns * _INCHES + 1.8, height, title)
        panels = [figure.add_subplot(rows, columns, k + 1) for k in range(len(groups))]
        for axes, (name, own) in zip(panels, groups.items(), strict=True):
            x, y = places[own].real, places[own].imag
            size = float(np.clip(8000 / x.size, 1, 12))
            painted = axes.scatter(x, y, size, velocity[own], rasterized=True, **style)
            sheet.outline(axes)
            axes.set_title(name, parse_math=False)
            axes.label_outer()
        colour_bar(painted, panels, label, extend="both")
    return figure
