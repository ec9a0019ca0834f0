"""What a fit has learned of the instrument: its noise, and each sensor's gain and offset."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vectomo._types import Indices, Reals
from vectomo.faults.diagnosis import Correction
from vectomo.faults.statistics import sample_of
from vectomo.fields.measures import rms
from vectomo.measurement.rays import Rays, detectors_of, sigmas_of
from vectomo.spectral.forward.ray_data import Readings, units_of

_SIGNAL_BINS = 32
_SAME_SENSOR = 0.25  # of the distance to the next sensor


@dataclass(frozen=True, eq=False)
class Response:
    """How one moment is read, in the user's units."""

    noise: float  # the standard deviation of a typical reading
    per_sigma: float  # what a stated standard deviation is to be multiplied by
    growth: Reals  # a row of sizes of the signal, and one of the factors on the noise there
    common_offset: float
    #: Rows of the gain less 1, the offset, and the factor on the noise less 1, for each sensor.
    sensors: Reals

    @classmethod
    def of(
        cls, readings: Readings, k: int, correction: Correction, fitted: Reals, scatter: float
    ) -> Response:
        """`fitted` and `scatter` are in the units of `Readings.data`."""
        own, unit = readings.own(k), units_of(readings.ellipse)[k]
        group, kept = (
            readings.channels[readings.measured.index(k)].groups[0],
            correction.weights > 0,
        )
        sensors, common, growth = np.zeros((3, group.count)), 0.0, np.array([[0.0], [1.0]])
        for found in correction.findings:
            if found.kind in ("gains", "offsets"):
                sensors[int(found.kind == "offsets"), found.where] = found.sizes
            elif found.kind == "noisy":
                sensors[2, found.where] = np.maximum(found.sizes - 1, 0)
            elif found.kind == "common_offset":
                common = float(found.sizes[0])
            elif found.kind == "growing_noise":
                growth = _growth(np.abs(fitted[own][kept]) * unit, correction.weights[kept] ** -0.5)
        noise = scatter * unit * float(np.mean(1 / readings.weights[k, own])) ** 0.5
        per_sigma = float(np.nan_to_num(scatter / readings.stated_noise[k], nan=1.0))
        return cls(noise, per_sigma, growth, common, sensors)

    def read(self, signal: Reals, sensor: Indices, sigma: Reals | None) -> tuple[Reals, Reals]:
        """The expected readings, and the variance that the instrument adds. -1 is a new sensor."""
        gain, offset, extra = np.pad(self.sensors, [(0, 0), (0, 1)])[:, sensor]
        noise = (
            self.noise if sigma is None else np.nan_to_num(self.per_sigma * sigma, nan=self.noise)
        )
        noise = noise * (1 + extra) * np.interp(np.abs(signal), *self.growth)
        # A new sensor is taken to be as far off as the known ones.
        unknown = (rms(self.sensors[0]) * signal) ** 2 + rms(self.sensors[1]) ** 2
        return (1 + gain) * signal + offset + self.common_offset, noise**2 + (sensor < 0) * unknown


@dataclass(frozen=True, eq=False)
class Instrument:
    """The response of each moment that was measured, and where the sensors are."""

    responses: dict[int, Response]
    by_offset: bool
    places: Reals | None  # [sensor, axis]; None if all sensors behave alike

    @classmethod
    def of(
        cls, readings: Readings, corrections: Sequence[Correction], fitted: Reals, scatter: Reals
    ) -> Instrument:
        responses = {
            k: Response.of(readings, k, correction, fitted[k], float(scatter[k]))
            for k, correction in zip(readings.measured, corrections, strict=True)
        }
        places = None
        if any(response.sensors.any() for response in responses.values()):
            one_ray = np.unique(detectors_of(readings.rays)[1], return_index=True)[1]
            places = _places(readings.rays)[one_ray]
        return cls(responses, readings.rays.offset is not None, places)

    def read(self, rays: Rays, k: int, signal: Reals, sensor: Indices) -> tuple[Reals, Reals]:
        """See `Response.read`. A moment that was never measured has only a stated noise."""
        sigma = [*sigmas_of(rays), None][k]
        if k in self.responses:
            return self.responses[k].read(signal, sensor, sigma)
        return signal, np.zeros(signal.size) if sigma is None else np.nan_to_num(sigma) ** 2

    def sensors_of(self, rays: Rays) -> Indices:
        """The known sensor of each ray, or -1. The rays must all have a place."""
        if self.places is None or self.by_offset != (rays.offset is not None):
            return np.full(len(rays), -1)
        from scipy.spatial import KDTree

        tree = KDTree(self.places)
        distance, nearest = tree.query(_places(rays))
        spacing = tree.query(self.places, [2])[0][:, 0]
        # Beside a gap between the sensors, the usual spacing is the better measure.
        reach = _SAME_SENSOR * np.minimum(spacing, np.median(spacing))
        return np.where(distance <= reach[nearest], nearest, -1)


def _places(rays: Rays) -> Reals:
    return np.column_stack([rays.x, rays.y]) if rays.offset is None else rays.offset[:, None]


def _growth(signal: Reals, factors: Reals) -> Reals:
    """The medians of both in bins of the signal, which the few noisy sensors do not move."""
    some = np.stack([signal, factors])[:, sample_of(signal.size)]
    bins = np.array_split(some[:, np.argsort(some[0])], min(_SIGNAL_BINS, some.shape[1]), axis=1)
    return np.column_stack([np.median(members, axis=1) for members in bins])
