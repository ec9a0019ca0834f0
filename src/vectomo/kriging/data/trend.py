"""The uniform flow and speed that fit the data best, and the size of what they leave.

They centre the prior and set the unit of velocity, so that nothing else depends on the user's.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vectomo._types import Reals
from vectomo.kriging.data.record import Record
from vectomo.kriging.data.segments import Segments
from vectomo.kriging.data.times import UNSEEN

_ROUNDS = 10  # of reweighting
_HUBER = 3.0  # residuals beyond this many median residuals count in proportion to their size
_CLIP_QUANTILE, _CLIP = 0.75, 10.0  # for sizes, values are cut at 10 times the upper quartile
_LEAST_UNIT = 1e-4  # of the data, which keeps the unit positive in an exactly uniform flow
_ROUNDING = 1e-10  # of the speed; far above the rounding error of a travel time
#: Fewer lines than this, twice the uniform terms, say next to nothing about the spectrum.
FEWEST_LINES = 6


@dataclass(frozen=True, eq=False)
class Trend:
    """A uniform fit.

    Attributes
    ----------
    coefficients
        f1, f2 and the speed less c0. Those that the model lacks are 0.
    unit
        The typical mean velocity along a path, about the fit.
    strength, varying
        In that unit: the typical velocity before the fit, and its change between frames.
    """

    coefficients: Reals
    unit: float
    strength: float
    varying: float

    @classmethod
    def of(cls, record: Record, linear: Reals, precision: Reals, flow: bool = True) -> Trend:
        """Fit the rows of positive precision, giving little weight to wild values."""
        used = precision > 0
        values, path, lengths = linear[used], record.path[used], record.lengths[used]
        design = uniform_design(record.segments) * [flow, flow, record.speed is not None]
        residuals = values
        for _ in range(_ROUNDS):
            limit = _HUBER * np.median(np.abs(residuals)) or 1.0
            weights = limit / np.maximum(np.abs(residuals), limit)
            sums = [np.bincount(path, part, len(design)) for part in (weights, weights * values)]
            normal = design.T @ (design * sums[0][:, None])
            coefficients = np.linalg.lstsq(normal, design.T @ sums[1], rcond=UNSEEN**2)[0]
            residuals = values - (design @ coefficients)[path]
        strength = _size(values) / _size(lengths)
        least = _LEAST_UNIT * strength
        if len(np.unique(record.segments.line[path])) < FEWEST_LINES:
            least = strength  # the uniform terms fit so few paths by chance
        least = max(least, _ROUNDING * (record.speed or 0)) or _LEAST_UNIT
        unit = max(_size(residuals) / _size(lengths), least)
        route = record.route[path]
        order = np.argsort(route, kind="stable")
        changes = np.diff(residuals[order])[np.diff(route[order]) == 0]
        varying = _size(changes) / np.sqrt(2) / _size(lengths) if changes.size else unit
        return cls(coefficients, unit, strength / unit, max(varying / unit, _LEAST_UNIT))

    def on(self, segments: Segments) -> Reals:
        """Return the linear data of the uniform fit."""
        return uniform_design(segments) @ self.coefficients


def uniform_design(segments: Segments) -> Reals:
    """Return the integrals [path, term] of a unit f1, a unit f2 and a unit speed."""
    along = segments.level * segments.chord
    return np.column_stack([along.real, along.imag, segments.lengths])


def _size(values: Reals) -> float:
    """Return a root mean square that a few wild values cannot spoil."""
    limit = _CLIP * np.quantile(np.abs(values), _CLIP_QUANTILE) or np.inf
    return float(np.sqrt(np.mean(np.minimum(np.abs(values), limit) ** 2)))
