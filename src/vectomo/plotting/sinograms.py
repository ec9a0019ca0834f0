"""The two transforms over direction and offset."""

import numpy as np
from matplotlib.figure import Figure
from scipy import ndimage

from vectomo._types import Reals
from vectomo.errors import InputError
from vectomo.geometry.domains import TURN, cross
from vectomo.measurement.rays import Rays, complete, hull_of, places_of
from vectomo.plotting.canvas import new_figure, styled

_ROWS, _COLUMNS = 280, 720


def sinogram_figure(rays: Rays, *, title: str = "", colour_map: str = "viridis") -> Figure:
    """Unmeasured lines are white, so the colour map should hold no white."""
    images, reach = sinograms(rays)
    with styled():
        figure = new_figure(10, 3.1 + 0.25 * bool(title), title)
        panels = figure.subplots(1, 2, sharey=True)
        for k, (axes, image) in enumerate(zip(panels, images, strict=True)):
            limit = np.nanmax(np.abs(image)) or 1.0
            painted = axes.imshow(
                image,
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
            figure.colorbar(painted, ax=axes, pad=0.02)
        panels[0].set_ylabel("offset from the centre")
    return figure


def sinograms(rays: Rays) -> tuple[Reals, float]:
    """Images [transform, offset, direction] of the nearest ray, and the largest offset.

    A ray also gives its line reversed. Pixels whose line misses the arcs, or that lie in a wide
    gap between rays, are NaN.
    """
    usable = complete(rays)
    if not usable.any():
        raise InputError("there is nothing to draw: no ray has all its values.")
    hull, centre = hull_of(rays), rays.domain.centre
    reach = float(np.abs(rays.domain.boundary(np.linspace(0, TURN, 361)) - centre).max())
    angle = rays.angle[usable]
    offset = cross(np.exp(1j * angle), places_of(rays)[usable] - centre) / reach
    images = np.full((2, _ROWS, _COLUMNS), np.nan)
    for sign, direction in ((-1, angle + np.pi), (1, angle)):
        row = np.clip((1 + sign * offset) * _ROWS / 2, 0, _ROWS - 1).astype(int)
        column = np.floor(direction * _COLUMNS / TURN).astype(int) % _COLUMNS
        images[:, row, column] = sign * rays.I0[usable], rays.I1[usable]

    theta = np.exp(1j * (np.arange(_COLUMNS) + 0.5) * TURN / _COLUMNS)
    levels = reach * ((np.arange(_ROWS)[:, None] + 0.5) * 2 / _ROWS - 1)
    meets = np.zeros((_ROWS, _COLUMNS), bool)
    for arc in np.split(hull.outline(), len(hull.arcs)):
        offsets = cross(theta, arc[:, None] - centre)
        meets |= (levels >= offsets.min(axis=0)) & (levels <= offsets.max(axis=0))
    distance, nearest = ndimage.distance_transform_edt(np.isnan(images[0]), return_indices=True)
    shown = meets & (distance <= 2 + 4 * np.median(distance[meets] if meets.any() else 0))
    return np.where(shown, images[:, nearest[0], nearest[1]], np.nan), reach
