"""Simulated measurements on the paths between sensors, by Gauss-Legendre quadrature."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vectomo import limits
from vectomo._types import Complexes, Field, Indices, Progress, Reals, no_progress
from vectomo.errors import InputError, warn
from vectomo.fields.gridded import GriddedField
from vectomo.fields.measures import rms
from vectomo.fields.phantoms import phantom
from vectomo.fields.sampling import sample
from vectomo.measurement.paths import Paths

Speed = float | Callable[[Any, Any], Any]

_DEFAULT_NODES = 32  # exact to rounding for the phantoms
_MOST_DEFAULT_NODES = 512  # two per cell across a grid of 256 cells
_POINTS_PER_BATCH = 16_000  # a field's temporaries stay in the cache
_CHECKED_PATHS = 200  # integrated again with twice the nodes
_UNRESOLVED = 0.01  # the relative error of the quadrature that deserves a warning


def simulate_paths(
    field: Field | str,
    x: ArrayLike,
    y: ArrayLike,
    *,
    speed: Speed | None = None,
    frames: int | None = None,
    drift: tuple[float, float] = (0.0, 0.0),
    noise: float = 0.0,
    seed: int = 0,
    labels: ArrayLike | None = None,
    pairs: ArrayLike | None = None,
    nodes: int | None = None,
    progress: Progress = no_progress,
) -> Paths:
    r"""Measure a field along the straight paths between sensors.

    Parameters
    ----------
    field : callable or str
        A callable (x, y) -> (f1, f2), or a phantom's name.
    x, y : array_like
        The sensors' positions.
    speed : float or callable, optional
        The signal's speed in the medium at rest: a number, or a callable (x, y) -> speed.
        With it the result holds travel times, and without it I0.
    frames : int, optional
        The number of frames, which are numbered from 0. By default there is no frame column.
    drift : (float, float)
        How far the pattern of the field and the speed moves from one frame to the next. By
        default it is steady, and the frames differ only in their noise.
    noise : float
        The relative L2 level of independent uniform noise: relative to I0, or to the travel
        times' departure from those at the mean speed.
    seed : int
        The seed of the noise.
    labels : array_like, optional
        The sensors' names, for the columns `source` and `receiver`. By default 0, 1, 2, ...
    pairs : array_like of shape (paths, 2), optional
        The positions in `x` and `y` of each path's source and receiver. By default every
        sensor sends to every other.
    nodes : int, optional
        Gauss-Legendre nodes per path. By default 32, or two per cell of a gridded field.
    progress : callable, optional
        Called with the name of the stage and the fraction done.

    Returns
    -------
    Paths
        One row per frame and path, frame by frame.

    Notes
    -----
    With :math:`\theta` the path's unit direction, :math:`s` the length along it and :math:`c`
    the speed, I0 and the travel time are

    .. math:: I^0 = \int \theta \cdot f \, ds, \qquad t = \int \frac{ds}{c + \theta \cdot f}.
    """
    provenance: dict[str, object] = {"field": field} if isinstance(field, str) else {}
    field = phantom(field) if isinstance(field, str) else field
    if not callable(field):
        raise InputError("the field must be a callable (x, y) -> (f1, f2) or a phantom's name.")
    if speed is not None and not callable(speed):
        provenance["speed"] = limits.check_number("speed", speed)
    if limits.check_number("noise", noise, allow_zero=True) > 1:
        raise InputError(f"noise levels are fractions, not {noise:g}: write 0.06 for 6%.")
    rng = np.random.default_rng(limits.check_count("seed", seed, 0, limits.MAX_SEED))
    sensors, names = _sensors(x, y, labels)
    source, receiver = _pairs(sensors, names, pairs)
    count = 1 if frames is None else limits.check_count("frames", frames, 1, limits.MAX_PATH_ROWS)
    limits.check_size("rows of paths", count * source.size, limits.MAX_PATH_ROWS)
    step = _drift(drift)
    shifts = step * np.arange(count if step else 1)
    start, end = sensors[source], sensors[receiver]
    if isinstance(field, GriddedField):
        _require_on_grid(field, sensors - shifts[[0, -1], None])
    if nodes is None:
        nodes = _default_nodes(field, float(np.abs(end - start).max()))
    nodes = limits.check_count("nodes", nodes, 1, limits.MAX_QUADRATURE_NODES)

    moved = (start - shifts[:, None]).ravel(), (end - shifts[:, None]).ravel()
    values = _integrals(field, speed, *moved, nodes, progress).reshape(shifts.size, -1)
    values = np.broadcast_to(values, (count, source.size))
    lengths = np.abs(end - start)
    signal = rms(values if speed is None else values - lengths * values.mean() / lengths.mean())
    some = slice(None, None, math.ceil(source.size / _CHECKED_PATHS))
    finer = _integrals(field, speed, start[some], end[some], 2 * nodes + 1, no_progress)
    # A gradient may leave I0 zero, and then only rounding error is left to compare.
    rounding = 1e-12 * (rms(values) + rms(lengths) * rms(sample(field, sensors)) * (speed is None))
    if rms(finer - values[0, some]) > _UNRESOLVED * signal + rounding:
        warn(f"{nodes} quadrature nodes per path do not resolve this field. Use more (--nodes).")
    if noise:
        draw = rng.uniform(-1, 1, values.shape)
        values = values + draw * (noise * signal / rms(draw))
        provenance.update(noise=float(noise), seed=int(seed))
    return Paths(
        *(start.real, start.imag, end.real, end.imag),
        I0=values if speed is None else None,
        travel_time=None if speed is None else values,
        frame=None if frames is None else np.arange(count)[:, None],
        source=names[source],
        receiver=names[receiver],
        provenance={**provenance, "sensors": sensors.size, "nodes": nodes},
    )


def _integrals(
    field: Field, speed: Speed | None, start: Complexes, end: Complexes, nodes: int, tell: Progress
) -> Reals:
    """Return I0 for each path, or its travel time if there is a speed."""
    abscissae, weights = np.polynomial.legendre.leggauss(nodes)
    values, size = np.empty(start.size), max(1, _POINTS_PER_BATCH // nodes)
    for first in range(0, start.size, size):
        tell("integrating along the paths", first / start.size)
        batch = slice(first, first + size)
        chord = (end[batch] - start[batch])[:, None]
        points = start[batch, None] + chord * (1 + abscissae) / 2
        integrand = (sample(field, points) * np.conj(chord) / np.abs(chord)).real
        _require(np.isfinite(integrand), points, "the field is not finite")
        if speed is not None:
            at_rest = speed(points.real, points.imag) if callable(speed) else speed
            over_ground = integrand + at_rest
            moving = np.isfinite(over_ground) & (over_ground > 0)
            _require(moving, points, "the signal's speed must exceed the flow's, and does not")
            integrand = 1 / over_ground
        values[batch] = (integrand * weights * np.abs(chord) / 2).sum(axis=1)
    return values


def _require(holds: Any, points: Complexes, complaint: str) -> None:
    if not holds.all():
        point = points[~holds][0]
        raise InputError(f"{complaint} at ({point.real:g}, {point.imag:g}), on a path.")


def _sensors(x: ArrayLike, y: ArrayLike, labels: ArrayLike | None) -> tuple[Complexes, Any]:
    """Return the positions as x + iy, and the names."""
    try:
        xs, ys = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
    except (TypeError, ValueError):
        raise InputError("the sensors' x and y must be arrays of numbers of one shape.") from None
    if xs.size < 2 or not np.isfinite([xs, ys]).all():
        raise InputError("paths need at least two sensors, each with a finite x and y.")
    names = np.arange(xs.size) if labels is None else np.ravel(labels)
    if names.size != xs.size:
        raise InputError(f"there are {names.size} labels for {xs.size} sensors.")
    return (xs + 1j * ys).ravel(), names


def _pairs(sensors: Complexes, names: Any, pairs: ArrayLike | None) -> tuple[Indices, Indices]:
    """Return the number of each path's source and of its receiver."""
    if pairs is None:
        limits.check_size("paths", sensors.size * (sensors.size - 1), limits.MAX_PATHS)
        pairs = np.argwhere(~np.eye(sensors.size, dtype=bool))
    table = np.asarray(pairs)
    shaped = table.ndim == 2 and table.shape[1] == 2 and table.size and table.dtype.kind in "iu"
    if not shaped or table.min() < 0 or table.max() >= sensors.size:
        raise InputError(
            f"pairs must have rows of two whole numbers from 0 to {sensors.size - 1}: "
            "a source and a receiver."
        )
    source, receiver = table.T
    for k in np.flatnonzero(sensors[source] == sensors[receiver])[:1]:
        raise InputError(
            f"sensors {names[source[k]]} and {names[receiver[k]]} stand at the same place, so "
            "the ends of their path coincide. Leave one of them out."
        )
    return source, receiver


def _drift(drift: Any) -> complex:
    try:
        along_x, along_y = np.asarray_chkfinite(drift, float)
        return complex(along_x, along_y)
    except (TypeError, ValueError):
        raise InputError(f"drift must be a pair of numbers, not {drift!r}.") from None


def _require_on_grid(field: GriddedField, points: Complexes) -> None:
    """Refuse points that are more than one cell beyond the grid."""
    for axis, reach in ((field.x, points.real), (field.y, points.imag)):
        slack = np.diff(axis).max()
        if reach.min() < axis[0] - slack or reach.max() > axis[-1] + slack:
            raise InputError(
                f"the sensors reach beyond the field's grid (x from {field.x[0]:g} to "
                f"{field.x[-1]:g}, y from {field.y[0]:g} to {field.y[-1]:g}). Place them inside "
                "it, with room for any drift."
            )


def _default_nodes(field: Field, longest: float) -> int:
    if not isinstance(field, GriddedField):
        return _DEFAULT_NODES
    cell = min(np.median(np.diff(axis)) for axis in (field.x, field.y))
    return int(np.clip(math.ceil(2 * longest / cell), _DEFAULT_NODES, _MOST_DEFAULT_NODES))
