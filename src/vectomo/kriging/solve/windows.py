"""The covariance of each instant's observations together with those of its neighbours in time.

Instants whose windows have the same patterns, lags and gusts share one factor. So a regular record
costs little more than one window, and any record costs a time linear in its length.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from vectomo._types import Complexes, Indices, Reals
from vectomo.kriging.prior.terms import VARYING
from vectomo.kriging.prior.time import TimeLaw
from vectomo.kriging.prior.truncation import Prior
from vectomo.kriging.solve.batches import wave_products
from vectomo.kriging.solve.kept import Kept
from vectomo.kriging.solve.linear import cholesky, inverse_factor
from vectomo.kriging.solve.space import Space, View

#: Of a compressed frame's observations, the shares that serve the frames one and two steps away.
SHARES = 1 / 2, 1 / 6
# With so many coordinates and so little strength, single precision is twice as fast and enough.
_LARGE, _WEAK = 300, 5e5
_VALUES_PER_GROUP = 2**21


@dataclass(frozen=True, eq=False)
class Coupling:
    """A law in time, and how far a window reaches: `count` instants to each side, within `span`.

    `ticks` are the instants' times, and `tick` is that unit in the law's. If `thinned`, the
    neighbours give only their `SHARES`.
    """

    law: TimeLaw
    ticks: Indices
    tick: float
    count: int
    span: float
    thinned: bool


#: An instant of a window: its pattern, its number of observations, its tick and its gust.
Slot = tuple[int, int, int, float]


@dataclass(frozen=True, eq=False)
class Group:
    """Instants that stand at the position `own` in windows with the same `slots`."""

    slots: tuple[Slot, ...]
    own: int
    instants: Indices

    @property
    def parts(self) -> list[slice]:
        """Each slot's observations among those of the window."""
        ends = np.cumsum([0, *(slot[1] for slot in self.slots)]).tolist()
        return list(map(slice, ends, ends[1:]))

    def lags(self) -> Iterator[tuple[int | None, float]]:
        """Yield each slot's lag, which is None for `own`, and the gust that the two share."""
        _, _, now, gust = self.slots[self.own]
        for k, (_, _, tick, other) in enumerate(self.slots):
            yield None if k == self.own else tick - now, min(gust, other)


@dataclass(frozen=True, eq=False)
class Factor:
    """`white` makes a window's observations white. `steady` is that times H, if there is a b."""

    white: Reals
    steady: Reals

    @property
    def nbytes(self) -> int:
        return self.white.nbytes + self.steady.nbytes

    def astype(self, dtype: type) -> Factor:
        return Factor(self.white.astype(dtype, copy=False), self.steady.astype(dtype, copy=False))


