"""Steps 2 to 5 in order: the linear map from the terms of the series to the field on the rows."""

import math
from dataclasses import dataclass

import numpy as np

from vectomo._types import Complexes, Indices, Reals
from vectomo.geometry.hull import Hull
from vectomo.hilbert.arc_modes import ArcModes
from vectomo.hilbert.backprojection import hilbert_transforms
from vectomo.hilbert.chart import Chart
from vectomo.hilbert.lattice import Lattice
from vectomo.hilbert.parallel import on_parallel_lines
from vectomo.hilbert.radon import about_sensors, radon_transforms
from vectomo.hilbert.rows import Rows, inverted
from vectomo.hilbert.series import EDGE, gain_in_psi, real_times, window

_DIAMETER = 2
_SHARP_ABOVE, _SHARPEST = 72, 8  # a resolved wave number, and a sharpness


@dataclass(frozen=True)
class Fineness:
    """The size of each grid, as (a least count, and more nodes for each radian of the finest wave).

    However smooth the field, each grid has `sharpness` times its least count.
    """

    sensors: tuple[int, float]
    directions: tuple[int, float]
    angles: tuple[int, float]
    lines: tuple[int, float]
    rows: tuple[int, float]
    points: tuple[int, float]
    sharpness: float = 1


def fine(resolved: float) -> Fineness:
    """Return grids that grow with the wave number that the rays resolve, to converge."""
    sharpness = min(resolved / _SHARP_ABOVE, _SHARPEST)
    return Fineness((32, 0.8), (48, 1.2), (64, 0.8), (256, 1.2), (24, 0.8), (40, 0.6), sharpness)


#: Error bars need two digits, and many draws.
COARSE = Fineness((16, 0.6), (24, 1.0), (24, 0.5), (32, 1.0), (12, 0.6), (12, 0.5))


@dataclass(frozen=True, eq=False)
class Inversion:
    """The steps for one hull and one smoothing."""

    chart: Chart
    hull: Hull
    modes: ArcModes
    smoothing: float

    @property
    def arc_gain(self) -> Reals:
        """The window's gain for each mode of the arc that passes it."""
        gain = window(self.smoothing * self.modes.frequency)
        return gain[gain > 0]

    def gain(self, orders: Indices) -> Reals:
        """Return the window's gain for harmonics in psi."""
        return gain_in_psi(self.smoothing, orders)

    def __call__(
        self, terms: list[Complexes], orders: list[Indices], fineness: Fineness
    ) -> tuple[Rows, Reals]:
        """Return the rows, and the original field by component, set of data, row and point.

        Each moment's terms are by set of data, mode of the arc and harmonic.
        """
        hull, wave_number = self.hull, EDGE / self.smoothing

        def count(rule: tuple[int, float], length: float) -> int:
            least, rate = rule
            return math.ceil(max(least + rate * wave_number * length, least * fineness.sharpness))

        rows = Rows.of(hull, lambda depth: count(fineness.rows, depth))
        length = 2 * float(rows.half.max())
        extent = max(length, rows.high - rows.low)
        lattice = Lattice(
            hull,
            count(fineness.sensors, hull.span),
            count(fineness.directions, _DIAMETER),
        )
        moments = [self._smoothed(lattice, *each) for each in zip(terms, orders, strict=True)]
        radon = radon_transforms(lattice, about_sensors(lattice, moments, self.gain))
        shape, radon = radon.shape[:2], radon.reshape(-1, *radon.shape[2:])

        points = rows.points(count(fineness.points, length))
        angles, lines = count(fineness.angles, _DIAMETER), count(fineness.lines, extent)
        hilbert = hilbert_transforms(lattice, radon, rows.heading, points.ravel(), angles, lines)
        # At a row's entry the lattice holds the integral backwards.
        signs = np.array([1.0, -1.0])[:, None, None]
        integrals = on_parallel_lines(lattice, radon, np.array([rows.heading]), rows.ends, signs)
        field = inverted(
            rows, hilbert.T.reshape(-1, *points.shape), integrals[:, 0], self.smoothing
        )
        field = field.reshape(*shape, *points.shape)
        return rows, np.tensordot(self.chart.components(len(terms) - 1), field, 1)

    def _smoothed(self, lattice: Lattice, terms: Complexes, orders: Indices) -> Reals:
        modes = self.modes.at(lattice.omega)[:, : self.arc_gain.size] * self.arc_gain
        waves = np.exp(-1j * np.outer(lattice.psi, orders)) * self.gain(orders)
        by_sensor = real_times(modes, terms[:, : self.arc_gain.size])
        return by_sensor.view(float) @ waves.view(float).T
