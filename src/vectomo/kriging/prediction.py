"""What a fit says that other paths would measure, with the offsets and gains of known sensors."""

import numpy as np

from vectomo._types import Indices, Named, Reals
from vectomo.errors import InputError
from vectomo.faults.channel import GAIN
from vectomo.kriging.data.record import segments_of
from vectomo.kriging.data.segments import Segments
from vectomo.kriging.data.stations import Located
from vectomo.kriging.instrument.robust_fit import RobustFit
from vectomo.kriging.prior.terms import OFFSETS
from vectomo.kriging.solve.batches import batches
from vectomo.kriging.solve.targets import Estimates, Targets
from vectomo.measurement.paths import Paths, ends_of, measured_of


class Predictor:
    """Returns the predictions and the standard deviations of their misses, by column."""

    def __init__(self, result: RobustFit, estimates: Estimates) -> None:
        self._fit, self._estimates, channel = result.fit, estimates, result.readings.channel
        self._record, self._name = result.readings.record, channel.name
        first = np.unique(self._record.path, return_index=True)[1]
        self._log_gains = {
            sensors.role: terms[GAIN][sensors.index[first]]
            for sensors, terms in channel.by_group(result.correction.terms).items()
        }

    def __call__(self, paths: Paths) -> tuple[Named, Named]:
        if (name := measured_of(paths)[0]) != self._name:
            raise InputError(f"this result predicts {self._name}, but these paths hold {name}.")
        stamp, (start, end) = self._stamps(paths), ends_of(paths)
        heights = 0 if paths.z_start is None or paths.z_end is None else paths.z_start + paths.z_end
        known = (stamp >= 0) & np.isfinite(start + end + heights)
        found = np.full((2, len(paths)), np.nan)
        if known.any():
            found[:, known] = self._predicted(paths[known], stamp[known])
        return {name: found[0]}, {name: found[1]}

    def _predicted(self, paths: Paths, stamp: Indices) -> Reals:
        record, fit, posterior = self._record, self._fit, self._fit.posterior
        at, site = record.stations.locate(paths), np.full(len(paths), -1)
        if paths.receiver is not None:
            site = _position_in(record.sites, paths.receiver)
        segments = segments_of(record.region, at.start, at.end, at.level, site)
        alike = self._alike(at, site)
        owners = np.array(
            [own[alike[n]] for n, own in zip(OFFSETS, posterior.prior.owners, strict=True)]
        )
        owners[np.array([alike[name] for name in OFFSETS]) < 0] = -1
        mean, variance = self._on_paths(segments, owners, posterior.instant[stamp])
        mean += np.where(owners[0] >= 0, fit.route_errors[owners[0]], 0)

        frame = record.clock.sweep[stamp]
        noise = (
            fit.spectrum.noise_on(segments.lengths / record.typical_length) * fit.gusts.noise[frame]
        )
        if record.sigma is not None and paths.sigma is not None:
            noise *= np.nan_to_num(paths.sigma / np.median(record.sigma), nan=1) ** 2
        origin, slope = record.line_for(segments, at.lengths, frame)
        measured = (fit.trend.on(segments) + fit.trend.unit * mean - origin) / slope
        baseline = at.lengths / record.nominal_speed
        for role, log_gains in self._log_gains.items():
            path = alike["receiver_offset" if role == "site" else f"{role}_offset"]
            measured += (measured - baseline) * np.expm1(log_gains[path]) * (path >= 0)
        return np.array([measured, fit.trend.unit * np.sqrt(variance + noise) / np.abs(slope)])

    def _alike(self, at: Located, site: Indices) -> dict[str, Indices]:
        """For each kind of offset, return a path of the record that shares it, or -1."""
        record = self._record
        routes = record.route_keys(record.source, record.receiver)
        receivers = (
            (record.segments.site, site) if record.sites.size else (record.receiver, at.receiver)
        )
        return {
            "path_offset": _position_in(routes, record.route_keys(at.source, at.receiver)),
            "receiver_offset": _position_in(*receivers),
            "source_offset": _position_in(record.source, at.source),
            "common_offset": np.zeros(site.size, int),
        }

    def _on_paths(self, segments: Segments, owners: Indices, instant: Indices) -> Reals:
        """Return the mean and the variance of each row's linear datum, without its noise."""
        prior, space = self._fit.posterior.prior, self._fit.posterior.space
        traits = [
            segments.middle.real,
            segments.middle.imag,
            segments.chord.real,
            segments.chord.imag,
        ]
        order = np.argsort(instant, kind="stable")
        columns = np.column_stack([*traits, segments.level, segments.site, *owners])
        first, path = np.unique(columns[order], axis=0, return_index=True, return_inverse=True)[1:]
        # Paths are batched in the order of time, so that moving ones need few instants each.
        path, first = (
            np.argsort(np.argsort(first))[path.ravel()][np.argsort(order)],
            order[np.sort(first)],
        )
        found = np.empty((2, instant.size))
        for batch in batches(first.size, max(space.features.shape) // 2):
            own, rows = first[batch], np.flatnonzero((batch.start <= path) & (path < batch.stop))
            omitted, offsets = (
                prior.unresolved(segments[own]).sum(axis=1),
                np.zeros((len(space.features), own.size)),
            )
            omitted[-1] += prior.offsets.sum()
            for kind in np.flatnonzero(prior.offsets):
                wanted, which = np.unique(owners[kind, own], return_inverse=True)
                offsets += prior.offsets[kind] * space.shared(prior.owners[kind], wanted)[:, which]
            every = np.ones(len(prior.waves), bool)
            targets = Targets(every, prior.waves.integrals(segments[own]), omitted, offsets)
            instants, when = np.unique(instant[rows], return_inverse=True)
            tables = (
                self._estimates.means(targets, instants),
                *self._estimates.variances([targets], instants),
            )
            found[:, rows] = np.array(tables)[:, when, path[rows] - batch.start]
        return found

    def _stamps(self, paths: Paths) -> Indices:
        """Return the record's stamp for each row, or -1. Within a sweep, the nearest serves."""
        clock = self._record.clock
        if clock.stamps is None or (paths.frame is None and clock.stamps.size == 1):
            return np.zeros(len(paths), int)
        if paths.frame is None or (paths.frame.dtype.kind == "M") != (clock.unit == "s"):
            kind = "time stamps" if clock.unit == "s" else "numbers"
            raise InputError(
                f"this result has frames, so the paths need a column `frame` of {kind}."
            )
        times, wanted = clock.elapsed(clock.stamps), clock.elapsed(paths.frame)
        nearest = np.searchsorted((times[1:] + times[:-1]) / 2, wanted)
        reach = (clock.sweep[-1] + 1 < times.size) * (
            clock.period / 2 if clock.sweep.any() else times[-1]
        )
        return np.where(np.abs(times[nearest] - wanted) <= reach, nearest, -1)


def _position_in(keys: Indices, wanted: Indices) -> Indices:
    """Return where each wanted key first stands among the keys, or -1."""
    if not keys.size:
        return np.full(wanted.size, -1)
    distinct, first = np.unique(keys, return_index=True)
    at = np.minimum(np.searchsorted(distinct, wanted), distinct.size - 1)
    return np.where(distinct[at] == wanted, first[at], -1)
