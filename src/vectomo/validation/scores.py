"""What a validation found."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from vectomo._types import Indices, Mask, Reals
from vectomo.fields.measures import BAND, rms
from vectomo.measurement.paths import Paths
from vectomo.measurement.rays import Rays


@dataclass(frozen=True, eq=False)
class Scores:
    """The left-out predictions of one measured quantity. `Validation` describes the attributes."""

    measured: Reals = field(repr=False)
    predicted: Reals = field(repr=False)
    sigma: Reals = field(repr=False)
    uniform: Reals = field(repr=False)
    scored: Mask = field(repr=False)
    faulty: Mask = field(repr=False)
    #: Numbers the paths, if they were measured in several frames.
    series: Indices | None = field(repr=False)
    unit: str | None
    miss: float = field(init=False)
    uniform_miss: float = field(init=False)
    covered: float = field(init=False)
    change_miss: float | None = field(init=False)
    uniform_change_miss: float | None = field(init=False)

    def __post_init__(self) -> None:
        inside = np.abs(self.predicted - self.measured) <= BAND * self.sigma
        vars(self).update(
            miss=self.miss_of(self.predicted),
            uniform_miss=self.miss_of(self.uniform),
            covered=float(inside[self.scored].mean()),
            change_miss=self.change_miss_of(self.predicted),
            uniform_change_miss=self.change_miss_of(self.uniform),
        )

    def miss_of(self, predicted: Reals) -> float:
        """Return the root mean square miss of any predictions, on the rows that are scored."""
        return rms((predicted - self.measured)[self.scored])

    def change_miss_of(self, predicted: Reals) -> float | None:
        """Return the same with each path's mean removed, or None if no path repeats."""
        changes = self.changes_of(predicted - self.measured)
        return rms(changes[np.isfinite(changes)]) if np.isfinite(changes).any() else None

    def changes_of(self, values: Reals) -> Reals:
        """Return the scored values less their path's mean. Others, and lone ones, are NaN."""
        changes = np.full(values.size, np.nan)
        if self.series is not None:
            path, own = self.series[self.scored], values[self.scored]
            members = np.bincount(path)[path]
            means = np.bincount(path, own)[path] / members
            changes[self.scored] = np.where(members > 1, own - means, np.nan)
        return changes


@dataclass(frozen=True, eq=False)
class Validation:
    """How well the measurements were predicted while they were left out. `plot` draws it.

    Attributes
    ----------
    scores : dict
        For each measured quantity ("I0", "I1", "I2", "travel_time" or "radial_velocity"), an
        object with these attributes.

        - `miss`, `uniform_miss`: the root mean square of predicted less measured, for the method
          and for a uniform field, in the data's `unit`.
        - `covered`: the share of the measurements inside the 95% band.
        - `change_miss`, `uniform_change_miss`: the misses with each path's mean over the frames
          removed, or None if no path repeats.
        - `measured`, `predicted`, `sigma`, `uniform`: one value for each row of `data`. Slips
          are undone in `measured`.
        - `scored`, `faulty`: which rows the figures are from, and which were set apart because
          the fit to all the data names them as faults.
        - `miss_of(values)`, `change_miss_of(values)`: the misses of any other predictions.
    data : Rays or Paths
        The measurements, as they were given.
    fold : ndarray
        The turn, counted from 0, in which each row was left out; -1 for an incomplete row.
    left_out : str
        What the folds consist of, such as "28 pairs of sensors".
    method : str
        The method's name.
    details : mapping
        Those of the fit to all the data.
    warnings : tuple of str
        That fit's warnings, and then those of the validation.
    """

    scores: dict[str, Scores]
    data: Rays | Paths = field(repr=False)
    fold: Indices = field(repr=False)
    left_out: str
    method: str
    details: Mapping[str, Any] = field(repr=False)
    warnings: tuple[str, ...] = field(repr=False)
