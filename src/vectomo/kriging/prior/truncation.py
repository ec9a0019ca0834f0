"""The prior of a solve: the waves that the data can see, and the variance of the rest."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vectomo._types import Complexes, Indices, Reals
from vectomo.kriging.data.record import Record
from vectomo.kriging.data.region import Region
from vectomo.kriging.data.segments import Segments
from vectomo.kriging.prior.covariance import add_unresolved
from vectomo.kriging.prior.spectrum import Variances
from vectomo.kriging.prior.terms import FIELD_TERMS, MEDIA, STEADY, VARYING
from vectomo.kriging.prior.waves import QUANTITIES, Waves, unresolved_integrals

_SAMPLED_PATHS = 256
# Waves are dropped while each has a signal-to-noise ratio below the first number in a whole frame,
# and all of them together add less than the second number to the variance of a row's noise.
_FAINT_ALONE, _FAINT_TOGETHER = 0.05, 0.1
_TABLED_LENGTHS = 32


@dataclass(frozen=True, eq=False)
class Prior:
    """A Gaussian field in one or two layers, and the instrument's offsets.

    Attributes
    ----------
    waves, variances
        The waves, and their coefficients' variances [layer, wave].
    lengths, rest
        The variance [layer, part, length] that all else adds to paths of these lengths.
    beyond
        The variance [layer] that all else adds to each quantity at a point.
    offsets, owners
        The variance of each kind of constant error, and [kind, path] which paths share one.
    lost
        The variance of the waves dropped for want of room, over that of the noise.
    """

    region: Region
    waves: Waves
    variances: Reals
    lengths: Reals
    rest: Reals
    beyond: dict[str, Reals]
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
        some = np.flatnonzero(record.lots < _SAMPLED_PATHS)
        sample = record.segments[some]
        squares = np.square(waves.integrals(sample))
        noises = noise[some], noise[some] / record.frame_count + spectrum.offsets[0]
        weights = 1 / np.array(noises)[: len(variances)]
        seen = (weights / weights.max()).astype(np.float32) @ squares
        strength = (variances * seen).reshape(len(variances), -1, 2).sum(axis=(0, 2))
        strength *= weights.max() / some.size
        strength[np.isinf(waves.margin[::2])] = np.inf  # the uniform terms always stay
        order = np.argsort(strength, kind="stable")
        together, paths = np.cumsum(strength[order]), record.rows.size / record.frame_count
        faint = int(np.sum((together < _FAINT_TOGETHER) & (paths * strength[order] < _FAINT_ALONE)))
        count = max(faint, order.size - most_waves // 2)
        kept = np.repeat(~np.isin(np.arange(order.size), order[:count]), 2)

        every = record.segments.lengths
        lengths = np.geomspace(every.min() / 2, 2 * every.max(), _TABLED_LENGTHS)
        fine = unresolved_integrals(waves, lengths)
        rest, dropped = np.einsum("lpb,pbn->lpn", spectrum.bands, fine), variances * ~kept
        for part in np.unique(waves.part):
            level = dropped @ (squares.mean(axis=0) * (waves.part == part))
            typical = np.interp(sample.lengths, lengths, fine[part, 1]).mean()
            rest[:, part] += level[:, None] * fine[part, 1] / typical
        finer = (spectrum.bands * waves.unresolved()).sum(axis=2)
        finer /= [2 if term.order else 1 for term in FIELD_TERMS]
        beyond = {
            name: finer @ (medium == MEDIA) + dropped @ waves.factors(name) ** 2 / 2
            for name, (medium, _) in QUANTITIES.items()
        }
        offsets = spectrum.offsets.copy()
        if record.pointlike and len(rest) > 1:  # at a point, steady detail is a constant error
            offsets[0] += np.interp(np.median(every), lengths, rest[STEADY].sum(axis=0))
            rest[STEADY] = 0
        lost = float(together[count - 1]) if count > faint else 0.0
        field = waves[kept], variances[:, kept], lengths, rest, beyond
        return cls(record.region, *field, offsets, owners, lost)

    @property
    def layers(self) -> int:
        return len(self.variances)

    def unresolved(self, segments: Segments) -> Reals:
        """Return the variance [layer, part, path] that the waves leave out of paths."""
        places = np.interp(np.log(segments.lengths), np.log(self.lengths), range(_TABLED_LENGTHS))
        below = np.minimum(places.astype(int), _TABLED_LENGTHS - 2)
        share = places - below
        return self.rest[..., below] * (1 - share) + self.rest[..., below + 1] * share

    def besides_waves(self, paths: Indices, segments: Segments) -> Reals:
        """Return the covariance [layer, path, path] of the unresolved detail and the offsets."""
        layers = np.zeros((self.layers, paths.size, paths.size))
        for part, variances in enumerate(self.unresolved(segments).swapaxes(0, 1)):
            if variances.any():
                add_unresolved(layers, variances, segments, part)
        for variance, owner in zip(self.offsets, self.owners[:, paths], strict=True):
            if variance:
                layers[-1] += variance * (owner[:, None] == owner)
        return layers

    def at(self, points: Complexes, quantity: str) -> tuple[Reals, Reals]:
        """Return the quantity [point, carrying wave], and the omitted variance [layer, point]."""
        own = self.waves.carrying(quantity)
        waves = self.waves[own]
        sampled, faded = waves.sampled(self.region, points, quantity)
        shares = self.variances[:, own] * waves.factors(quantity) ** 2 / 2
        box = np.unique(waves.margin, return_inverse=True)[1]
        by_box = np.array([np.bincount(box, layer) for layer in shares])
        return sampled, by_box @ faded.T + self.beyond[quantity][:, None]

    def white_noise(self, segments: Segments) -> Reals:
        """Return the unresolved variance of the varying layer on each path."""
        return np.asarray(self.unresolved(segments)[VARYING].sum(axis=0))
