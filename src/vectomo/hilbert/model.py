"""Carries the values on the rows to any point of the hull."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline, RectBivariateSpline

from vectomo._types import Complexes, Named, Reals
from vectomo.components import GROUPS
from vectomo.hilbert.chart import Chart
from vectomo.hilbert.fan import midpoints
from vectomo.hilbert.rows import Rows

_STEP = 1e-6  # of the hull's depth, for derivatives
_INWARDS = 1e-4  # of the way to the hull's middle
_TIP = 1e-3  # of phi: at a tangent a row has no length


@dataclass(frozen=True, eq=False)
class OnRows:
    """Functions, by function, row and point. Splines of this degree join them, in phi and x."""

    rows: Rows
    samples: Reals
    degree: int

    @property
    def points(self) -> Complexes:
        """Where the samples are."""
        return self.rows.points(self.samples.shape[2])

    def __call__(self, points: Complexes) -> Reals:
        """Return the functions, along a first axis, at points of the round domain."""
        rows = self.rows
        local = points * np.exp(-1j * rows.heading)
        height = (rows.low + rows.high - 2 * local.imag) / (rows.high - rows.low)
        phi = midpoints(rows.offset.size)
        at = np.clip(np.arccos(np.clip(height, -1, 1)), _TIP, math.pi - _TIP)
        middle, half = CubicSpline(phi, [rows.middle, rows.half], axis=1)(at)
        along = np.clip((local.real - middle) / half, -1, 1)
        x, box = -np.cos(midpoints(self.samples.shape[2])), [0, math.pi, -1, 1]
        return np.array(
            [
                RectBivariateSpline(phi, x, part, box, self.degree, self.degree).ev(at, along)
                for part in self.samples
            ]
        )


@dataclass(frozen=True, eq=False)
class RowModel:
    """The field, and the logarithm of its standard deviation."""

    chart: Chart
    field: OnRows
    log_std: OnRows

    @property
    def names(self) -> tuple[str, ...]:
        """The components' names."""
        return GROUPS["vector" if len(self.field.samples) == 2 else "tensor"]

    def values(self, points: Complexes) -> Named:
        return dict(zip(self.names, self.field(self.chart.to_round(points)), strict=True))

    def deviations(self, points: Complexes) -> Named:
        std = np.exp(self.log_std(self.chart.to_round(points)))
        return dict(zip(self.names, std, strict=True))

    def derivatives(self, points: Complexes) -> Named:
        if len(self.names) != 2:
            return {}
        rows = self.field.rows
        step = _STEP * (rows.high - rows.low) * self.chart.scale
        # The differences must stay within the hull, so the points move in a little.
        points = self.chart.to_round(points)
        points += (rows.points(1)[rows.offset.size // 2, 0] - points) * _INWARDS
        d_dx, d_dy = (
            (self.field(points + d) - self.field(points - d)) / (2 * step)
            for d in self.chart.shrink(np.array([step, 1j * step]))
        )
        return {"divergence": d_dx[0] + d_dy[1], "curl": d_dx[1] - d_dy[0]}
