"""Warns of the faults of a sinogram that smoothing does not remove."""

import numpy as np

from vectomo._types import Indices, Reals
from vectomo.fans.outliers import outliers_in_rows
from vectomo.hilbert.fan import differences
from vectomo.measurement.rays import Rays, detectors_of, moments_of

# Angles a twelfth of half a turn apart share a detector's fault, but not the field's detail.
_APART = 12
_SHARED, _SURE = 0.05, 6  # the share of the differences' variance, and in standard errors
_HARMLESS = 1e-3  # of the signal
_MOST_DETECTORS_PER_LINE = 4  # of a row; with more, the angles do not share their offsets


def sinogram_outliers(rays: Rays, rows: list[Indices]) -> list[str]:
    """Return a warning of gross outliers, if there are any."""
    longest = max(row.size for row in rows)
    # Short rows repeat their last line.
    lines = np.array([row[np.minimum(np.arange(longest), row.size - 1)] for row in rows])

    def place(k: int, n: int) -> str:
        offset = np.asarray(rays.offset)[lines[k, n]]
        return f"the angle {rays.angle[lines[k, n]]:.4g} and offset {offset:.4g}"

    tables = [values[lines] for values in moments_of(rays).values()]
    return outliers_in_rows(tables, rays.domain, place, "hilbert")


def stripes(
    rays: Rays, rows: list[Indices], offset: Reals, moments: Reals, angles: int
) -> list[str]:
    """Return a warning if some detectors are wrong at all angles, which would give rings.

    `offset` and `moments` are in the unit disc, and half a turn has that many `angles`.
    """
    places, detector = detectors_of(rays)
    if places.size > _MOST_DETECTORS_PER_LINE * max(row.size for row in rows):
        return []
    table = np.zeros((len(moments), len(rows), places.size))
    for position, row in enumerate(rows):
        inner = row[1:-1]
        root = np.sqrt(1 - offset[inner] ** 2)
        steps = differences(moments[:, inner] / root) * root[3:-3]
        table[:, position, detector[inner[3:-3]]] = steps
    lag = max(1, angles // _APART)
    products = table[:, lag:] * table[:, :-lag]
    shared, total = products.sum(axis=(1, 2)), np.sum(table**2, axis=(1, 2))
    chance = np.sqrt(np.sum(products**2, axis=(1, 2)))
    harmless = _HARMLESS**2 * np.sum(moments**2, axis=1).max()
    striped = shared > np.maximum(np.maximum(_SHARED * total, _SURE * chance), harmless)
    if not striped.any():
        return []
    worst = places[products[striped].sum(axis=(0, 1)).argmax()]
    return [
        f"The sinogram has stripes, the strongest at the offset {worst:.4g}. Either detectors are "
        "faulty or not calibrated, or the field ends short of the stated domain. That puts rings "
        "into hilbert's result. The spectral method finds such faults (--method spectral)."
    ]
