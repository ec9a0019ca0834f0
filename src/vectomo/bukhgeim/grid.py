"""Recognises the regular sensor-by-direction grid that the paper's algorithm needs."""

import math
from dataclasses import dataclass

import numpy as np

from vectomo._types import Indices, Reals
from vectomo.errors import InputError
from vectomo.geometry.domains import TURN
from vectomo.geometry.hull import Hull
from vectomo.measurement.rays import Rays, complete, hull_of, require_enough, sensors_of

_CURE = "The spectral method takes any set of rays: use it instead (--method spectral)."
_OFF_GRID = 0.25  # of a step between directions: room for angles printed with few digits
_EVEN_SENSORS = 0.02  # of a spacing: nearer to even than this, the rest is rounding


@dataclass(frozen=True, eq=False)
class RayGrid:
    """Column n of a sensor's row is its outgoing direction first_angle + 2 pi n / directions."""

    hull: Hull
    omega: Reals
    widths: Reals
    directions: int
    first_angle: Reals
    I0: Reals
    I1: Reals


def recognise(rays: Rays) -> RayGrid:
    """Arrange rays, in any order and pointing in or out, by sensor and direction."""
    _require_complete(rays)
    require_enough(len(rays))
    omega, sensor = sensors_of(rays)
    # Outgoing directions lie within half a turn after the backward tangent.
    backward = np.angle(-rays.domain.tangent(omega))
    swept = rays.angle - backward[sensor]
    half_turns = np.floor(swept / math.pi)
    swept -= math.pi * half_turns
    inward = half_turns.astype(np.int64) & 1

    directions = _count_directions(swept[sensor == np.bincount(sensor).argmax()])
    step = TURN / directions
    width = directions // 2 + 2
    if omega.size * (width - 4) > len(rays) * 2:
        raise _irregular("most sensors have only some of the directions")
    offset, column = _align(swept, sensor, omega.size, step)
    cell = sensor * width + column
    count = np.bincount(cell, minlength=omega.size * width).reshape(-1, width)
    _require_no_holes(count, offset, step, rays, omega)
    I0, I1 = (
        np.bincount(cell, values, count.size).reshape(count.shape) / np.maximum(count, 1)
        for values in (np.where(inward, -rays.I0, rays.I0), rays.I1)
    )
    hull, omega, widths, order = _sensor_rule(hull_of(rays), omega)
    return RayGrid(
        hull, omega, widths, directions, (backward + offset)[order], I0[order], I1[order]
    )


def _irregular(reason: str) -> InputError:
    return InputError(f"bukhgeim needs a regular sensor-by-direction grid, but {reason}. {_CURE}")


def _require_complete(rays: Rays) -> None:
    rows = np.flatnonzero(~complete(rays))
    if rows.size:
        listed = "; ".join(
            f"row {row + 1} (x={rays.x[row]:g}, y={rays.y[row]:g}, angle={rays.angle[row]:g})"
            for row in rows[:3]
        )
        raise InputError(
            f"bukhgeim needs every ray, but {rows.size:,} have NaN or empty values: {listed}"
            f"{' and more' if rows.size > 3 else ''}. {_CURE}"
        )


def _count_directions(swept: Reals) -> int:
    """N, from the directions of one sensor, in which a line may be listed twice."""
    gaps = np.diff(np.sort(swept))
    if gaps.size < 3 or np.quantile(gaps, 0.75) < 1e-7:
        raise _irregular("no sensor has more than a few directions")
    typical = np.median(gaps[gaps > np.quantile(gaps, 0.75) / 2])
    return round(TURN * np.rint(gaps / typical).sum() / gaps.sum())


def _align(swept: Reals, sensor: Indices, sensors: int, step: float) -> tuple[Reals, Indices]:
    """Each sensor's first direction, and each ray's number of steps from it."""
    anchor = np.empty(sensors)
    anchor[sensor] = swept
    steps = (swept - anchor[sensor]) / step
    whole = np.rint(steps)
    steps -= whole
    if np.abs(steps).max() > _OFF_GRID:
        raise _irregular("the directions are not evenly spaced")
    lowest = np.full(sensors, np.inf)
    np.minimum.at(lowest, sensor, whole)
    anchor += step * np.bincount(sensor, steps) / np.bincount(sensor)
    before = np.maximum(np.floor(anchor / step), -lowest)
    return anchor - before * step, (whole + before[sensor]).astype(np.int64)


def _require_no_holes(count: Indices, offset: Reals, step: float, rays: Rays, omega: Reals) -> None:
    """Rays within a step of the tangent may be absent: they hardly enter the domain."""
    swept = offset[:, None] + step * np.arange(count.shape[1])
    holes = (count == 0) & (np.abs(swept - math.pi / 2) < math.pi / 2 - 1.01 * step)
    if holes.any():
        place = rays.domain.boundary(omega[holes.any(axis=1)])[0]
        raise _irregular(
            f"{holes.sum():,} rays are missing from it, for instance at the sensor "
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
