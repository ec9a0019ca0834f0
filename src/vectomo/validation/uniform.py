"""The plainest rival of a map: a field that is the same everywhere, fitted by least squares."""

import numpy as np

from vectomo._types import Indices, Mask, Reals
from vectomo.geometry.domains import Ellipse, dot
from vectomo.measurement.paths import Paths, ends_of, lengths_of
from vectomo.measurement.rays import MOMENTS, Rays, places_of

_UNSEEN = 1e-9  # a combination of components with a smaller share of the data is left at zero
_SHRINKAGE = 0.01  # in rows: it keeps a frame of one or two rows from being singular


def responses(data: Rays | Paths, column: str, has_flow: bool) -> Reals:
    """Return what each row measures of each component of a uniform field, [row, component]."""
    if isinstance(data, Rays):
        return _of_rays(data, MOMENTS.index(column))
    start, end = ends_of(data)
    length, horizontal = lengths_of(data)
    chord = horizontal * np.exp(1j * np.angle(end - start))
    flow = [chord.real, chord.imag] if has_flow else []
    return np.column_stack([*flow, length] if column == "travel_time" else flow)


def uniform_predictions(
    design: Reals, measured: Reals, trusted: Mask, fold: Indices, frame: Indices
) -> tuple[Reals, Reals]:
    """Predict each fold from the trusted rows of the others: as steady, and frame by frame."""
    steady, changing = np.full((2, fold.size), np.nan)
    for k in range(fold.max() + 1):
        hidden, shown = fold == k, trusted & (fold != k)
        given = design[shown]
        mean = np.linalg.lstsq(given, measured[shown], rcond=_UNSEEN)[0]
        steady[hidden] = design[hidden] @ mean

        size = frame.max() + 1, design.shape[1]
        normal, pull = np.zeros((*size, size[1])), np.zeros(size)
        np.add.at(normal, frame[shown], given[:, :, None] * given[:, None])
        np.add.at(pull, frame[shown], given * (measured[shown] - given @ mean)[:, None])
        normal += _SHRINKAGE * normal.sum(axis=0) / max(len(given), 1)
        departures = (np.linalg.pinv(normal, _UNSEEN) @ pull[..., None])[..., 0]
        changing[hidden] = steady[hidden] + np.sum(design[hidden] * departures[frame[hidden]], 1)
    return steady, changing


def _of_rays(rays: Rays, power: int) -> Reals:
    assert isinstance(rays.domain, Ellipse)  # only spectral predicts rays
    theta = np.exp(1j * rays.angle)
    with np.errstate(invalid="ignore"):
        exits = rays.domain.exit_points(rays.angle, dot(places_of(rays), 1j * theta))
    last = dot(exits, theta)
    first = last - rays.domain.path_length(exits, theta)
    moment = np.nan_to_num(last ** (power + 1) - first ** (power + 1)) / (power + 1)
    cos, sin = theta.real, theta.imag
    along = [cos, sin] if rays.I2 is None else [cos**2, 2 * cos * sin, sin**2]
    return moment[:, None] * np.column_stack(along)
