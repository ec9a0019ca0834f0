"""Functions on the arc, orthonormal over its sensors and in order of roughness.

They are the quintic splines that diagonalise the integral of the squared fifth derivative. On the
whole boundary they are sines and cosines. On an arc the first five are polynomials and the later
ones tend to cosines, so they suit its ends and stay bounded between the sensors.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import linalg
from scipy.interpolate import BSpline

from vectomo._types import Reals
from vectomo.geometry.domains import TURN
from vectomo.geometry.hull import Hull

_DEGREE = 5
_STIFF_ENDS = (
    0.15  # 0 would give polynomials, which are noisier at the ends, and infinity more bias
)
_SENSORS_PER_MODE = 2  # at least; what the modes leave of the data shows how sensors disagree
_SPARE = 1.25  # the last splines are far from sines


@dataclass(frozen=True, eq=False)
class ArcModes:
    """The modes.

    Attributes
    ----------
    at
        Gives their values, with a column for each, at boundary parameters.
    at_sensors
        Those values at the sensors.
    frequency
        Of each mode, per radian of the parameter.
    """

    at: BSpline
    at_sensors: Reals
    frequency: Reals

    @classmethod
    def of(cls, hull: Hull, omega: Reals, finest: float) -> "ArcModes":
        """Return the modes up to the frequency `finest`, or as many as the sensors determine."""
        wanted = max(_DEGREE + 1, math.ceil(_SPARE * finest * hull.span / math.pi))
        pieces = min(wanted, omega.size // _SENSORS_PER_MODE - (0 if hull.is_whole else 2))
        knots = _knots(hull, omega, pieces)
        count = pieces if hull.is_whole else pieces + _DEGREE
        # Round the whole boundary, the last B-splines are the first ones again.
        folding = np.eye(count)[np.arange(pieces + _DEGREE) % count]
        splines = BSpline(knots, folding, _DEGREE, "periodic" if hull.is_whole else True)
        design = splines(omega)
        unit = linalg.inv(linalg.cholesky(design.T @ design))
        edges = knots[_DEGREE:-_DEGREE]
        middles, weights = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
        if not hull.is_whole:
            x = (2 * middles - sum(hull.arcs[0])) / hull.span
            weights *= (_STIFF_ENDS + 1 - x**2) ** _DEGREE
        fifth = splines(middles, _DEGREE) * np.sqrt(weights)[:, None]
        axes = linalg.svd(fifth @ unit)[2][::-1].T
        index = np.arange(count)
        if hull.is_whole:
            frequency = np.ceil(index / 2)
        else:
            powers = np.vander((omega - omega.mean()) / hull.span, _DEGREE, increasing=True)
            # The decomposition leaves the polynomials in no order, and a little inexact.
            axes[:, :_DEGREE] = unit.T @ (design.T @ powers)
            axes = np.linalg.qr(axes)[0]
            root = math.sqrt(1 + _STIFF_ENDS)
            frequency = (
                np.maximum(index - _DEGREE // 2, 0)
                * math.pi
                / (hull.span * root * math.asin(1 / root))
            )
        modes = unit @ axes
        at = BSpline(knots, folding @ modes, _DEGREE, splines.extrapolate)
        return cls(at, design @ modes, frequency)


def _knots(hull: Hull, omega: Reals, pieces: int) -> Reals:
    """Knots with equally many sensors between them."""
    count = omega.size
    shares = np.linspace(0, count, pieces + 1)
    if hull.is_whole:
        inner = np.interp(shares, np.arange(count + 1), np.append(omega, omega[0] + TURN))
        return np.concatenate(
            [inner[-_DEGREE - 1 : -1] - TURN, inner, inner[1 : _DEGREE + 1] + TURN]
        )
    start, stop = hull.arcs[0]
    inner = np.interp(shares, np.r_[0, np.arange(count) + 0.5, count], np.r_[start, omega, stop])
    return np.pad(inner, _DEGREE, mode="edge")
