"""The fitted field, which can be evaluated at any points."""

import numpy as np

from vectomo import limits
from vectomo._threads import serial_blas
from vectomo._types import Complexes, Named, Reals
from vectomo.kriging.data.record import MOST_DENSE
from vectomo.kriging.estimate.fit import Fit
from vectomo.kriging.prior.waves import CURL, DIVERGENCE, F1, F2, SPEED_VALUE

_SAMPLED_VALUES = 2e7  # points x waves in one batch: 160 MB


class KrigedField:
    """The posterior of the field and the speed, in the user's units. See `Model` for the methods.

    `gain_deviation` is the relative standard deviation of a gain common to all sensors, which no
    data can reveal.
    """

    def __init__(self, fit: Fit, gain_deviation: float = 0.0) -> None:
        self._posterior, self._trend, self._record = fit.posterior, fit.trend, fit.posterior.record
        self._gain_deviation = gain_deviation
        self._count = fit.trend.coefficients.size
        self._quantities = (("f1", F1), ("f2", F2), ("speed", SPEED_VALUE))[: self._count]
        self._weights = {
            run: solver.weights_of(fit.posterior.values_in(run, fit.values))
            for run, solver in fit.posterior.solvers()
        }

    def values(self, points: Complexes) -> Named:
        uniform = (
            self._trend.coefficients + np.array([0, 0, self._record.speed or 0])[: self._count]
        )
        return {name: uniform[q] + self._mean(points, q) for name, q in self._quantities}

    def deviations(self, points: Complexes) -> Named:
        found = {name: self._deviation(points, quantity) for name, quantity in self._quantities}
        if self._gain_deviation:
            values = self.values(points)
            found |= {n: np.hypot(found[n], self._gain_deviation * values[n]) for n in ("f1", "f2")}
        return found

    def derivatives(self, points: Complexes) -> Named:
        named = {"divergence": DIVERGENCE, "curl": CURL}
        return {name: self._mean(points, q) / self._record.region.size for name, q in named.items()}

    def _mean(self, points: Complexes, quantity: int) -> Reals:
        with serial_blas():
            return self._trend.unit * self._evaluate(points, quantity, variance=False)

    def _deviation(self, points: Complexes, quantity: int) -> Reals:
        with serial_blas():
            return self._trend.unit * np.sqrt(self._evaluate(points, quantity, variance=True))

    def _evaluate(self, points: Complexes, quantity: int, *, variance: bool) -> Reals:
        record, prior = self._record, self._posterior.prior
        size = record.frame_count * points.size
        limits.check_size("values (points times frames)", size, limits.MAX_RESULT_VALUES)
        result, carrying = np.empty((record.frame_count, points.size)), prior.carrying(quantity)
        step = int(_SAMPLED_VALUES / max(len(prior.waves), min(len(record.segments), MOST_DENSE)))
        for first in range(0, points.size, step):
            batch = slice(first, first + step)
            sampled, omitted = prior.at(record.region.reduced(points[batch]), quantity)
            for run, solver in self._posterior.solvers():
                if variance:
                    result[run.frames, batch] = solver.variance(sampled, carrying) + omitted
                else:
                    result[run.frames, batch] = solver.mean(self._weights[run], sampled, carrying)
        return result[0] if record.frames is None else result
