"""Step 1: the moments as a series in the sensor's place and in psi, with their noise.

Continued through the tangent as signed integrals, the moments are smooth and periodic in psi. Half
a turn changes only their sign, so each has only the even or only the odd harmonics.
"""

import math
from dataclasses import dataclass

import numpy as np

from vectomo._types import Complexes, Indices, Reals
from vectomo.hilbert.arc_modes import ArcModes
from vectomo.hilbert.fan import Fans, affordable, midpoints

#: The window is 1 up to 2/3 of its wave number, and 0 from this multiple on.
EDGE = 4 / 3
#: The diameter of the round domain.
HARMONICS_PER_WAVE_NUMBER = 2
# Noise is taken as at least this share of the signal, over the cube of the resolved wave number.
# Finer detail would cost time, and be lost in the error of the later steps.
_LEAST_NOISE, _FAIRLY_RESOLVED = 2.0, 24
_CHANCE = 4  # sensors disagree if they do so by this many standard errors beyond the rays' noise


def window(x: Reals) -> Reals:
    """The gain at x, a wave number times the smoothing. It is 1/2 at 1."""
    return np.sin(np.clip((EDGE - x) / (2 * EDGE - 2), 0, 1) * math.pi / 2) ** 2


def gain_in_psi(smoothing: float, orders: Indices) -> Reals:
    """The window's gain for harmonics in psi."""
    return window(smoothing * orders / HARMONICS_PER_WAVE_NUMBER)


def harmonics(parity: int, below: int) -> Indices:
    """The even or the odd harmonics."""
    return np.arange(parity % 2, below, 2)


def analysis(count: int, orders: Indices) -> Complexes:
    """The matrix from values at `midpoints` to the c of the series Re sum c exp(i order psi)."""
    return np.exp(-1j * np.outer(midpoints(count), orders)) * np.where(orders, 2, 1) / count


@dataclass(frozen=True, eq=False)
class Series:
    """One moment's series.

    Attributes
    ----------
    orders, terms
        The harmonics in psi, and the coefficients by mode of the arc and by harmonic.
    variance
        The rays' noise, by sensor and sector, times the step in psi.
    excess
        By harmonic, the variance by which sensors disagree beyond that noise.
    disagreement
        By sensor, the mean square of what the modes leave.
    """

    orders: Indices
    terms: Complexes
    variance: Reals
    excess: Reals
    disagreement: Reals

    @classmethod
    def of(cls, fans: Fans, k: int, modes: ArcModes, below: int, least: float) -> "Series":
        """Expand moment k in the harmonics under `below`. `least` is the least noise of a ray."""
        orders = harmonics(len(fans.moments) + k, below)
        by_sensor = real_times(fans.moments[k], analysis(fans.moments.shape[2], orders))
        terms = real_times(modes.at_sensors.T, by_sensor)
        left = np.abs(by_sensor - real_times(modes.at_sensors, terms)) ** 2
        variance = (fans.variance[k] + least**2) * fans.step
        free = len(by_sensor) - len(terms)
        white = _white(variance, orders)
        seen = left.sum(axis=0) / free
        excess = np.where(seen > white * (1 + _CHANCE / math.sqrt(free)), seen - white, 0)
        return cls(orders, terms, variance, excess, left.sum(axis=1) / 2)

    @property
    def white(self) -> Reals:
        """The mean square of the rays' noise in a term, by harmonic."""
        return _white(self.variance, self.orders)

    def draws(self, modes: Reals, kept: int, count: int, rng: np.random.Generator) -> Complexes:
        """Random terms like the noise, for the first `kept` harmonics and these modes' values."""
        orders, (sensors, sectors) = self.orders[:kept], self.variance.shape
        cells = sectors * (int(orders[-1]) // sectors + 1)
        step = math.pi / cells
        spread = np.repeat(np.sqrt(self.variance / step), cells // sectors, axis=1)
        noise = rng.standard_normal((count, sensors, cells), np.float32) * spread
        terms = real_times(modes.T @ noise, analysis(cells, orders))
        real, imaginary = rng.standard_normal((2, *terms.shape))
        return terms + (real + 1j * imaginary) * np.sqrt(self.excess[:kept] / 2)


def expand(fans: Fans, modes: ArcModes) -> list[Series]:
    """Return the series of each moment."""
    below = math.floor(HARMONICS_PER_WAVE_NUMBER * affordable(fans.resolved))
    least = _LEAST_NOISE * fans.signal / max(fans.resolved, _FAIRLY_RESOLVED) ** 3
    return [Series.of(fans, k, modes, below, floor) for k, floor in enumerate(least)]


def _white(variance: Reals, orders: Indices) -> Reals:
    return np.where(orders, 4, 1) * (variance.mean() / math.pi)


def real_times(real: Reals, matrix: Complexes) -> Complexes:
    """A real array times a complex matrix, in real arithmetic."""
    return (real @ np.ascontiguousarray(matrix).view(float)).view(complex)
