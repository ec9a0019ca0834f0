"""Turns a sinogram by angle and offset into the fans of sensors all round its ellipse.

In the unit disc, the ray at psi has the offset cos(psi). The moments are smooth and periodic in the
angle and in psi, even for a field that reaches the boundary.
"""

import math

import numpy as np
from scipy import fft

from vectomo._types import Complexes, Reals
from vectomo.fans.grid import require_every_value
from vectomo.geometry.domains import TURN, cross, dot
from vectomo.geometry.hull import Hull
from vectomo.hilbert import fan, rim
from vectomo.hilbert._resampling_kernel import resample
from vectomo.hilbert.chart import Chart, moved, round_moments
from vectomo.hilbert.sinogram_faults import sinogram_outliers, stripes
from vectomo.hilbert.sinogram_grid import rows_of, slots_of
from vectomo.measurement.rays import Rays, moments_of, require_enough

_ROWS_TRIED = 24  # to choose how the rims are continued
_PER_WAVE_NUMBER = 5  # sensors, and directions in a full turn


def fans_of_sinogram(rays: Rays) -> tuple[fan.Fans, list[str]]:
    """Return the fans, and warnings of faults."""
    chart = Chart.of(rays.domain)
    e, offset = _round_lines(chart, rays)
    inside = ~(np.abs(offset) >= 1 - 1e-9)
    rays, e, offset = rays[inside], e[inside], offset[inside]
    require_every_value(rays)
    require_enough(len(rays))
    rows = rows_of(rays.angle, offset)
    angles = np.array([rays.angle[row].mean() for row in rows])
    slots, count = slots_of(angles)
    lines = [row.size for row in rows]
    fan.require_enough_to_differentiate(count, "angles", min(lines), "offsets within the domain")

    centred = moved(
        list(moments_of(rays).values()), dot(np.exp(1j * rays.angle), rays.domain.centre)
    )
    moments = round_moments(centred, *chart.of_lines(e, offset))
    psi = fan.midpoints(2 * max(lines))
    table, noise = np.zeros((2, len(moments), 2 * count, psi.size))
    tried = rows[:: 1 + len(rows) // _ROWS_TRIED]
    rule = rim.best_rule([(np.arccos(offset[row]), moments[:, row]) for row in tried])
    for row, slot in zip(rows, slots, strict=True):
        values, density = _resampled(offset[row], moments[:, row], psi, rule)
        table[:, slot] += values
        noise[:, slot] += density
    # Reversing a line mirrors its row, and changes the sign of every other moment.
    signs = (-1.0) ** (len(moments) - 1 + np.arange(len(moments)))[:, None, None]
    repeats = np.tile(np.bincount(slots % count), 2)[:, None]
    table = (table + signs * np.roll(table, count, 1)[..., ::-1]) / repeats
    noise = (noise + np.roll(noise, count, 1)[..., ::-1]) / repeats**2

    resolved = 0.8 * min(count / chart.aspect, math.pi / 2 * min(lines))
    warnings = sinogram_outliers(rays, rows) + stripes(rays, rows, offset, moments, count)
    return _fans(chart, table, noise, angles[0], resolved), warnings


def _round_lines(chart: Chart, rays: Rays) -> tuple[Complexes, Reals]:
    """Each line's direction and offset in the unit disc."""
    with np.errstate(invalid="ignore"):
        given = np.exp(1j * rays.angle)
        e = chart.shrink(given)
        e /= np.abs(e)
        return e, cross(e, chart.to_round(1j * given * np.asarray(rays.offset)))


def _resampled(offset: Reals, values: Reals, psi: Reals, rule: rim.Rule) -> tuple[Reals, Reals]:
    """One row at even steps of psi; and its noise's variance times the gap between its lines."""
    gap, at = (offset[0] - offset[-1]) / (offset.size - 1), np.arccos(offset)
    low, before = rim.filling(at, values, rule)
    high, after = rim.filling(math.pi - at[::-1], values[:, ::-1], rule)
    nodes = np.concatenate([low, at[1:-1], math.pi - high[::-1]])
    filled = np.ascontiguousarray(np.concatenate([before, values[:, 1:-1], after[:, ::-1]], axis=1))
    # The square root at the tangent is no noise, so it is divided out of the differences.
    rough = (fan.differences(values[:, 1:-1] / np.sin(at[1:-1])) * np.sin(at[4:-4])) ** 2
    return resample(nodes, filled, psi), rough[:, np.searchsorted(at[4:-5], psi)] * gap


def _fans(chart: Chart, table: Reals, noise: Reals, start: float, resolved: float) -> fan.Fans:
    """Resample a table whose rows are at even angles from `start`, in the original domain."""
    rows, columns = table.shape[1:]
    half = math.ceil(_PER_WAVE_NUMBER * fan.affordable(resolved) / 2)
    step, psi = math.pi / half, fan.midpoints(half)
    e = chart.shrink(np.exp(1j * (start + np.arange(rows) * TURN / rows)))
    widths = TURN / rows / np.abs(chart.scale * e) ** 2

    # Fourier series, in the disc's angle and in psi, drop what the fans would alias.
    highest = min(half - 1, math.floor(resolved * 1.2))
    waves = np.exp(-1j * np.outer(np.arange(highest + 1), np.angle(e))) * widths / TURN
    sines = fft.dst(table, axis=2, norm="forward")[..., : min(2 * half // 3, columns - 1)]
    by_angle = fft.irfft(waves @ sines, 2 * half, axis=1, norm="forward")
    even = fft.idst(by_angle, n=half, axis=2, norm="forward")

    # The sensor at omega sees the angle omega - pi / 2 + psi, which is a whole number of steps.
    omega = (np.arange(2 * half) + 0.5) * step + math.pi / 2
    row = (np.arange(2 * half)[:, None] + np.arange(half) + 1) % (2 * half)
    # A fan's ray stands for the lines in its cell of angles and offsets.
    cell = step**2 * np.maximum(np.sin(psi), math.sqrt(2 / columns))
    original = np.angle(chart.stretch(np.exp(1j * step * np.arange(2 * half)))) - start
    nearest = np.rint(original * rows / TURN).astype(int) % rows
    density = (noise * widths[:, None])[:, nearest[row], (psi * columns / math.pi).astype(int)]
    hull, moments = Hull(chart.round, ((0.0, TURN),)), even[:, row, np.arange(half)]
    return fan.Fans(chart, hull, omega, moments, fan.by_sector(density / cell), resolved, uses=2)
