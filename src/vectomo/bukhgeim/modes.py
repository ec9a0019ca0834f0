"""The angular Fourier modes of the boundary data (Steps 4 and 7)."""

import numpy as np
from scipy import fft

from vectomo._types import Complexes, Reals
from vectomo.bukhgeim.cauchy import Trace
from vectomo.bukhgeim.grid import RayGrid
from vectomo.geometry.chord_axes import ChordAxes
from vectomo.geometry.domains import TURN


def highest_truncation(directions: int) -> int:
    """The largest M for which mode 2M lies below the Nyquist frequency."""
    return (directions - 1) // 4


def boundary_modes(grid: RayGrid, axes: ChordAxes, count: int) -> tuple[Trace, Trace]:
    """G0 for m = -2, -4, ..., -2M and G1 for m = -1, -3, ..., 1 - 2M, in the axes's units."""
    domain = grid.hull.domain
    sensors = domain.boundary(grid.omega)
    first = sensors.conj() * np.exp(1j * grid.first_angle)
    turns = np.arange(grid.I0.shape[1]) * TURN / grid.directions
    reach = np.outer(first.real, np.cos(turns)) - np.outer(first.imag, np.sin(turns))
    g0, g1 = grid.I0, reach * grid.I0 - grid.I1

    nodes = axes.to_local(sensors)
    weights = domain.tangent(grid.omega) * grid.widths / (axes.scale * axes.heading)
    phase = grid.first_angle - np.angle(axes.heading)
    orders = np.arange(1, 2 * count + 1)
    even = _coefficients(g0, grid.directions, phase, orders[1::2]) / axes.scale
    odd = _coefficients(g1, grid.directions, phase, orders[::2]) / axes.scale**2
    return Trace(nodes, weights, even), Trace(nodes, weights, odd)


def _coefficients(values: Reals, directions: int, phase: Reals, orders: Reals) -> Complexes:
    """The mean of g exp(i order phi); the padding is the zero on incoming directions."""
    spectrum = fft.rfft(values, directions, norm="forward")[:, orders]
    return spectrum.conj() * np.exp(1j * np.outer(phase, orders))
