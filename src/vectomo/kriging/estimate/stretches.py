"""The likelihood of a law in time, from short stretches of the record that count as independent."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_solve

from vectomo._types import Complexes, Indices, Reals
from vectomo.kriging.data.record import Record
from vectomo.kriging.estimate.blocks import LEAST_FILL, groups_among, spread
from vectomo.kriging.prior.terms import STEADY, VARYING
from vectomo.kriging.prior.truncation import Prior
from vectomo.kriging.prior.waves import as_pairs
from vectomo.kriging.solve.batches import wave_products
from vectomo.kriging.solve.linear import cholesky, inverse_from, log_determinant

_PATHS, _LOCAL_GROUPS = 64, 3  # the paths that are followed together, and the groups of near ones
_ROWS, _FEWEST_FRAMES, _MOST_FRAMES = 300, 3, 10  # of a stretch
_MOST_MATRICES, _MOST_STRETCHES = 10, 200  # regular stretches share a matrix
_ROUNDING = 1e-5  # of the varying layer's variance, whose covariances are in single precision
_SAME = -1  # the lag of an instant with itself


def stretches_of(record: Record, used: Indices, longest: float) -> list[list[Indices]]:
    """Choose groups of paths, and for each the rows of stretches of at most `longest` sweeps."""
    route = record.route[record.path[used]]
    routes, first = np.unique(route, return_index=True)
    if used.size >= LEAST_FILL * routes.size * np.unique(record.frame[used]).size:
        groups = groups_among(record, record.path[used[first]], _PATHS, _PATHS, _LOCAL_GROUPS)
        members = [used[np.isin(route, routes[group])] for group in groups]
    else:
        used = used[np.lexsort((record.lots[record.path[used]], record.frame[used]))]
        frame = record.frame[used]
        members = [used[np.arange(used.size) - np.searchsorted(frame, frame) < _PATHS]]
    clock, chosen = record.clock, []
    times = clock.tick * clock.ticks[np.unique(clock.sweep_of_instant, return_index=True)[1]]
    for rows in members:
        frames, counts = np.unique(record.frame[rows], return_counts=True)
        count = int(np.clip(min(_ROWS / counts.mean(), longest), _FEWEST_FRAMES, _MOST_FRAMES))
        starts = [0]
        for k, frame in enumerate(frames):
            if k - starts[-1] >= count or times[frame] - times[frames[starts[-1]]] > 1.5 * count:
                starts.append(k)
        pieces = np.split(rows, np.searchsorted(record.frame[rows], frames[starts[1:]]))
        pieces = [p for p in pieces if record.frame[p[0]] != record.frame[p[-1]]]
        chosen.append([pieces[k] for k in spread(len(pieces), _MOST_STRETCHES)] if pieces else [])
    return [pieces for pieces in chosen if pieces]


@dataclass(frozen=True, eq=False)
class _Stretch:
    """Stretches with one covariance: table[index] + fixed, and the noise. They are the columns."""

    index: Indices
    fixed: Reals
    noise: Reals
    values: Reals


class Stretches:
    """Stretches of the rows, given their values, noise variances, instants and the ticks of these.

    The waves' covariances come in blocks between two sets of paths at one lag. `lags` are the
    distinct ones in ticks; the first stands for an instant with itself.
    """

    def __init__(
        self,
        record: Record,
        prior: Prior,
        chosen: list[list[Indices]],
        rows: tuple[Reals, Reals, Indices],
        ticks: Indices,
    ) -> None:
        self._record, self._prior, self._rows, self._ticks = record, prior, rows, ticks
        self._features: dict[bytes, Complexes] = {}
        self._blocks: dict[tuple[bytes, bytes, int], slice] = {}
        self._size, self._stretches = 0, []
        for pieces in chosen:
            alike: dict[bytes, list[Indices]] = {}
            for piece in pieces:
                own = piece[np.argsort(rows[2][piece], kind="stable")]
                instant = rows[2][own]
                parts = (
                    record.path[own],
                    rows[1][own],
                    instant - instant[0],
                    ticks[instant] - ticks[instant[0]],
                )
                alike.setdefault(b"".join(part.tobytes() for part in parts), []).append(own)
            kinds = list(alike.values())
            common = max(kinds, key=len)
            kinds = [kinds[k] for k in spread(len(kinds), -(-_MOST_MATRICES // len(chosen)))]
            kinds += [common] * all(kind is not common for kind in kinds) * (len(common) > 1)
            every = np.unique(record.path[np.concatenate([kind[0] for kind in kinds])])
            shared = every if every.size <= 2 * _PATHS else None
            self._stretches += [self._stretch(np.array(kind).T, shared) for kind in kinds]
        self.lags = np.unique([key[2] for key in self._blocks])

    def likelihood(self, on_waves: Complexes, noise: float) -> tuple[float, Complexes, float]:
        """Take the covariance [lag, pair of waves] and a factor on the noise.

        Return the log likelihood; s, such that its change is Re sum(s times that covariance's);
        and its derivative by the factor's logarithm.
        """
        table, by_table, total, by_noise = np.empty(self._size), np.zeros(self._size), 0.0, 0.0
        weights = dict(zip(self.lags.tolist(), on_waves.astype(np.complex64), strict=True))
        for (later, earlier, lag), place in self._blocks.items():
            left = as_pairs(self._features[later] * weights[lag], np.float32)
            table[place] = (left @ as_pairs(self._features[earlier], np.float32).T).ravel()
        for stretch in self._stretches:
            varying, count = table[stretch.index], stretch.values.shape[1]
            diagonal = noise * stretch.noise + _ROUNDING * np.diag(varying)
            varying += stretch.fixed
            factor = cholesky(varying, diagonal)
            solved = cho_solve((factor, True), stretch.values, check_finite=False)
            total -= (count * log_determinant(factor) + np.vdot(solved, stretch.values)) / 2
            slope = inverse_from(factor)
            slope *= -count / 2
            slope += solved @ (solved.T / 2)
            by_noise += noise * float(np.diag(slope) @ stretch.noise)
            by_table += np.bincount(stretch.index.ravel(), slope.ravel(), self._size)
        slopes = np.zeros(on_waves.shape, complex)
        for (later, earlier, lag), place in self._blocks.items():
            left, right = self._features[later], as_pairs(self._features[earlier], np.float32)
            block = by_table[place].reshape(len(left), -1).astype(np.float32)
            mixed = (block @ right).view(np.complex64)
            slopes[self.lags.searchsorted(lag)] += (left * mixed.conj()).sum(axis=0)
        return float(total), slopes, by_noise

    def _stretch(self, rows: Indices, shared: Indices | None) -> _Stretch:
        values, noise, instant = self._rows
        paths, segments = self._record.path[rows[:, 0]], self._record.segments
        instants, starts, slot = np.unique(instant[rows[:, 0]], True, True)
        owns = np.split(paths, starts[1:])
        sets = [np.sort(own) if shared is None else shared for own in owns]
        within = np.concatenate([s.searchsorted(own) for s, own in zip(sets, owns, strict=True)])
        keys, ticks = [s.tobytes() for s in sets], self._ticks[instants].tolist()
        first = np.zeros((len(sets), len(sets)), int)
        for i, later in enumerate(sets):
            if keys[i] not in self._features:
                integrals = self._prior.waves.integrals(segments[later])
                self._features[keys[i]] = integrals.view(np.complex64)
            for j, earlier in enumerate(sets[: i + 1]):
                key = keys[i], keys[j], _SAME if i == j else ticks[i] - ticks[j]
                if key not in self._blocks:
                    self._blocks[key] = slice(self._size, self._size + later.size * earlier.size)
                    self._size = self._blocks[key].stop
                first[i, j] = self._blocks[key].start
        widths = np.array([s.size for s in sets])[slot]
        index = np.tril(first[slot][:, slot] + within[:, None] * widths + within)
        distinct, which = np.unique(paths, return_inverse=True)
        layers = self._prior.besides_waves(distinct, segments[distinct])
        variances = self._prior.variances[STEADY, ::2] + 0j
        layers[STEADY] += wave_products(self._prior.waves.integrals(segments[distinct]), variances)
        layers = layers[:, which][:, :, which]
        fixed = layers[STEADY] + layers[VARYING] * (slot[:, None] == slot)
        return _Stretch(index + np.tril(index, -1).T, fixed, noise[rows[:, 0]], values[rows])
