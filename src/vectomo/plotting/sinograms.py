"""The measured transforms over direction and offset."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure
from scipy import ndimage

from vectomo._types import Mask, Reals
from vectomo.errors import InputError
from vectomo.geometry.domains import TURN, cross
from vectomo.measurement.rays import Rays, hull_of, moments_of, places_of, usable_values
from vectomo.plotting.canvas import PAGE_WIDTH, TITLE_HEIGHT, colour_bar, new_figure, styled
from vectomo.plotting.rulers import with_unit
from vectomo.units import length_unit, readable, stated_units

_ROWS, _COLUMNS = 280, 720  # pixels along the offset and the direction
_HEIGHT = 3.1  # inches
# A pixel takes the nearest ray's value within 2 pixels plus 4 times the median distance to a ray.
_NEAR_PIXELS, _NEAR_MEDIANS = 2, 4


def sinogram_figure(rays: Rays, *, title: str = "", colour_map: str = "viridis") -> Figure:
    """Draw each transform that has values. Unmeasured lines are white, so the map should not be."""
    images, reach = sinograms(rays)
    measured = [k for k, image in enumerate(images) if np.isfinite(image).any()]
    with styled():
        width = PAGE_WIDTH * (1 + len(measured)) / 3
        figure = new_figure(width, _HEIGHT + TITLE_HEIGHT * bool(title), title)
        panels = figure.subplots(1, len(measured), sharey=True, squeeze=False)[0]
        for k, axes in zip(measured, panels, strict=True):
            limit = np.nanmax(np.abs(images[k])) or 1.0
            painted = axes.imshow(
                images[k],
                colour_map,
                vmin=-limit,
                vmax=limit,
                extent=(0, 360, -reach, reach),
                origin="lower",
                aspect="auto",
                interpolation="none",
            )
            axes.set(title=rf"$I^{k}\mathbf{{f}}$", xlabel=r"direction $\varphi$ (degrees)")
            axes.set_xticks(range(0, 361, 90))
            colour_bar(painted, axes, readable(stated_units(rays.provenance).get(f"I{k}")))
        panels[0].set_ylabel(with_unit("offset from the centre", length_unit(rays.provenance)))
    return figure


def sinograms(rays: Rays) -> tuple[Reals, float]:
    """Return images [transform, offset, direction] of the nearest ray, and the largest offset.

    A ray also gives its line reversed. Pixels whose line misses the arcs, or that lie in a wide
    gap between rays, are NaN. So is the whole image of a transform that was not measured.
    """
    usable = usable_values(rays)
    if not usable.any():
        raise InputError("there is nothing to draw: no ray has a value.")
    centre, places = rays.domain.centre, places_of(rays)
    reach = float(np.abs(rays.domain.boundary(np.linspace(0, TURN, 361)) - centre).max())
    images, meets = np.full((len(usable), _ROWS, _COLUMNS), np.nan), _meets_arcs(rays, reach)
    moments = moments_of(rays).values()
    for k, (image, values, own) in enumerate(zip(images, moments, usable, strict=True)):
        if not own.any():
            continue
        angle = rays.angle[own]
        offset = cross(np.exp(1j * angle), places[own] - centre) / reach
        for sign, direction in ((-1, angle + np.pi), (1, angle)):
            row = np.clip((1 + sign * offset) * _ROWS / 2, 0, _ROWS - 1).astype(int)
            column = np.floor(direction * _COLUMNS / TURN).astype(int) % _COLUMNS
            # Reversal turns the sign of t, and of the direction once for each order of the field.
            image[row, column] = sign ** (len(usable) - 1 + k) * values[own]
        distance, nearest = ndimage.distance_transform_edt(np.isnan(image), return_indices=True)
        typical = np.median(distance[meets] if meets.any() else 0)
        shown = meets & (distance <= _NEAR_PIXELS + _NEAR_MEDIANS * typical)
        image[:] = np.where(shown, image[nearest[0], nearest[1]], np.nan)
    return images, reach


def _meets_arcs(rays: Rays, reach: float) -> Mask:
    """Return which pixels [offset, direction] stand for a line that meets an arc of sensors."""
    hull = hull_of(rays)
    theta = np.exp(1j * (np.arange(_COLUMNS) + 0.5) * TURN / _COLUMNS)
    levels = reach * ((np.arange(_ROWS)[:, None] + 0.5) * 2 / _ROWS - 1)
    meets = np.zeros((_ROWS, _COLUMNS), bool)
    for arc in np.split(hull.outline(), len(hull.arcs)):
        offsets = cross(theta, arc[:, None] - rays.domain.centre)
        meets |= (levels >= offsets.min(axis=0)) & (levels <= offsets.max(axis=0))
    return meets
