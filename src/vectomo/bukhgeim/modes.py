"""The angular Fourier modes of the boundary data (Steps 4 and 7)."""

import numpy as np
from scipy import fft

from vectomo._types import Complexes, Reals
from vectomo.bukhgeim.cauchy import Trace
from vectomo.fans.grid import RayGrid
from vectomo.geometry.chord_axes import ChordAxes
from vectomo.geometry.domains import TURN

_SENSORS_PER_FFT = 16  # few enough for the padded rows to stay in the cache


def highest_truncation(directions: int) -> int:
    """The largest M for which mode 2M lies below the Nyquist frequency."""
    return (directions - 1) // 4


def boundary_modes(grid: RayGrid, axes: ChordAxes, count: int) -> tuple[Trace, Trace]:
    """G0 for m = -2, -4, ..., -2M and G1 for m = -1, -3, ..., 1 - 2M, in the axes' units."""
    domain = grid.hull.domain
    sensors = domain.boundary(grid.omega)
    first = sensors.conj() * np.exp(1j * grid.first_angle)
    turns = np.arange(grid.I0.shape[1]) * TURN / grid.directions
    # g1 = (sensor . theta) I0 - I1
    g1 = np.column_stack([first.real, -first.imag]) @ np.stack([np.cos(turns), np.sin(turns)])
    g1 *= grid.I0
    g1 -= grid.I1

    nodes = axes.to_local(sensors)
    weights = domain.tangent(grid.omega) * grid.widths / (axes.scale * axes.heading)
    phase = grid.first_angle - np.angle(axes.heading)
    even = _coefficients(grid.I0, grid.directions, phase, 2, count) / axes.scale
    odd = _coefficients(g1, grid.directions, phase, 1, count) / axes.scale**2
    return Trace(nodes, weights, even), Trace(nodes, weights, odd)


def _coefficients(
    values: Reals, directions: int, phase: Reals, first: int, count: int
) -> Complexes:
    """The mean over phi of g exp(i n phi), for `count` orders n = first, first + 2, ...

    g is zero on the incoming directions, which the FFT's padding supplies.
    """
    spectrum = np.empty((len(values), count), complex)
    for row in range(0, len(values), _SENSORS_PER_FFT):
        rows = slice(row, row + _SENSORS_PER_FFT)
        spectrum[rows] = fft.rfft(values[rows], directions)[:, first : first + 2 * count : 2]
    turns = np.repeat(np.exp(2j * phase)[:, None], count, axis=1)
    turns[:, 0] = np.exp(1j * first * phase) / directions
    return spectrum.conj() * np.cumprod(turns, axis=1)