class Windows:
    """The windows of rows that are sorted by instant, given their paths and weights."""

    def __init__(
        self,
        prior: Prior,
        space: Space,
        rows: tuple[Indices, Indices, Reals],
        gusts: Reals,
        coupling: Coupling | None,
    ) -> None:
        self.prior, self.space, self.coupling = prior, space, coupling
        instant, self._paths, self._weights = rows
        self.starts = np.searchsorted(instant, np.arange(gusts.size + 1))
        self.sizes = space.size_of(np.diff(self.starts))
        known: dict[bytes, int] = {}
        #: For each instant, the first one with the same paths and weights.
        self.patterns = np.array(
            [
                known.setdefault(self._paths[own].tobytes() + self._weights[own].tobytes(), k)
                for k, own in enumerate(map(slice, self.starts, self.starts[1:]))
            ]
        )
        self.groups = self._groups(gusts)
        self._keys = {pattern: hash(key) for key, pattern in known.items()}
        squares = np.bincount(instant, self._weights * space.lengths[self._paths] ** 2)
        #: A bound on the varying layer's signal-to-noise ratio, summed over an instant.
        self.strength = float(np.max(squares * gusts) * prior.variances[VARYING].sum() / 2)
        self._on_waves: Kept[Complexes] = Kept(30)
        self._covariances: Kept[Reals] = Kept(200)
        self._blocks: Kept[Reals] = Kept(50)
        self._factors: Kept[Factor] = Kept(550)

    @property
    def all_kept(self) -> bool:
        """Whether no factor has had to be made twice, so that a solve is cheap."""
        return self._factors.complete and self.space.views.complete

    def view(self, pattern: int) -> View:
        own = slice(self.starts[pattern], self.starts[pattern + 1])
        make = partial(self.space.view, self._paths[own], self._weights[own])
        return self.space.views.get(self._keys[pattern], make)

    def on_waves(self, lag: int | None) -> Complexes:
        """Return the varying layer's covariance by pair of waves. None is the same instant."""
        variances = self.prior.variances[VARYING, ::2]
        if lag is None or self.coupling is None:
            return variances + 0j
        law, lags = self.coupling.law, np.array([lag * self.coupling.tick])
        return self._on_waves.get(
            lag, lambda: variances * law.correlations(self.prior.waves, lags)[0]
        )

    def covariance(self, lag: int | None) -> Reals:
        """Return the varying layer's covariance in the coordinates."""

        def make() -> Reals:
            features = self.space.features
            quick = self.prior.layers > 1 and len(features) > _LARGE and self.strength < _WEAK
            dtype = np.float32 if quick else np.float64
            if lag is not None:
                return wave_products(features, self.on_waves(lag), features, dtype)
            covariance = wave_products(features, self.on_waves(None), dtype=dtype)
            covariance += self.space.others[VARYING]
            return covariance

        return self._covariances.get(lag, make) if self.prior.layers > 1 else make()

    def block(self, later: Slot, earlier: Slot, same: bool) -> Reals:
        """Return the covariance of two slots' observations, without noise or gusts."""
        lag = None if same else later[2] - earlier[2]

        def make() -> Reals:
            covariance, views = self.covariance(lag), [self.view(s[0]) for s in (later, earlier)]
            if later[1] > earlier[1]:  # the smaller product first
                return views[0].mix(views[1].mix(covariance.T, earlier[1]).T, later[1])
            return views[1].mix(views[0].mix(covariance, later[1]).T, earlier[1]).T

        return self._blocks.get((later[:2], earlier[:2], lag), make) if self.coupling else make()

    def factor(self, group: Group) -> Factor:
        return self._factors.get(group.slots, partial(self._factor, group))

    def _factor(self, group: Group) -> Factor:
        slots, parts = group.slots, group.parts
        upper = np.zeros((parts[-1].stop, parts[-1].stop))
        for i, later in enumerate(slots):
            for j, earlier in enumerate(slots[: i + 1]):
                gust = min(later[3], earlier[3])
                np.multiply(
                    self.block(later, earlier, i == j).T, gust, out=upper[parts[j], parts[i]]
                )
        white = inverse_factor(cholesky(upper, 1.0))
        if self.prior.layers == 1:
            return Factor(white, white[:, :0])
        steady = np.zeros((len(white), len(self.space.features)))
        for slot, part in zip(slots, parts, strict=True):
            steady[part.start :] += self.view(slot[0]).unmix(white[part.start :, part].T).T
        return Factor(white, steady)

    def _groups(self, gusts: Reals) -> list[Group]:
        coupling, count = self.coupling, gusts.size
        now = np.arange(count)
        first, stop, ticks = now, now + 1, np.zeros(count, int)
        if coupling is not None:
            ticks, reach = coupling.ticks, coupling.span / coupling.tick
            first = np.maximum(now - coupling.count, np.searchsorted(ticks, ticks - reach / 2))
            stop = np.minimum(
                now + coupling.count + 1, ticks.searchsorted(ticks + reach / 2, "right")
            )
            if not coupling.thinned:  # near an end of the record, a window stops sliding
                first, stop = (
                    np.where(stop == count, first[stop == count].min(), first),
                    np.where(first == 0, stop[first == 0].max(), stop),
                )
        columns = [part.tolist() for part in (self.patterns, self.sizes, ticks, gusts)]
        members: dict[tuple[tuple[Slot, ...], int], list[int]] = {}
        for instant, low, high in zip(range(count), first.tolist(), stop.tolist(), strict=True):
            slots = []
            for k in range(low, high):
                pattern, size, tick, gust = (column[k] for column in columns)
                if (
                    coupling
                    and coupling.thinned
                    and k != instant
                    and size == len(self.space.features)
                ):
                    size = max(1, int(size * SHARES[abs(k - instant) - 1]))
                slots.append((pattern, size, tick - columns[2][low], gust))
            members.setdefault((tuple(slots), instant - low), []).append(instant)
        most = max(
            1, _VALUES_PER_GROUP // max(len(self.prior.waves), int(np.diff(self.starts).max()))
        )
        return [
            Group(*key, np.array(instants[k : k + most]))
            for key, instants in members.items()
            for k in range(0, len(instants), most)
        ]
