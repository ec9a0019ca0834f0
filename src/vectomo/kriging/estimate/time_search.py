"""Finds the law in time, and keeps it only if it explains the record better than no law.

The spectrum was estimated as if the frames were unrelated. Coupled frames tell more of it, so its
varying layer and the noise are adjusted along with the law.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from vectomo._types import Complexes, Progress, Reals
from vectomo.kriging.data.record import Record
from vectomo.kriging.estimate.stretches import Stretches, stretches_of
from vectomo.kriging.prior.spectrum import Stated, Variances
from vectomo.kriging.prior.terms import MEDIA, PARTS, VARYING
from vectomo.kriging.prior.time import TimeLaw
from vectomo.kriging.prior.truncation import Prior
from vectomo.kriging.prior.waves import BAND_LENGTHS

# Columns: the drift's two parts, log rate, log sweep, and the nugget's logit. Rows: the prior's
# mean and spread for the leading medium, the spread of the others about it, and a typical
# standard error, which scales the search. Lengths are reduced, and times are in sweeps.
_MEAN, _SPREAD, _APART, _STEP = np.array(
    [
        [0.0, 0.0, -2.5, -5.0, -3.0],
        [0.3, 0.3, 2.0, 2.0, 2.5],
        [0.02, 0.02, 1.5, 1.5, 2.0],
        [0.003, 0.003, 0.3, 0.2, 0.5],
    ]
)
# A spectrum is adjusted in its uniform band, and in the size, slope and bend of the others.
_PLACES = np.log(BAND_LENGTHS / 0.1) / np.log(4)
_ADJUSTMENTS = np.block(
    [[1, np.zeros(_PLACES.size)], [np.zeros((3, 1)), _PLACES ** np.arange(3)[:, None]]]
)
_ADJUSTMENT_SPREAD, _ADJUSTMENT_STEP = np.array([[1.0, 0.7, 0.5, 0.2], [0.3, 0.12, 0.12, 0.08]])
_NOISE_SPREAD, _NOISE_STEP = 1.0, 0.08
_SCAN = np.linspace(-0.6, 0.6, 81)  # drifts in each axis
_LONGEST_TRAVEL, _LEAST_TRAVEL = 1.2, 0.1  # of the pattern during a stretch, in regions
_MOST_EVALUATIONS, _SMALL_GAIN = 50, 0.3
_CLEAR_GAIN = 10.0  # in log evidence; chance gives five parameters as much once in 800


def time_law(
    record: Record,
    prior_for: Callable[[complex], Prior],
    spectrum: Variances,
    values: Reals,
    precision: Reals,
    stated: Stated,
    progress: Progress,
) -> tuple[TimeLaw, Variances] | None:
    """Return the law and the adjusted spectrum, or None if the frames are better left unrelated.

    `prior_for` gives the prior with room for a pattern that travels so far.
    """
    from scipy.optimize import minimize

    clock, used = record.clock, np.flatnonzero(precision > 0)
    if not (chosen := stretches_of(record, used, np.inf)):
        return None
    noise = 1 / np.where(precision > 0, precision, 1)
    rows, prior = (values, noise, clock.instant[record.stamp]), prior_for(0)
    stretches = Stretches(record, prior, chosen, rows, clock.ticks)
    drift = _scanned_drift(record, prior, stretches)
    if abs(travel := drift * stretches.lags[-1] * clock.tick) > _LEAST_TRAVEL:
        chosen = stretches_of(record, used, _LONGEST_TRAVEL / abs(drift)) or chosen
        prior = prior_for(travel / max(abs(travel) / _LONGEST_TRAVEL, 1))
        stretches = Stretches(record, prior, chosen, rows, clock.ticks)
    search = LawSearch(prior, stretches, clock.tick, spectrum, stated, drift)
    costs: list[float] = []

    def stop_when_flat(intermediate_result: object) -> None:
        costs.append(search.least)
        progress("coupling the frames", len(costs) / (len(costs) + 10))
        if len(costs) > 2 and costs[-3] - costs[-1] < 2 * _SMALL_GAIN:
            raise StopIteration

    options = {"maxfun": _MOST_EVALUATIONS, "maxcor": _MOST_EVALUATIONS, "ftol": 0}
    found = minimize(
        search.cost,
        np.zeros(search.size),
        method="L-BFGS-B",
        jac=True,
        callback=stop_when_flat,
        options=options,
    )
    law, adjusted = search.unpacked(found.x)
    if clock.ticks.size > record.frame_count:  # without a law, a whole sweep is one instant
        stretches = Stretches(
            record, prior, chosen, (values, noise, record.frame), np.arange(record.frame_count)
        )
    rivals = [_unrelated(prior, stretches, own, spectrum)[0] for own in (spectrum, adjusted)]
    return (law, adjusted) if -found.fun > max(rivals) + _CLEAR_GAIN else None


def _unrelated(
    prior: Prior, stretches: Stretches, spectrum: Variances, first: Variances | None = None
) -> tuple[float, Complexes, float]:
    on_waves = np.zeros((stretches.lags.size, len(prior.waves) // 2), complex)
    on_waves[0] = prior.waves.variances(spectrum.bands[VARYING])[::2]
    return stretches.likelihood(on_waves, float(spectrum.noise / (first or spectrum).noise))


def _scanned_drift(record: Record, prior: Prior, stretches: Stretches) -> complex:
    """Return the drift along which a weak coupling of successive sweeps would gain the most."""
    variances, k = prior.variances[VARYING, ::2], prior.waves.k[::2]
    on_waves = np.zeros((stretches.lags.size, k.size), complex)
    on_waves[0] = variances
    slopes, lags = stretches.likelihood(on_waves, 1.0)[1], stretches.lags * record.clock.tick
    axis = record.segments.chord[record.lots.argmin()]  # so that the grid turns with the layout
    k, gains = k * abs(axis) / axis, np.zeros((_SCAN.size, _SCAN.size))
    for lag, slope in zip(lags, slopes, strict=True):
        if 0 < lag < 1.5:
            along, across = (
                np.exp(-1j * (lag * _SCAN[:, None] * part).astype(np.float32))
                for part in (k.real, k.imag)
            )
            gains += ((along * (slope * variances).astype(np.complex64)) @ across.T).real
    drifts = _SCAN[:, None] + 1j * _SCAN
    best = np.lexsort((np.abs(drifts).ravel(), -gains.ravel()))[0]
    return complex(drifts.flat[best] * axis / abs(axis))


@dataclass(eq=False)
class LawSearch:
    """Minus the log posterior, as a function of the steps from the start."""

    prior: Prior
    stretches: Stretches
    tick: float
    spectrum: Variances
    stated: Stated
    drift: complex
    least: float = np.inf

    def __post_init__(self) -> None:
        parts, stated = np.unique(self.prior.waves.part), self.stated
        others = list(dict.fromkeys(MEDIA[parts]))[1:]
        #: How each part's law follows from the leading medium's and the others' differences.
        self._media = np.array([np.ones(len(PARTS)), *(medium == MEDIA for medium in others)]).T
        free = {stated.amplitude, stated.scale, stated.decay} == {
            None
        } and not stated.potential_share
        present = np.isin(PARTS, parts)[:, None] * free
        apart = _APART + abs(self.drift) / 4 * (_MEAN == 0)
        self._mean, self._spread, self._step = (
            np.concatenate(
                [law, *[own] * len(others), (present * adjustment + absent).ravel(), [noise]]
            )
            for law, own, adjustment, absent, noise in (
                (_MEAN, 0 * _MEAN, np.zeros(4), 0, 0),
                (_SPREAD, apart, _ADJUSTMENT_SPREAD, ~present, _NOISE_SPREAD),
                (_STEP, 2 * _STEP, _ADJUSTMENT_STEP, 0, _NOISE_STEP * (stated.noise is None)),
            )
        )
        self._start, self.size = self._mean.copy(), self._mean.size
        self._start[:2] = self.drift.real, self.drift.imag
        self._by_band = (
            self.prior.waves.shares[::2] * self.spectrum.bands[VARYING][self.prior.waves.part[::2]]
        )
        self._of_part = 1.0 * (self.prior.waves.part[::2] == np.array(PARTS)[:, None])

    def unpacked(self, steps: Reals) -> tuple[TimeLaw, Variances]:
        """Return the law, and the adjusted spectrum."""
        laws, adjustments, noise = np.split(
            self._start + self._step * steps, [5 * self._media.shape[1], -1]
        )
        x, y, rate, sweep, nugget = np.clip(self._media @ laws.reshape(-1, 5), -15, 15).T
        bands = self.spectrum.bands.copy()
        bands[VARYING] *= np.exp(
            np.clip(adjustments.reshape(len(PARTS), -1) @ _ADJUSTMENTS, -15, 15)
        )
        spectrum = replace(
            self.spectrum,
            bands=bands,
            noise=self.spectrum.noise * np.exp(np.clip(noise[0], -15, 15)),
        )
        return TimeLaw(x + 1j * y, np.exp(rate), np.exp(sweep), expit(nugget)), spectrum

    def cost(self, steps: Reals) -> tuple[float, Reals]:
        """Return the cost and its gradient."""
        (law, spectrum), waves = self.unpacked(steps), self.prior.waves
        k, part, lags = waves.k[::2], waves.part[::2], self.tick * self.stretches.lags[1:]
        by_band = waves.shares[::2] * spectrum.bands[VARYING][part]
        correlations = np.vstack([np.ones(k.size), law.correlations(waves, lags)])
        variances = by_band.sum(axis=1)
        noise = float(spectrum.noise / self.spectrum.noise)
        total, slopes, by_noise = self.stretches.likelihood(variances * correlations, noise)

        slopes *= correlations
        by_adjustment = (
            self._of_part @ (slopes.real.sum(axis=0)[:, None] * by_band) @ _ADJUSTMENTS.T
        )
        coupled, ages = variances * slopes[1:], law.ages(waves, lags)
        by_frequency, by_decay = lags @ coupled.imag, -lags @ (coupled.real * ages / (1 + ages))
        by_wave = [
            by_frequency * k.real,
            by_frequency * k.imag,
            by_decay * law.rate[part],
            by_decay * law.sweep[part] * np.abs(k),
            -coupled.real.sum(axis=0) * law.nugget[part],
        ]
        by_law = self._media.T @ self._of_part @ np.transpose(by_wave)
        gradient = np.concatenate([by_law.ravel(), by_adjustment.ravel(), [by_noise]])
        scores = (self._start + self._step * steps - self._mean) / self._spread
        cost = float(scores @ scores / 2 - total)
        self.least = min(self.least, cost)
        return cost, self._step * (scores / self._spread - gradient)
