"""Turns the rays of sensors on an arc into fans."""

import math

import numpy as np

from vectomo._types import Reals
from vectomo.fans.grid import RayGrid
from vectomo.geometry.domains import TURN
from vectomo.geometry.hull import Hull
from vectomo.hilbert import fan
from vectomo.hilbert._resampling_kernel import resample
from vectomo.hilbert.chart import Chart, moved, round_moments

_GRAZING = 0.49  # of a step: a ray nearer to the tangent has more noise than news
_MAY_BE_ABSENT = 1.02  # steps from the tangent
_WRAPPED = 3  # rays that continue a fan beyond each tangent
# On a long domain the chart crowds some rays together. More directions keep all of them in use.
_MOST_CROWDING = 3


def fans_of_sensors(grid: RayGrid) -> fan.Fans:
    """Return the fans."""
    count, step = grid.directions // 2, TURN / grid.directions
    fan.require_enough_to_differentiate(grid.omega.size, "sensors", count, "rays from each")
    chart = Chart.of(grid.hull.domain)
    psi = fan.midpoints(round(count * min(chart.aspect, _MOST_CROWDING)))
    backward = np.angle(-grid.hull.domain.tangent(grid.omega))
    first = (grid.first_angle - backward + math.pi) % TURN - math.pi
    centred = _about_the_centre(grid)
    given = np.stack(centred, axis=1)
    moments = np.empty((given.shape[1], len(given), psi.size))
    # In batches, so that the arrays stay in the cache.
    for batch in np.array_split(np.arange(len(given)), 1 + moments[0].size // 20_000):
        wanted, start, rate = _in_original(chart, grid.omega[batch], psi)
        for k, targets in zip(batch, wanted, strict=True):
            moments[:, k] = resample(*_through_tangents(given[k], first[k], step), targets)
        moments[:, batch] = round_moments(moments[:, batch], start, rate)

    noise = np.array(
        [fan.by_sector(fan.differences(each[:, 1 : count - 1]) ** 2) for each in centred]
    )
    variance = _round_variance(chart, grid.omega, noise, psi.size / count)
    hull, resolved = Hull(chart.round, grid.hull.arcs), count / 2.5 / math.sqrt(chart.aspect)
    return fan.Fans(chart, hull, grid.omega, moments, variance, resolved)


def _about_the_centre(grid: RayGrid) -> list[Reals]:
    """Moments about a distant origin would vary far faster than the field."""
    centre = grid.hull.domain.centre
    if centre == 0:
        return grid.moments
    turns = np.exp(1j * TURN / grid.directions * np.arange(grid.I0.shape[1]))
    return moved(
        grid.moments, np.outer(np.exp(1j * grid.first_angle) * np.conj(centre), turns).real
    )


def _in_original(chart: Chart, omega: Reals, psi: Reals) -> tuple[Reals, Reals, Reals]:
    """For rays of the round domain: the original psi, and the start and rate of the original t."""
    backward = -chart.round.tangent(omega)[:, None]
    e = backward / np.abs(backward) * np.exp(1j * psi)
    offset = (chart.round.boundary(omega)[:, None] * e.conj()).imag
    return np.angle(chart.stretch(e) * chart.stretch(backward).conj()), *chart.of_lines(e, offset)


def _through_tangents(values: Reals, first: float, step: float) -> tuple[Reals, Reals]:
    """A fan's angles and values, continued as signed integrals. At a tangent they are zero."""
    low, high = math.ceil(_GRAZING - first / step), math.floor((math.pi - first) / step - _GRAZING)
    low = max(low, 0)
    if first + low * step < _MAY_BE_ABSENT * step and not values[:, low].any():
        low += 1
    if math.pi - first - high * step < _MAY_BE_ABSENT * step and not values[:, high].any():
        high -= 1
    psi, values = first + step * np.arange(low, high + 1), values[:, low : high + 1]
    signs = (-1.0) ** (len(values) + np.arange(len(values)))[:, None]
    before, after = signs * values[:, -_WRAPPED:], signs * values[:, :_WRAPPED]
    nodes = psi[-_WRAPPED:] - math.pi, [0], psi, [math.pi], psi[:_WRAPPED] + math.pi
    return np.concatenate(nodes), np.concatenate([before, 0 * signs, values, 0 * signs, after], 1)


def _round_variance(chart: Chart, omega: Reals, noise: Reals, crowding: float) -> Reals:
    """The noise by sector in the round domain. The moments' are taken as independent."""
    order, sectors = len(noise) - 1, noise.shape[2]
    psi, start, rate = _in_original(chart, omega, fan.midpoints(sectors))
    noise = np.take_along_axis(noise, (psi[None] * sectors / math.pi).astype(int), axis=2)
    # One measured ray stands for this many of a fan's.
    spread = np.maximum(crowding * (rate / chart.scale) ** 2, 1)
    return spread * np.array(
        [
            rate ** (2 * (order - 1 - k))
            * sum((math.comb(k, j) * start ** (k - j)) ** 2 * noise[j] for j in range(k + 1))
            for k in range(order + 1)
        ]
    )
