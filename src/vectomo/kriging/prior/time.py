"""The law in time: how the varying layer of one instant is related to that of another.

After a time t a wave has the correlation

    (1 - nugget) exp(-i k . drift t) (1 + r) exp(-r),    r = (rate + sweep |k|) |t|.

The pattern is carried along by the drift, and small eddies forget sooner than large ones. The
nugget is the share that no other instant has. Times are in typical steps between sweeps.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vectomo._types import Complexes, Reals
from vectomo.kriging.prior.terms import MEDIA
from vectomo.kriging.prior.waves import Waves

_LAGS = np.geomspace(1e-2, 1e5, 71)  # between which a memory is sought


@dataclass(frozen=True, eq=False)
class TimeLaw:
    """The law's parameters, each with one value for each of `PARTS`."""

    drift: Complexes
    rate: Reals
    sweep: Reals
    nugget: Reals

    def ages(self, waves: Waves, lags: Reals) -> Reals:
        """Return r as [lag, pair of a cosine and a sine]."""
        k, part = waves.k[::2], waves.part[::2]
        return np.abs(lags)[:, None] * (self.rate[part] + self.sweep[part] * np.abs(k))

    def correlations(self, waves: Waves, lags: Reals) -> Complexes:
        """Return the correlation [lag, pair] of an instant with another that is `lag` earlier."""
        k, part, ages = waves.k[::2], waves.part[::2], self.ages(waves, lags)
        angles = lags[:, None] * (np.conj(k) * self.drift[part]).real
        # Ages are capped, since numbers that underflow slow down all later products.
        sizes = (1 - self.nugget[part]) * (1 + ages) * np.exp(-ages) * (ages < 20)
        return sizes * np.exp(-1j * angles)

    def memory(self, waves: Waves, variances: Reals, medium: str) -> float:
        """Return when a medium's pattern, followed along its drift, has a correlation of 1 / e."""
        own = np.isin(MEDIA[waves.part], medium) & np.isfinite(waves.margin)
        weights, ages = variances[own][::2], self.ages(waves[own], _LAGS)
        shared = 1 - self.nugget[medium == MEDIA][0]
        kept = shared * ((1 + ages) * np.exp(-ages)) @ weights / (weights.sum() or 1.0)
        return float(np.exp(np.interp(-np.exp(-1), -kept, np.log(_LAGS), left=-np.inf)))
