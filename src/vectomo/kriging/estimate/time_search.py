"""Finds the law in time, and keeps it only if it explains the record better than no law."""

from collections.abc import Callable
from typing import Any

import numpy as np

from vectomo._types import Complexes, Progress, Reals
from vectomo.kriging.data.record import Record
from vectomo.kriging.estimate.stretches import Stretches, stretches_of
from vectomo.kriging.estimate.time_evidence import TimeEvidence
from vectomo.kriging.prior.spectrum import Stated, Variances
from vectomo.kriging.prior.terms import VARYING
from vectomo.kriging.prior.time import TimeLaw
from vectomo.kriging.prior.truncation import Prior

_SCAN = np.linspace(-0.6, 0.6, 81)  # drifts along each axis, in regions per sweep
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
    evidence = TimeEvidence(prior, stretches, clock.tick, spectrum, stated, drift)
    steps, density = _climbed(evidence, progress)
    law, adjusted = evidence.unpacked(steps)

    if clock.ticks.size > record.frame_count:  # without a law, a whole sweep is one instant
        rows = values, noise, record.frame
        stretches = Stretches(record, prior, chosen, rows, np.arange(record.frame_count))
    for rival in (spectrum, adjusted):
        variances = prior.waves.variances(rival.bands[VARYING])
        unrelated = _unrelated(stretches, variances, float(rival.noise / spectrum.noise))[0]
        if not density > unrelated + _CLEAR_GAIN:
            return None
    return law, adjusted


def _climbed(evidence: TimeEvidence, progress: Progress) -> tuple[Reals, float]:
    """Return the most probable steps, and their log density."""
    from scipy.optimize import minimize

    costs: list[float] = []

    def stop_when_flat(intermediate_result: Any) -> None:
        costs.append(intermediate_result.fun)
        progress("coupling the frames", len(costs) / (len(costs) + 10))
        if len(costs) > 2 and costs[-3] - costs[-1] < 2 * _SMALL_GAIN:
            raise StopIteration

    start = np.zeros(evidence.size)
    options = {"maxfun": _MOST_EVALUATIONS, "maxcor": _MOST_EVALUATIONS, "ftol": 0}
    found = minimize(
        evidence.cost, start, (), "L-BFGS-B", True, callback=stop_when_flat, options=options
    )
    return found.x, -found.fun


def _unrelated(stretches: Stretches, variances: Reals, noise: float) -> tuple[float, Complexes]:
    """Return the likelihood of unrelated instants, and its slopes."""
    on_waves = np.zeros((stretches.lags.size, variances.size // 2), complex)
    on_waves[0] = variances[::2]
    return stretches.likelihood(on_waves, noise)[:2]


def _scanned_drift(record: Record, prior: Prior, stretches: Stretches) -> complex:
    """Return the drift along which a weak coupling of successive sweeps would gain the most."""
    variances, k = prior.variances[VARYING, ::2], prior.waves.k[::2]
    slopes = _unrelated(stretches, prior.variances[VARYING], 1.0)[1]
    lags = stretches.lags * record.clock.tick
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
