"""Recognises the regular sensor-by-direction grid that bukhgeim and hilbert need."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from vectomo._types import Indices, Reals
from vectomo.errors import InputError
from vectomo.fans._grid_kernel import direction_fit, sorted_into_cells
from vectomo.geometry.domains import TURN
from vectomo.geometry.hull import Hull
from vectomo.measurement.rays import (
    Rays,
    complete,
    moments_of,
    require_enough,
    sensors_of,
    sigmas_of,
)

_CURE = "The spectral method takes any set of rays: use it instead (--method spectral)."
_OFF_GRID = 0.25  # of a step between directions: room for angles printed with few digits
_EVEN_SENSORS = 0.02  # of a spacing: nearer to even than this, the rest is rounding
# A ray this many steps from the tangent, or fewer, may be absent. It is one step, with room for
# the rounding of a ray that lies exactly one step away.
_NEAR_TANGENT = 1.01
# A sensor has N / 2 outgoing directions. Its row has this many more columns: one for an odd N, and
# one for a ray along the tangent, which can be listed at both ends of the half turn.
_SPARE_COLUMNS = 2
_SAME_DIRECTION = 1e-7  # radians: closer directions are one line, listed twice
_ROWS_NAMED = 3  # in a message
# The boundary integrals take the sensors to be on the boundary. This fraction of the radius leaves
# room for coordinates printed with three decimals.
_OFF_BOUNDARY = 0.002


@dataclass(frozen=True, eq=False)
class RayGrid:
    """The moments on a regular grid, with a row for each sensor in order along the arc.

    Attributes
    ----------
    hull
        The hull of the arc.
    omega, widths
        The sensors' boundary parameters, and the length of the arc's parameter that each covers.
    directions
        The paper's N: the number of directions in a full turn.
    first_angle
        Each sensor's first outgoing direction. Column n has first_angle + 2 pi n / directions.
    I0, I1, I2
        The moments, with zeros where there is no ray. Only a tensor has I2.
    """

    hull: Hull
    omega: Reals
    widths: Reals
    directions: int
    first_angle: Reals
    I0: Reals
    I1: Reals
    I2: Reals | None = None

    @property
    def moments(self) -> list[Reals]:
        """I0 and I1, and I2 if there is one."""
        return [self.I0, self.I1] if self.I2 is None else [self.I0, self.I1, self.I2]


def recognise(rays: Rays, method: str = "bukhgeim") -> RayGrid:
    """Arrange rays, in any order and pointing in or out, by sensor and direction.

    Parameters
    ----------
    rays
        All moments, from sensors along one arc of the boundary, in evenly spaced directions.
    method
        Who needs the grid, for messages.

    Returns
    -------
    RayGrid
        The values of the outgoing rays. A line that is listed twice gets its mean value.

    Raises
    ------
    InputError
        If the rays do not form such a grid.
    """
    with needed_by(method):
        return _arranged(rays)


class UnfitRaysError(InputError):
    """The rays lack something that a method needs. `needed_by` completes the message."""


@contextmanager
def needed_by(method: str) -> Iterator[None]:
    """Name the method, and the cure, in any `UnfitRaysError` raised within."""
    try:
        yield
    except UnfitRaysError as need:
        raise InputError(f"{method} needs {need}. {_CURE}") from None


def _arranged(rays: Rays) -> RayGrid:
    if rays.offset is not None:
        raise UnfitRaysError("rays from sensors on an arc, but these are given by angle and offset")
    require_every_value(rays)
    require_enough(len(rays))
    _require_on_boundary(rays)
    omega, sensor = sensors_of(rays)
    sensor = np.asarray(sensor, np.int64)
    # Outgoing directions lie within half a turn after the backward tangent.
    backward = np.angle(-rays.domain.tangent(omega))
    fullest = np.bincount(sensor).argmax()
    directions = _count_directions((rays.angle[sensor == fullest] - backward[fullest]) % math.pi)
    step = TURN / directions
    if omega.size * (directions // 2 - _SPARE_COLUMNS) > 2 * len(rays):
        raise _irregular("most sensors have only some of the directions")
    first, worst = direction_fit(rays.angle, sensor, backward, step)
    if worst > _OFF_GRID:
        raise _irregular("the directions are not evenly spaced")
    hull, omega, widths, order = _sensor_rule(Hull.from_sensors(rays.domain, omega), omega)
    hull.require_area()
    width, rows = directions // 2 + _SPARE_COLUMNS, np.argsort(order)
    cells, I2 = (sensor, rows, backward, first, step, width), None
    if rays.I2 is None:
        (I0, I1), count = sorted_into_cells(rays.angle, rays.I0, rays.I1, *cells)
    else:
        (I1, I0), count = sorted_into_cells(rays.angle, rays.I1, rays.I0, *cells)
        I2 = sorted_into_cells(rays.angle, rays.I1, rays.I2, *cells)[0][1]
    _require_no_holes(count, first[order], step, rays, omega)
    return RayGrid(hull, omega, widths, directions, (backward + first)[order], I0, I1, I2)


def _irregular(reason: str) -> UnfitRaysError:
    return UnfitRaysError(f"a regular sensor-by-direction grid, but {reason}")


def require_every_value(rays: Rays) -> None:
    """Refuse rays of which one lacks its line, a moment or a stated deviation."""
    # A sum is finite only if all its terms are, and is the quickest way to ask.
    columns = rays.x, rays.y, rays.angle, *moments_of(rays).values(), *sigmas_of(rays)
    with np.errstate(invalid="ignore"):
        if all(np.isfinite(column.sum()) for column in columns if column is not None):
            return
    moments = moments_of(rays)
    for name, values in moments.items():
        if np.isnan(values).all():
            others = " and ".join(other for other in moments if other != name)
            raise UnfitRaysError(f"{name} as well as {others}, but these rays have no {name}")
    rows = np.flatnonzero(~complete(rays))
    if rows.size:
        listed = "; ".join(
            f"row {row + 1} (x={rays.x[row]:g}, y={rays.y[row]:g}, angle={rays.angle[row]:g})"
            for row in rows[:_ROWS_NAMED]
        )
        raise UnfitRaysError(
            f"every ray, but {rows.size:,} have NaN or empty values: {listed}"
            f"{' and more' if rows.size > _ROWS_NAMED else ''}"
        )


def _require_on_boundary(rays: Rays) -> None:
    moves = (rays.x[1:] != rays.x[:-1]) | (rays.y[1:] != rays.y[:-1])
    rows = np.append(0, 1 + np.flatnonzero(moves))
    miss = np.abs(rays.domain.locate(rays.x[rows] + 1j * rays.y[rows])[1] - 1)
    if miss.max() > _OFF_BOUNDARY:
        row = rows[miss.argmax()]
        raise UnfitRaysError(
            f"sensors within {_OFF_BOUNDARY:.1%} of the boundary, but the one at "
            f"({rays.x[row]:g}, {rays.y[row]:g}) in row {row + 1} is off it by {miss.max():.2%} "
            "of the radius"
        )


def _count_directions(swept: Reals) -> int:
    """N, from the directions of one sensor, in which a line may be listed twice."""
    gaps = np.diff(np.sort(swept))
    # Even if every line is listed twice, the upper quartile of the gaps is a whole step.
    if gaps.size < 3 or np.quantile(gaps, 0.75) < _SAME_DIRECTION:
        raise _irregular("no sensor has more than a few directions")
    typical = np.median(gaps[gaps > np.quantile(gaps, 0.75) / 2])
    return round(TURN * np.rint(gaps / typical).sum() / gaps.sum())


def _require_no_holes(count: Indices, offset: Reals, step: float, rays: Rays, omega: Reals) -> None:
    """Rays within a step of the tangent may be absent: they hardly enter the domain."""
    sensor, column = np.divmod(np.flatnonzero(count == 0), count.shape[1])
    from_normal = np.abs(offset[sensor] + step * column - math.pi / 2)
    holes = sensor[from_normal < math.pi / 2 - _NEAR_TANGENT * step]
    if holes.size:
        place = rays.domain.boundary(omega[holes[:1]])[0]
        raise _irregular(
            f"{holes.size:,} rays are missing from it, for instance at the sensor "
            f"({place.real:g}, {place.imag:g})"
        )


def _sensor_rule(hull: Hull, omega: Reals) -> tuple[Hull, Reals, Reals, Indices]:
    """The midpoint rule that the sensors make on their arc, and their order along it."""
    if len(hull.arcs) > 1 or omega.size < 3:
        raise _irregular(f"its {omega.size} sensors do not lie along one unbroken arc")
    start = omega[0] if hull.is_whole else hull.arcs[0][0]
    omega = start + (omega - start) % TURN
    order = np.argsort(omega)
    omega = omega[order]
    index = np.arange(omega.size) - (omega.size - 1) / 2
    spacing = TURN / omega.size if hull.is_whole else index @ omega / (index @ index)
    even = omega.mean() + spacing * index
    if np.abs(even - omega).max() < _EVEN_SENSORS * spacing:
        omega = even
    if hull.is_whole:
        beyond = omega[-1] - TURN, omega[0] + TURN
    else:
        beyond = 2 * omega[0] - omega[1], 2 * omega[-1] - omega[-2]
    padded = np.concatenate([beyond[:1], omega, beyond[1:]])
    ends = (padded[1:] + padded[:-1]) / 2
    if not hull.is_whole:
        hull = Hull(hull.domain, ((float(ends[0]), float(ends[-1])),))
    return hull, omega, np.diff(ends), order
