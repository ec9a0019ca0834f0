"""What a method tells the fault finder: its readings, their sensors, and its predictions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vectomo._types import Indices, Reals

#: One number for each term of a channel's calibration: its value, or its variance. Each group has
#: its sensors' log gains and then their offsets. The offset common to all readings comes last.
Terms = Reals
GAIN, OFFSET, COMMON = 0, 1, -1


@dataclass(frozen=True, eq=False)
class Sensors:
    """One way to group readings by the hardware that made them."""

    role: str  # for messages: "sensor", "source", "receiver" or "detector"
    index: Indices  # for each reading, the number of its sensor
    count: int
    name: Callable[[int], str]  # a sensor's label or place, for messages
    #: Whether a feature of the field can shift all readings of one sensor alike. A ring around
    #: the axis does so to a detector of a parallel sinogram.
    mimics_field: bool = False
    #: Whether each sensor may have a gain and an offset of its own.
    calibrated: bool = True
    #: Whether each sensor's readings are one series in the order of time.
    in_time: bool = False
    #: As `Channel.along`, for a group that is not the first.
    along: Reals | None = None


@dataclass(frozen=True, eq=False)
class Channel:
    """The finite readings of one measured quantity.

    `along` and `places` serve to tell a fault from detail that the fit has not resolved: detail
    varies smoothly from one reading to the next. Leave them out if the residuals are independent
    on clean data, as leave-one-out residuals are.
    """

    name: str
    values: Reals
    groups: tuple[Sensors, ...]
    rows: Indices  # each reading's row in the user's table
    #: The place, from 0 to 1, of each reading among those of its sensor in the first group.
    along: Reals | None = None
    #: Gives coordinates [reading, axis] in which near readings have near values.
    places: Callable[[], Reals] | None = None
    #: Numbers the series of readings to each of which the fit gives a constant of its own.
    series: Indices | None = None

    def zero_terms(self) -> Terms:
        return np.zeros(2 * sum(sensors.count for sensors in self.groups) + 1)

    def by_group(self, terms: Terms) -> dict[Sensors, Reals]:
        """A view of each group's terms, indexed [GAIN or OFFSET, sensor]."""
        parts = np.split(terms, np.cumsum([2 * sensors.count for sensors in self.groups]))
        return {sensors: parts[k].reshape(2, -1) for k, sensors in enumerate(self.groups)}

    @cached_property
    def order(self) -> Indices | None:
        """The readings sensor by sensor, each sensor's sorted by `along`."""
        if self.along is None:
            return None
        return np.argsort(2 * self.groups[0].index + self.along, kind="stable")

    @cached_property
    def neighbours(self) -> Callable[[Indices, int], Indices] | None:
        """Gives the nearest few other readings of each of some readings."""
        if self.places is None:
            return None
        from scipy.spatial import KDTree

        tree = KDTree(self.places(), leafsize=64, balanced_tree=False, compact_nodes=False)
        return lambda readings, count: tree.query(tree.data[readings], count + 1)[1][:, 1:]


@dataclass(frozen=True, eq=False)
class Prediction:
    """What a fit to the corrected readings expects of one channel."""

    values: Reals
    #: 1 / variance of each residual if its reading is sound, as the fit assumed it.
    precision: Reals
    #: The share of independent noise that the fit leaves in the residuals.
    free_share: float = 1.0
    #: The same share for an offset common to all readings.
    common_share: float = 1.0
    #: The fitted readings less the fit's prior mean. Give them if the fit has offsets of its own
    #: and its `Response` is cheap: the gains of a few sensors are then judged by the evidence.
    anomalies: Reals | None = None
    #: For that test, the number of readings that are worth one independent reading.
    repetition: float = 1.0
    #: Whether offsets are terms of the fit itself, and so none of the fault finder's business.
    own_offsets: bool = False
    #: Whether gains that the evidence cannot judge are judged by regression.
    regress_gains: bool = True


#: Maps a change v of the readings, one array per channel, to C^-1 v. C is their covariance in the
#: fit, field and noise together, so this is the weighted residual that a refit would leave of v.
Response = Callable[[Sequence[Reals]], Sequence[Reals]]
