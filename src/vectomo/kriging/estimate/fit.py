"""Fits the spectrum and the field to a record, again each time that its rows are corrected."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from vectomo._types import Indices, Reals
from vectomo.kriging.data.record import Record
from vectomo.kriging.data.trend import Trend
from vectomo.kriging.estimate.blocks import blocks_of
from vectomo.kriging.estimate.evidence import Evidence
from vectomo.kriging.estimate.search import Peak, averaged, most_probable
from vectomo.kriging.prior.spectrum import Family, Stated, Variances
from vectomo.kriging.prior.terms import OFFSETS, PARTS
from vectomo.kriging.prior.truncation import Prior
from vectomo.kriging.prior.waves import Waves
from vectomo.kriging.solve.posterior import Posterior

# Wavevectors in the finest box: two per path, and at least and at most so many. With the most,
# the shortest wavelength is a fortieth of a square region.
_FEWEST_WAVEVECTORS, _MOST_WAVEVECTORS = 1000, 4000
# The normal equations take paths x waves^2 multiplications. This many take 20 s on one core.
_NORMAL_WORK = 8e11
_DRAFT_WORK = 1e11  # for the fits that only serve to find faults
_UNKNOWNS, _DRAFT_UNKNOWNS = (2000, 5000), (1000, 2000)  # the least and the most
# At 0 these give delays as large as the data, and a steady field no larger than the varying one.
_DELAYS_ALONE = "path_offset", "flow_steadiness", "speed_steadiness"
_CLEAR_GAIN = 6.0  # in log evidence, to keep a kind of offset; chance gives it once in 4,000


@dataclass(frozen=True, eq=False)
class Fit:
    """One fit. `values` are the rows' linear data, less the trend and over its unit.

    `noise` is the variance of each row if it is sound, and `parameters` are the most probable.
    `clear_offsets` names those of `OFFSETS` for which a final fit has clear evidence.
    """

    posterior: Posterior
    trend: Trend
    values: Reals
    noise: Reals
    spectrum: Variances
    parameters: dict[str, Reals]
    clear_offsets: list[str]


class Fitter:
    """Holds what all fits of one record share.

    Parameters
    ----------
    record, linear, trust
        The record, its rows' linear data, and a first factor on each row's weight.
    stated
        The user's options: `noise` as a relative level, and the rest in the user's units.
    owners
        For each of `OFFSETS` that may be present, a number per path. Equal numbers share one.
    """

    def __init__(
        self,
        record: Record,
        linear: Reals,
        trust: Reals,
        stated: Stated,
        owners: dict[str, Indices],
    ) -> None:
        self._record, self._precision = record, np.ones(linear.size)
        if record.sigma is not None:
            self._precision = (np.median(record.sigma) / record.sigma) ** 2
        self._trend = Trend.of(record, linear, trust)
        present = stated.potential_share != 1, stated.potential_share != 0, record.speed is not None
        parts = tuple(part for part in PARTS if present[part])
        self._family = partial(
            Family,
            self._trend,
            float(np.sqrt(np.mean(record.lengths**2))),
            self._reduced(stated, linear, trust > 0),
            parts=parts,
            law=record.law,
            pointlike=record.pointlike,
        )
        paths = np.bincount(record.frame).max()
        self._offsets = list(owners) if record.dense else []
        alone = np.arange(len(record.segments))
        self._owners = np.array([owners.get(name, alone) for name in OFFSETS])
        count = int(np.clip(2 * paths, _FEWEST_WAVEVECTORS, _MOST_WAVEVECTORS))
        self._waves = Waves.covering(record.region, parts, count)
        self._blocks = blocks_of(record, self._waves, self._owners)
        self._start: dict[str, Reals] = {}

    def fit(self, linear: Reals, trust: Reals, *, final: bool) -> Fit:
        """Fit linear data whose weights are multiplied by `trust`.

        A draft uses the most probable spectrum. The final fit tests each kind of offset, and
        averages over the spectra.
        """
        record, trend = self._record, self._trend
        values = (linear - trend.on_rows(record)) / trend.unit
        evidence = Evidence(
            self._family(self._offsets), self._blocks, values, self._precision * trust
        )
        peak = most_probable(evidence, self._start, roughly=not final)
        if final and record.linked:
            # A rough steady field and delays can explain the same data: two peaks of the evidence.
            delayed = peak.parameters | dict.fromkeys(_DELAYS_ALONE, np.array(0.0))
            peak = max(peak, most_probable(evidence, delayed), key=lambda rival: rival.density)
        self._start = peak.parameters
        clear: list[str] = []
        if final:
            plainer, clear = self._without_needless_offsets(peak)
            # Travel times always have some delays, so the doubt about them stays in the bars.
            if record.speed is None and clear != self._offsets:
                peak = most_probable(plainer.evidence, plainer.parameters)
        family = peak.evidence.family
        spectrum = averaged(peak) if final else family.variances(peak.free)
        noise = family.noise_on(spectrum, record.lengths) / self._precision
        typical = np.bincount(record.path) / np.bincount(record.path, 1 / noise)
        most = len(self._waves)
        if not record.dense:
            most = math.isqrt(int((_NORMAL_WORK if final else _DRAFT_WORK) / values.size))
            most = int(np.clip(most, *(_UNKNOWNS if final else _DRAFT_UNKNOWNS)))
        prior = Prior.of(record, self._waves, spectrum, self._owners, typical, most)
        posterior = Posterior(record, prior, trust / noise)
        return Fit(posterior, trend, values, noise, spectrum, peak.parameters, clear)

    def _without_needless_offsets(self, peak: Peak) -> tuple[Peak, list[str]]:
        """Drop each kind of offset without which the evidence is nearly as high. Name the rest.

        Those of single paths stay: over many frames they are well known if they matter, and
        otherwise the doubt about them belongs in the error bars.
        """
        kept = list(self._offsets)
        for name in reversed(OFFSETS[1:]):
            if name in kept:
                fewer = [other for other in kept if other != name]
                evidence = replace(peak.evidence, family=self._family(fewer))
                # Those of sources and receivers together can mimic any flow at the sensors.
                both = name != "common_offset" and set(OFFSETS[1:3]) <= set(kept)
                least = peak.density - _CLEAR_GAIN * (1 + both)
                rival = most_probable(evidence, peak.parameters, enough=least)
                if rival.density > least:
                    peak, kept = rival, fewer
        return peak, kept

    def _reduced(self, stated: Stated, linear: Reals, used: Reals) -> Stated:
        """Convert the options to the unit of the trend and to reduced lengths."""
        record, unit = self._record, self._trend.unit
        signal = record.about_mean_speed(linear, used)
        level = np.sqrt(np.mean(signal**2) / np.mean(1 / self._precision[used]))
        sigma = None if record.sigma is None else np.median(record.sigma) * abs(record.slope)
        return replace(
            stated,
            amplitude=None if stated.amplitude is None else stated.amplitude / unit,
            scale=None if stated.scale is None else stated.scale / record.region.size,
            noise=None if stated.noise is None else stated.noise * level / unit,
            sigma=None if sigma is None else sigma / unit,
        )
