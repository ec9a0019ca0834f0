"""Fits the spectrum and the field to a record, again each time that its rows are corrected."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from vectomo._types import Indices, Progress, Reals, no_progress
from vectomo.kriging.data.record import Record
from vectomo.kriging.data.trend import Trend
from vectomo.kriging.estimate.blocks import blocks_of
from vectomo.kriging.estimate.evidence import Evidence
from vectomo.kriging.estimate.gusts import Gusts
from vectomo.kriging.estimate.search import Peak, averaged, most_probable
from vectomo.kriging.estimate.time_search import time_law
from vectomo.kriging.meter import part_of
from vectomo.kriging.options import Options
from vectomo.kriging.prior.spectrum import Family, Stated, Variances
from vectomo.kriging.prior.terms import LOG_TYPICAL_NOISE, OFFSETS
from vectomo.kriging.prior.truncation import Prior
from vectomo.kriging.prior.waves import Waves
from vectomo.kriging.solve.choice import Plan
from vectomo.kriging.solve.posterior import Posterior
from vectomo.kriging.solve.windows import Coupling

# Wavevectors in the finest box: two per path, and at least and at most so many. With the most,
# the shortest wavelength is a fortieth of a square region.
_FEWEST_WAVEVECTORS, _MOST_WAVEVECTORS = 1000, 4000
_WAVES_IN_TIME = 2000  # for the search of the law in time
# At 0 these give delays as large as the data, and a steady field no larger than the varying one.
_DELAYS_ALONE = "path_offset", "flow_steadiness", "speed_steadiness"
_CLEAR_GAIN = 6.0  # in log evidence, to keep a kind of offset; chance gives it once in 4,000
# Bounds on the standard deviations of `OFFSETS`, as shares of a short travel time. That of the
# common delay is tight, since it can trade against the speed and so ruin the whole map.
_LONGEST_DELAYS = np.array([0.3, 0.3, 0.3, 0.03])
_DECISIVE_GAIN = 30.0  # in log evidence, to lift that bound to the others'
_FAINT_ERRORS = 0.2  # the routes' variance over that of a mean's noise, if not worth a pass
_OFF_CENTRE = 1.3  # a factor on the unit
_GUST_ROUNDS = 2


@dataclass(frozen=True, eq=False)
class Fit:
    """One fit. Its `values` are the rows' linear data, less the trend and over its unit.

    `noise` is the variance of each row if it is sound, and `parameters` are the most probable,
    with the log evidence `density`.
    `clear_offsets` names those of `OFFSETS` for which a final fit has clear evidence.
    `route_errors` have been taken from the values, since the posterior does not hold them.
    """

    posterior: Posterior
    trend: Trend
    noise: Reals
    spectrum: Variances
    gusts: Gusts
    parameters: dict[str, Reals]
    density: float
    clear_offsets: list[str]
    route_errors: Reals

    @property
    def values(self) -> Reals:
        return self.posterior.values


class Fitter:
    """Holds what all fits of one record share.

    Parameters
    ----------
    record, linear, weights
        The record, its rows' linear data, and a first factor on each row's weight.
    options
        The user's choices.
    owners
        For each of `OFFSETS` that may be present, a number per path. Equal numbers share one.
    """

    _start: dict[str, Reals]
    _family: Callable[..., Family]

    def __init__(
        self,
        record: Record,
        linear: Reals,
        weights: Reals,
        options: Options,
        owners: dict[str, Indices],
    ) -> None:
        self._record, self._options, self._precision = record, options, np.ones(linear.size)
        if record.sigma is not None:
            self._precision = (np.median(record.sigma) / record.sigma) ** 2
        parts = self._parts = options.parts(record)
        self._centre(Trend.of(record, linear, weights, not options.no_flow), linear, weights)
        self._offsets = list(owners)
        self._owners = np.array([owners.get(name, record.route) for name in OFFSETS])
        paths = np.bincount(record.frame).max()
        count = int(np.clip(2 * paths, _FEWEST_WAVEVECTORS, _MOST_WAVEVECTORS))
        self._waves = cache(partial(Waves.covering, record.region, parts, count, record.sites.size))
        self._blocks = blocks_of(record, self._waves(0), self._owners)
        self._gusts = Gusts.none(record.frame_count)

    def fit(
        self, linear: Reals, weights: Reals, *, final: bool, progress: Progress = no_progress
    ) -> Fit:
        """Fit linear data whose weights are multiplied by `weights`.

        A draft uses the most probable spectrum, takes the frames as unrelated, and finds the gusts.
        The final fit tests each kind of offset, averages over the spectra, and couples the frames.
        """
        record = self._record
        if final:  # faults that have since been found may have set the unit
            trend = Trend.of(record, linear, weights, not self._options.no_flow)
            if trend.unit < self._trend.unit / _OFF_CENTRE:
                self._centre(trend, linear, weights)
        trend = self._trend
        values = (linear - trend.on(record.segments)[record.path]) / trend.unit
        ordinary = weights * self._gusts.ordinary[record.frame]
        family = self._family(self._offsets)
        evidence = Evidence(
            family, self._blocks, values, self._precision * ordinary, part_of(progress, 0, 0.3)
        )
        peak, law = most_probable(evidence, self._start, roughly=not final), None
        self._start = peak.parameters
        peak, clear = self._best_peak(peak) if final else (peak, [])
        spectrum = averaged(peak) if final else family.variances(peak.free)
        if final and record.frame_count > 1 and not self._options.independent_frames:
            precision = ordinary / self._noise(spectrum)
            prior_for = partial(self._prior, spectrum, _WAVES_IN_TIME)
            stated, told = self._options.stated, part_of(progress, 0.3, 0.5)
            found = time_law(record, prior_for, spectrum, values, precision, stated, told)
            law, spectrum = found or (None, spectrum)

        noise = self._noise(spectrum)
        precision = weights / noise
        plan = Plan.of(record, precision, law, final=final)
        prior = self._prior(spectrum, plan.waves, plan.travel)
        space = plan.space(record, prior, precision, part_of(progress, 0.5, 0.65))

        def solved(values: Reals, coupling: Coupling | None, *shares: float) -> Posterior:
            rows, told = (values, weights / self._noise(spectrum)), part_of(progress, *shares)
            return Posterior(record, prior, space, *rows, self._gusts.field, coupling, told)

        errors = np.zeros(record.route.max() + 1)
        if final and space.outside * record.frame_count * np.median(precision) > _FAINT_ERRORS:
            errors = solved(values, None, 0.65, 0.75).route_errors()
        posterior = solved(values - errors[record.route[record.path]], plan.coupling, 0.75, 1)
        for _ in range(0 if final else _GUST_ROUNDS):
            gusts = self._gusts.improved(posterior)
            before, self._gusts = self._gusts, gusts
            if not gusts.differ_from(before):
                break
            posterior, noise = solved(values, None, 1, 1), self._noise(spectrum)
        chosen = spectrum, self._gusts, peak.parameters, peak.density, clear, errors
        return Fit(posterior, trend, noise, *chosen)

    def _centre(self, trend: Trend, linear: Reals, weights: Reals) -> None:
        """Centre the parameters' priors on this trend, and start the search afresh."""
        record, self._trend = self._record, trend
        self._start = {}
        short = (record.speed or np.inf) * np.quantile(record.lengths, 0.1)
        self._longest = _LONGEST_DELAYS * short / trend.unit
        self._family = partial(
            Family,
            trend,
            record.typical_length,
            self._reduced(self._options.stated, linear, weights > 0),
            parts=self._parts,
            layers=min(record.frame_count, 2),
            pointlike=record.pointlike,
            # Along paths that never repeat, a rough steady field can mimic any change in time.
            steady=self._options.no_flow or not record.moving,
            longest_offsets=self._longest,
        )

    def _noise(self, spectrum: Variances) -> Reals:
        record = self._record
        noise = spectrum.noise_on(record.lengths / record.typical_length)
        return noise * self._gusts.noise[record.frame] / self._precision

    def _prior(self, spectrum: Variances, most_waves: int, travel: complex) -> Prior:
        path = self._record.path
        typical = np.bincount(path) / np.bincount(path, 1 / self._noise(spectrum))
        return Prior.of(
            self._record, self._waves(travel), spectrum, self._owners, typical, most_waves
        )

    def _best_peak(self, peak: Peak) -> tuple[Peak, list[str]]:
        """Return the peak that the final fit uses, and the offsets that are clear."""
        if "path_offset" in self._offsets:
            # A rough steady field and delays can explain the same data: two peaks of the evidence.
            delayed = peak.parameters | dict.fromkeys(_DELAYS_ALONE, np.array(0.0))
            peak = max(peak, most_probable(peak.evidence, delayed), key=lambda rival: rival.density)
        if self._at_common_bound(peak):
            family = partial(self._family, longest_offsets=self._longest[0])
            start = peak.parameters | dict.fromkeys(OFFSETS[1:3], np.array(LOG_TYPICAL_NOISE))
            rival = most_probable(replace(peak.evidence, family=family(self._offsets)), start)
            if rival.density > peak.density + _DECISIVE_GAIN:
                peak, self._family = rival, family
        plainer, clear = self._without_needless_offsets(peak)
        # Travel times always have some delays, so the doubt about them stays in the bars.
        if self._record.speed is None and clear != self._offsets:
            peak = most_probable(plainer.evidence, plainer.parameters)
        return peak, clear

    def _at_common_bound(self, peak: Peak) -> bool:
        """Whether the delays are so large that the bound on the common one may be in the way."""
        offsets = peak.evidence.family.variances(peak.free).offsets
        return "common_offset" in self._offsets and offsets.max() > (self._longest[-1] / 2) ** 2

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
