"""Rays in the form that the fit takes: lines, data and weights in units of the domain's size."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vectomo._types import Indices, Mask, Reals
from vectomo.faults.channel import Channel, Sensors
from vectomo.geometry.domains import Ellipse
from vectomo.measurement.rays import (
    MOMENTS,
    Rays,
    detectors_of,
    moments_of,
    places_of,
    require_enough,
    sigmas_of,
    usable_values,
)
from vectomo.spectral.forward.lines import Lines, require_ellipse

_GRAZING = 1e-9  # a line this close to a tangent, relative to the radius, misses the domain


@dataclass(frozen=True, eq=False)
class Readings:
    """The rays that cross the domain and have a value. Arrays are indexed [transform, ray]."""

    rays: Rays
    rows: Indices  # of these rays in the user's table
    ellipse: Ellipse
    lines: Lines
    present: Mask
    data: Reals  # Ik / size^(k + 1); zero where missing
    weights: Reals  # of mean 1; zero where missing
    stated_noise: Reals  # the standard deviation at unit weight, or NaN if none was stated
    dropped: int  # rays without a line or without any value
    outside: Rays | None  # rays by offset that miss the domain

    @classmethod
    def of(cls, given: Rays) -> Readings:
        ellipse = require_ellipse(given.domain)
        present = usable_values(given)
        used = present.any(axis=0)
        dropped, outside = int(np.sum(~used)), None
        if given.offset is not None:
            misses = used & (ellipse.locate(places_of(given))[1] > 1 + _GRAZING)
            outside, used = given[misses] if misses.any() else None, used & ~misses
        require_enough(int(used.sum()))
        rays, present = (given, present) if used.all() else (given[used], present[:, used])

        units = units_of(ellipse)[: len(present)]
        data = np.where(present, np.stack([*moments_of(rays).values()]) / units[:, None], 0)
        weights, stated_noise = present.astype(float), np.full(len(present), np.nan)
        for k, sigma in enumerate(sigmas_of(rays)):
            if sigma is not None and present[k].any():
                precision = (units[k] / sigma[present[k]]) ** 2
                weights[k, present[k]] = precision / precision.mean()
                stated_noise[k] = precision.mean() ** -0.5
        lines = Lines.of(ellipse, places_of(rays), rays.angle)
        rows = np.flatnonzero(used)
        return cls(
            rays, rows, ellipse, lines, present, data, weights, stated_noise, dropped, outside
        )

    @property
    def rank(self) -> int:
        """1 for the rays of a vector field, and 2 for those of a tensor."""
        return len(self.data) - 1

    @cached_property
    def measured(self) -> list[int]:
        """The transforms that have any value."""
        return [k for k in range(self.rank + 1) if self.present[k].any()]

    def own(self, transform: int) -> Mask | slice:
        """Picks the rays that have this transform."""
        return slice(None) if self.present[transform].all() else self.present[transform]

    @cached_property
    def channels(self) -> list[Channel]:
        """The measured transforms in the user's units, for the fault finder."""
        # The channels must not refer to `self`: a cycle would keep all arrays after the call.
        rays, lines, by_offset = self.rays, self.lines, self.rays.offset is not None
        parameters, sensor = detectors_of(rays)
        if by_offset:
            along = rays.angle - rays.angle.min()
            along /= along.max() or 1.0
        else:  # the angle to the tangent, which is the same for a line and its reverse
            along = (rays.angle - np.angle(rays.domain.tangent(parameters))[sensor]) / np.pi
            along -= np.floor(along)
        one_ray = np.zeros(parameters.size, int)
        one_ray[sensor] = np.arange(sensor.size)

        def name(number: int) -> str:
            if by_offset:
                return f"{number} at offset {parameters[number]:.5g}"
            return f"{number} at ({rays.x[one_ray[number]]:.5g}, {rays.y[one_ray[number]]:.5g})"

        def channel(k: int) -> Channel:
            own, role = self.own(k), "detector" if by_offset else "sensor"
            sensors = Sensors(role, sensor[own], parameters.size, name, mimics_field=by_offset)
            values, rows = getattr(rays, MOMENTS[k])[own], self.rows[own]
            return Channel(
                MOMENTS[k], values, (sensors,), rows, along[own], lambda: lines.places()[own]
            )

        return [channel(k) for k in self.measured]


def units_of(ellipse: Ellipse) -> Reals:
    """What I0, I1 and I2 are divided by."""
    return np.array([ellipse.size, ellipse.size**2, ellipse.size**3])
