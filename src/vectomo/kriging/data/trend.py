"""The uniform flow and speed that fit the data best, and the size of what they leave.

They centre the prior and set the unit of velocity, so that nothing else depends on the user's.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vectomo._types import Reals
from vectomo.kriging.data.record import Record, Segments

_ROUNDS = 10  # of reweighting
_HUBER = 3.0  # residuals beyond this many median residuals count in proportion to their size
_CLIP_QUANTILE, _CLIP = 0.75, 10.0  # for sizes, values are cut at 10 times the upper quartile
_LEAST_UNIT = 1e-4  # of the data, which keeps the unit positive in an exactly uniform flow
_ROUNDING = 1e-10  # of the speed; far above the rounding error of a travel time
#: Fewer lines than this, twice the uniform terms, say next to nothing about the spectrum.
FEWEST_LINES = 6
#: Combinations of the uniform terms that the paths see this much less than the best are unseen.
UNSEEN = 0.02


@dataclass(frozen=True, eq=False)
class Trend:
    """A uniform fit.

    Attributes
    ----------
    coefficients
        f1, f2 and, for travel times, the speed less c0.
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
    def of(cls, record: Record, linear: Reals, precision: Reals) -> Trend:
        """Fit the rows of positive precision, giving little weight to wild values."""
        used = precision > 0
        values, path, lengths = linear[used], record.path[used], record.lengths[used]
        design = uniform_design(record.segments, record.speed is not None)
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
        changes = np.diff(values[np.argsort(path, kind="stable")])[np.diff(np.sort(path)) == 0]
        varying = _size(changes) / np.sqrt(2) / _size(lengths) if changes.size else unit
        return cls(coefficients, unit, strength / unit, max(varying / unit, _LEAST_UNIT))

    def on_rows(self, record: Record) -> Reals:
        """Return the linear data of the uniform fit."""
        design = uniform_design(record.segments, record.speed is not None)
        return (design @ self.coefficients)[record.path]


def uniform_design(segments: Segments, with_speed: bool) -> Reals:
    """Return the integrals [path, term] of a unit f1, a unit f2 and perhaps a unit speed."""
    columns = [segments.chord.real, segments.chord.imag, segments.lengths]
    return np.column_stack(columns[: 2 + with_speed])


def _size(values: Reals) -> float:
    """Return a root mean square that a few wild values cannot spoil."""
    limit = _CLIP * np.quantile(np.abs(values), _CLIP_QUANTILE) or np.inf
    return float(np.sqrt(np.mean(np.minimum(np.abs(values), limit) ** 2)))
