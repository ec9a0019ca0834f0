"""The prior of the final solve: the waves that the data can see, and the variance of the rest."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vectomo._types import Complexes, Indices, Mask, Reals
from vectomo.kriging.data.record import Record, Segments
from vectomo.kriging.data.region import Region
from vectomo.kriging.prior.spectrum import Variances
from vectomo.kriging.prior.terms import PARTS, SPEED
from vectomo.kriging.prior.time import STEADY
from vectomo.kriging.prior.waves import F1, F2, SPEED_VALUE, Waves, unresolved_integrals

_SAMPLED_PATHS = 256
# Waves are dropped while each has a signal-to-noise ratio below the first number in a whole frame,
# and all of them together add less than the second number to the variance of a row's noise.
_FAINT_ALONE, _FAINT_TOGETHER = 0.05, 0.1


@dataclass(frozen=True, eq=False)
class Prior:
    """A Gaussian field in one or two layers.

    Attributes
    ----------
    waves, variances
        The waves, and their coefficients' variances [layer, wave].
    unresolved
        The variance [layer, part, path] that all else adds to the record's paths.
    beyond
        The variance that all else adds to f1, f2 and the speed at a point.
    offsets, owners
        The variance of each kind of constant error, and [kind, path] which paths share one.
    lost
        The variance of the waves dropped for want of room, over that of the noise.
    """

    region: Region
    waves: Waves
    variances: Reals
    unresolved: Reals
    beyond: Reals
    offsets: Reals
    owners: Indices
    lost: float

    @classmethod
    def of(
        cls,
        record: Record,
        waves: Waves,
        spectrum: Variances,
        owners: Indices,
        noise: Reals,
        most_waves: int,
    ) -> Prior:
        """Keep the waves that matter most, given each path's typical noise variance."""
        variances = waves.variances(spectrum.bands)
        some = np.random.default_rng(0).permutation(len(record.segments))[:_SAMPLED_PATHS]
        sample = record.segments[some]
        squares = waves.integrals(sample.middle, sample.chord).astype(float) ** 2
        strength = variances[0] * (squares.T @ (1 / noise[some]))
        if record.linked:
            pooled = noise[some] / record.frame_count + spectrum.offsets[0]
            strength += variances[STEADY] * (squares.T @ (1 / pooled))
        strength = strength.reshape(-1, 2).sum(axis=1) / some.size
        strength[np.isinf(waves.margin[::2])] = np.inf  # the uniform terms always stay
        order = np.argsort(strength, kind="stable")
        together, paths = np.cumsum(strength[order]), record.rows.size / record.frame_count
        faint = int(np.sum((together < _FAINT_TOGETHER) & (paths * strength[order] < _FAINT_ALONE)))
        count = max(faint, order.size - most_waves // 2)
        kept = np.repeat(~np.isin(np.arange(order.size), order[:count]), 2)

        fine = unresolved_integrals(waves, record.segments.lengths)
        unresolved = np.einsum("lpb,pbn->lpn", spectrum.bands, fine)
        dropped = variances * ~kept
        for part in set(waves.part.tolist()):
            shape = fine[part, 1] / fine[part, 1, some].mean()
            level = dropped @ (squares.mean(axis=0) * (waves.part == part))
            unresolved[:, part] += level[:, None] * shape
        finer = (spectrum.bands * waves.unresolved()).sum(axis=(0, 2))
        flow = finer[[part for part in PARTS if part != SPEED]].sum()
        beyond = np.array([flow / 2, flow / 2, finer[SPEED]])
        beyond += [dropped.sum(axis=0) @ waves.factors(q) ** 2 / 2 for q in (F1, F2, SPEED_VALUE)]
        lost = float(together[count - 1]) if count > faint else 0.0
        field = waves[kept], variances[:, kept], unresolved, beyond
        return cls(record.region, *field, spectrum.offsets, owners, lost)

    def carrying(self, quantity: int) -> Mask:
        """Return which waves contribute to a quantity."""
        return (self.waves.part == SPEED) == (quantity == SPEED_VALUE)

    def integrals(self, segments: Segments, which: Indices | slice = slice(None)) -> Reals:
        """Return the integrals [path, wave] of some of the waves."""
        return self.waves[which].integrals(segments.middle, segments.chord)

    def at(self, points: Complexes, quantity: int) -> tuple[Reals, Reals]:
        """Return the quantity [point, carrying wave], and the variance that these waves omit."""
        own = self.carrying(quantity)
        waves = self.waves[own]
        sampled, faded = waves.sampled(self.region, points, quantity)
        shares = self.variances[:, own].sum(axis=0) * waves.factors(quantity) ** 2 / 2
        by_box = np.bincount(np.unique(waves.margin, return_inverse=True)[1], shares)
        beyond = self.beyond[quantity] if quantity < self.beyond.size else np.nan
        return sampled.astype(float), faded @ by_box + beyond
