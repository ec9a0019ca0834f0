"""The lines on which the moments are differentiated: even steps along the arc, and in psi."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import make_interp_spline

from vectomo._types import Complexes, Reals
from vectomo.geometry.hull import Hull
from vectomo.hilbert.fan import midpoints
from vectomo.hilbert.series import analysis, harmonics

_SPLINE_DEGREE = 7
_NUDGE = 1e-4  # radians, for the tangent's rate of turn: rounding and truncation are both tiny


@dataclass(frozen=True, eq=False)
class Lattice:
    """Lines by sensor and by psi. Arrays on it have these two as their last axes.

    `parity` is 0 for a function with even harmonics in psi, and 1 for one with odd harmonics.
    """

    hull: Hull
    sensors: int
    directions: int

    @cached_property
    def omega(self) -> Reals:
        """The sensors' parameters. An arc has one at each end."""
        return np.linspace(*self.hull.arcs[0], self.sensors, endpoint=not self.hull.is_whole)

    @cached_property
    def psi(self) -> Reals:
        """The angles from the backward tangent. None is the tangent itself."""
        return midpoints(self.directions)

    @cached_property
    def tangent(self) -> Complexes:
        """The boundary's derivative at each sensor, as a column."""
        return self.hull.domain.tangent(self.omega)[:, None]

    @cached_property
    def e(self) -> Complexes:
        """The lines' outgoing directions."""
        return -self.tangent / np.abs(self.tangent) * np.exp(1j * self.psi)

    @cached_property
    def exits(self) -> Complexes:
        """The sensors' places, as a column."""
        return self.hull.domain.boundary(self.omega)[:, None]

    @cached_property
    def lengths(self) -> Reals:
        """The lines' lengths within the domain."""
        return self.hull.domain.path_length(self.exits, self.e)

    def analysis(self, parity: int) -> Complexes:
        """The matrix from values to their series in psi."""
        return analysis(self.directions, harmonics(parity, self.directions))

    def d_angle(self, values: Reals, parity: int) -> Reals:
        """Differentiate as the line turns about its sensor."""
        return values @ self._in_psi[parity % 2]

    def d_sensor(self, values: Reals, parity: int) -> Reals:
        """Differentiate as the sensor moves, and the line keeps its direction."""
        return self._along_arc @ values - self._turning * self.d_angle(values, parity)

    def d_offset(self, values: Reals, parity: int) -> Reals:
        """Differentiate as the line moves to its left."""
        return self.d_sensor(values, parity) / (np.abs(self.tangent) * np.sin(self.psi))

    @cached_property
    def _in_psi(self) -> list[Reals]:
        matrices = []
        for parity in (0, 1):
            orders = harmonics(parity, self.directions)
            slopes = 1j * orders[:, None] * np.exp(1j * np.outer(orders, self.psi))
            matrices.append(np.ascontiguousarray((self.analysis(parity) @ slopes).real))
        return matrices

    @cached_property
    def _along_arc(self) -> Reals:
        unit = np.eye(self.sensors)
        if self.hull.is_whole:
            frequency = 1j * np.arange(self.sensors // 2 + 1)[:, None]
            return np.fft.irfft(frequency * np.fft.rfft(unit, axis=0), self.sensors, axis=0)
        return np.asarray(make_interp_spline(self.omega, unit, _SPLINE_DEGREE)(self.omega, 1))

    @cached_property
    def _turning(self) -> Reals:
        ahead, behind = (self.hull.domain.tangent(self.omega + d) for d in (_NUDGE, -_NUDGE))
        return np.angle(ahead / behind)[:, None] / (2 * _NUDGE)
