"""The fitted field, which can be evaluated at any points."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from vectomo import limits
from vectomo._threads import serial_blas
from vectomo._types import Complexes, Named, Progress, Reals, no_progress
from vectomo.errors import InputError
from vectomo.fields.measures import BAND
from vectomo.kriging.instrument.robust_fit import RobustFit
from vectomo.kriging.meter import part_of
from vectomo.kriging.prediction import Predictor
from vectomo.kriging.solve.targets import Estimates, Targets
from vectomo.measurement.paths import Paths

_COMPONENTS = "f1", "f2", "speed", "a1", "a2"
_RELATIVE = "a1", "a2"  # they are shares of the speed
_SAMPLED_VALUES = 2e7  # points x waves in one batch
_LEAST_SLOWNESS = 0.1  # of the typical one
_BEYOND_PATHS = 1.5  # the factor by which a speed may lie outside the range of the paths' own
_FASTEST_FLOW = 0.8  # of the signal's speed


class KrigedField:
    """The posterior of the fields, in the user's units. See `Model` for the methods.

    If the data cannot show that there is a flow, the bars also hold the band of `at_rest`.
    """

    def __init__(
        self, result: RobustFit, changes: bool, at_rest: KrigedField | None = None
    ) -> None:
        fit, self._record = result.fit, result.readings.record
        self._trend, self._changes, self._at_rest = fit.trend, changes, at_rest
        self.estimates = Estimates(fit.posterior)
        self._predictor = Predictor(result, self.estimates)
        # No data can reveal a gain that is common to all sensors.
        self._gain_deviation = result.correction.scale_deviation
        self._names = [n for n in _COMPONENTS if fit.posterior.prior.waves.carrying(n).any()]
        self.supported = result.path_speeds()
        self.progress: Progress = no_progress
        #: The share of the values last given bars that are more than the paths can support.
        self.impossible = 0.0
        self._last: tuple[Complexes, Named] | None = None  # the values that the bars needed

    def values(self, points: Complexes) -> Named:
        known, self._last = self._last, None
        values = known[1] if known and np.array_equal(known[0], points) else self._values(points)
        return self._by_stamp(self._departures(values))

    def deviations(self, points: Complexes) -> Named:
        return self._by_stamp(self._deviations(points))

    def derivatives(self, points: Complexes) -> Named:
        means = self._means(
            points, ["divergence", "curl", *(["speed"] if self._record.speed else [])]
        )
        factor = self._contrast(means.pop("speed", None)) ** 2 / self._record.region.size
        return self._by_stamp(self._departures({n: factor * v for n, v in means.items()}))

    def predict(self, data: Paths) -> tuple[Named, Named]:
        if self._changes:
            raise InputError("a result of changes predicts no measurement. Leave out `changes`.")
        with serial_blas():
            return self._predictor(data)

    def _excess(self, values: Named) -> Reals:
        """Return how far impossible values lie from the typical speed, and 0 for all others."""
        assert self.supported is not None
        speed, (slowest, fastest) = values["speed"], self.supported
        wild = (speed < slowest / _BEYOND_PATHS) | (speed > fastest * _BEYOND_PATHS)
        flow = np.hypot(values.get("f1", 0), values.get("f2", 0))
        wild |= flow > _FASTEST_FLOW * speed
        return np.where(wild, np.maximum(np.abs(speed - (self._record.speed or 0)), flow), 0)

    def _values(self, points: Complexes) -> Named:
        """Return the components [instant, point]. See `data.times` for what the linear ones are."""
        means, reference = self._means(points, self._names), self._record.reference
        if reference is None:
            return means
        contrast = self._contrast(means["speed"])
        flows = reference.flows[self.estimates.posterior.frame, None]
        values = {"speed": reference.speed * contrast}
        for name, uniform in (("f1", flows.real), ("f2", flows.imag)):
            if name in means:
                values[name] = uniform + (means[name] - uniform) * contrast**2
        for name in _RELATIVE:
            if name in means:
                values[name] = means[name] * contrast / reference.speed
        return {name: values[name] for name in self._names}

    def _deviations(self, points: Complexes) -> Named:
        found, speed = self._linear_deviations(points), self._record.speed
        if speed is None and not self._gain_deviation:
            return found
        values = self._values(points)
        self._last = points, values
        if speed is not None:
            contrast, excess = values["speed"] / speed, self._excess(values) / BAND
            self.impossible = np.count_nonzero(excess) / max(excess.size, 1)
            for name, own in found.items():
                if name in _RELATIVE:
                    found[name] = np.hypot(own * contrast, excess) / speed
                else:
                    found[name] = np.hypot(own * contrast**2, excess)
        values = self._departures(values)
        doubt = self._gain_deviation if self._at_rest is None else 1 / BAND
        found |= {n: np.hypot(found[n], doubt * values[n]) for n in ("f1", "f2") if n in found}
        if (other := self._at_rest) is not None:
            first_stamps = np.unique(self.estimates.posterior.instant, return_index=True)[1]
            instant = other.estimates.posterior.instant[first_stamps]
            theirs = other._departures(other._values(points))
            for name, deviation in other._deviations(points).items():
                apart = np.abs(theirs[name][instant] - values[name]) / BAND
                found[name] = np.maximum(found[name], apart + deviation[instant])
            other._last = None
        return found

    def _linear_deviations(self, points: Complexes) -> Named:
        found = {name: self._empty(points) for name in self._names}
        variances_of = partial(self.estimates.variances, of_changes=self._changes)
        with serial_blas():
            for batch, targets in self._targets(points, self._names):
                shares = batch.start / points.size, min(batch.stop / points.size, 1)
                variances = variances_of(targets, progress=part_of(self.progress, *shares))
                for own, variance in zip(found.values(), variances, strict=True):
                    own[:, batch] = self._trend.unit * np.sqrt(variance)
        return found

    def _contrast(self, linear_speed: Reals | None) -> Reals:
        """Return the speed over c0."""
        if linear_speed is None or self._record.speed is None:
            return np.ones(1)
        return 1 / np.maximum(1 - linear_speed / self._record.speed, _LEAST_SLOWNESS)

    def _means(self, points: Complexes, names: Sequence[str]) -> Named:
        uniform = dict(zip(_COMPONENTS, self._trend.coefficients, strict=False))
        means = {name: self._empty(points) for name in names}
        with serial_blas():
            for batch, targets in self._targets(points, names):
                for name, own in zip(names, targets, strict=True):
                    mean = self._trend.unit * self.estimates.means(own)
                    means[name][:, batch] = uniform.get(name, 0) + mean
        return means

    def _targets(
        self, points: Complexes, names: Sequence[str]
    ) -> Iterator[tuple[slice, list[Targets]]]:
        prior = self.estimates.posterior.prior
        coordinates = len(self.estimates.posterior.space.features)
        step = int(_SAMPLED_VALUES / max(len(prior.waves), 2 * coordinates))
        for first in range(0, points.size, step):
            reduced = self._record.region.reduced(points[first : first + step])
            targets = [Targets(prior.waves.carrying(n), *prior.at(reduced, n)) for n in names]
            yield slice(first, first + step), targets

    def _empty(self, points: Complexes) -> Reals:
        posterior = self.estimates.posterior
        size = posterior.instant.size * points.size
        limits.check_size("values (points times frames)", size, limits.MAX_RESULT_VALUES)
        return np.empty((posterior.frame.size, points.size))

    def _departures(self, values: Named) -> Named:
        return {n: v - v.mean(axis=0) for n, v in values.items()} if self._changes else values

    def _by_stamp(self, values: Named) -> Named:
        instant = 0 if self._record.clock.stamps is None else self.estimates.posterior.instant
        return {name: own[instant] for name, own in values.items()}
