"""The coordinates in which a frame's data are solved: the paths themselves, or fewer modes.

With x the noiseless data in these coordinates, a frame's observations are z = H x plus white
noise of variance 1. They are z = E^T r y, where y are its rows' values, r the roots of their
weights, and E has orthonormal columns.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from vectomo._threads import side_by_side
from vectomo._types import Indices, Reals
from vectomo.kriging.data.segments import Segments
from vectomo.kriging.prior.truncation import Prior
from vectomo.kriging.solve.batches import batches
from vectomo.kriging.solve.kept import Kept


class View(Protocol):
    """H and E, for one pattern of paths and weights. Arrays have a column for each case."""

    @property
    def roots(self) -> Reals: ...

    @property
    def nbytes(self) -> int: ...

    def mix(self, x: Reals, count: int) -> Reals:
        """Return the first `count` rows of H x."""

    def unmix(self, z: Reals) -> Reals:
        """Return H^T z, for as many of the first observations as z has."""

    def observed(self, rows: Reals) -> Reals:
        """Return E^T rows."""

    def solved(self, rows: Reals, z: Reals, weights: Reals) -> Reals:
        """Return rows - E z + E weights: what a fit leaves, if it leaves `weights` of z."""

    def free_shares(self, free: Reals) -> Reals:
        """Return 1 less each row's leverage, which is the diagonal of E (1 - free) E^T."""


class Space(Protocol):
    """Coordinates, with the waves' integrals `features[coordinate, wave]`.

    `lengths` are the paths', and `views` keeps views for all posteriors in these coordinates.
    `others[layer]` is the covariance of all that is not a wave. `outside` is the variance of the
    paths' constant errors, if the coordinates hold only a part of them. What they miss of the
    varying layer counts as noise: `white` on each path, and `lost` times the rows' own.
    """

    features: Reals
    others: Reals
    lengths: Reals
    views: Kept[View]
    white: Reals
    outside: float
    lost: float

    def size_of(self, rows: Indices) -> Indices:
        """Return the numbers of observations of frames with so many rows."""

    def view(self, paths: Indices, weights: Reals) -> View:
        """Return the view of these rows."""

    def shared(self, owners: Indices, wanted: Indices) -> Reals:
        """Return the effect [coordinate, owner] of a unit error on all paths of some owners."""


@dataclass(frozen=True, eq=False)
class Uncompressed:
    """A view whose observations are the rows themselves."""

    roots: Reals

    def observed(self, rows: Reals) -> Reals:
        return rows

    def solved(self, rows: Reals, z: Reals, weights: Reals) -> Reals:
        return weights

    def free_shares(self, free: Reals) -> Reals:
        return np.diag(free)


@dataclass(frozen=True, eq=False)
class _Selection(Uncompressed):
    paths: Indices
    coordinates: int

    @property
    def nbytes(self) -> int:
        return 2 * self.roots.nbytes

    def mix(self, x: Reals, count: int) -> Reals:
        return self.roots[:, None].astype(x.dtype) * x[self.paths]

    def unmix(self, z: Reals) -> Reals:
        x = np.zeros((self.coordinates, z.shape[1]))
        x[self.paths] = self.roots[:, None] * z
        return x


class PathSpace:
    """One coordinate for each path. Nothing is approximated. See `Space`."""

    outside = lost = 0.0

    def __init__(self, prior: Prior, segments: Segments) -> None:
        self.features = np.empty((len(segments), len(prior.waves)), np.float32)

        def fill(batch: slice) -> None:
            self.features[batch] = prior.waves.integrals(segments[batch])

        side_by_side(fill, batches(*self.features.shape))
        self.lengths, self.views = segments.lengths, Kept[View](200)
        self.white = np.zeros(len(segments))
        self.others = prior.besides_waves(np.arange(len(segments)), segments)

    def size_of(self, rows: Indices) -> Indices:
        return rows

    def view(self, paths: Indices, weights: Reals) -> View:
        return _Selection(np.sqrt(weights), paths, len(self.features))

    def shared(self, owners: Indices, wanted: Indices) -> Reals:
        return 1.0 * (owners[:, None] == wanted)
