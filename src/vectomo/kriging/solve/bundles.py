"""The integrals of the waves and offsets along many paths, in a matrix of bounded size.

If the paths are too many, neighbouring ones are bundled, and a bundle's row is the weighted mean
of its paths'. That loses only the differences within bundles, which the waves hardly resolve.
"""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from vectomo._threads import side_by_side
from vectomo._types import Indices, Progress, Reals
from vectomo.kriging.data.record import Record
from vectomo.kriging.prior.truncation import Prior
from vectomo.kriging.solve.batches import batches

_MOST_VALUES = 8e7  # of the matrix: 320 MB
_SHORT = 0.3  # shorter paths are told apart by direction as if they had this length


def bundled(
    record: Record, prior: Prior, kinds: Indices, weights: Reals, progress: Progress
) -> tuple[Indices, Reals]:
    """Return each path's bundle, and the matrix [bundle, waves and then these kinds of offset]."""
    owners = prior.owners[kinds]
    numbers = [np.arange(owner.max() + 1) for owner in owners]
    width = len(prior.waves) + sum(map(len, numbers))
    bundle = _nearest_seed(record, int(_MOST_VALUES / width))
    order, totals = np.argsort(bundle, kind="stable"), np.bincount(bundle, weights)
    starts = np.searchsorted(bundle[order], np.arange(totals.size + 1))
    matrix = np.empty((totals.size, width), np.float32)

    def fill(batch: slice) -> None:
        progress("finding the modes", batch.start / totals.size)
        paths = order[starts[batch.start] : starts[min(batch.stop, totals.size)]]
        shared = [owner[paths, None] == own for owner, own in zip(owners, numbers, strict=True)]
        rows = np.hstack([prior.waves.integrals(record.segments[paths]), *shared])
        if totals.size < bundle.size:
            shares = (weights[paths] / totals[bundle[paths]]).astype(np.float32)
            rows = (
                sparse.csr_array((shares, (bundle[paths] - batch.start, range(paths.size)))) @ rows
            )
        matrix[batch] = rows

    side_by_side(fill, batches(totals.size, width * bundle.size // totals.size))
    return bundle, matrix


def _nearest_seed(record: Record, count: int) -> Indices:
    segments = record.segments
    if len(segments) <= count:
        return np.arange(len(segments))
    half = segments.chord / 2 * np.maximum(1, _SHORT / segments.lengths)
    parts = segments.middle.real, segments.middle.imag, half.real, half.imag, segments.site
    # The lots break the ties of a regular layout, whatever its axes.
    places = np.column_stack([*parts, 1e-3 * record.lots / len(segments)])
    seeds = np.flatnonzero(record.lots < count // 2)
    distance, nearest = KDTree(places[seeds]).query(places)
    # Where paths are few, each matters. So those furthest from any seed stay single.
    single = distance > np.partition(distance, -(count // 2))[-(count // 2)]
    nearest = np.where(single, np.arange(len(segments)), seeds[nearest])
    return np.unique(nearest, return_inverse=True)[1]
