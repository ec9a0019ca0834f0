"""The parts of a record from which the spectrum is estimated.

A small record is one block, and its evidence is exact. From a large one a few blocks are taken
and treated as independent: one that spans the region, and small ones of neighbouring paths,
which tell the fine scales from the noise.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vectomo._types import Indices, Mask, Reals
from vectomo.kriging.data.record import Record
from vectomo.kriging.prior.covariance import band_covariances
from vectomo.kriging.prior.terms import PARTS, SOLENOIDAL
from vectomo.kriging.prior.waves import BANDS, Waves

# A block's cost grows with the cube of its paths. These sizes keep the search to a few seconds.
# They are the paths of the wide block, those of a local one, and the number of local ones.
_SINGLE_SIZES, _LINKED_SIZES = (512, 128, 8), (256, 64, 4)
_WORK = 6e8  # of all blocks together, in paths^3, if each frame is solved by itself
_MOST_SEPARATE_FRAMES = 32
_LINKED_WORK = 5e7  # of one block, in multiplications for one pass over its frames
_FEWEST_FRAMES, _MOST_FRAMES = 4, 400


@dataclass(frozen=True, eq=False)
class Block:
    """Some paths in some frames.

    `rows[frame, path]` is a row of the record, or -1. `covariances[k]` is that of the term
    `terms[k]` of `Variances.flat`, at variance 1.
    """

    rows: Indices
    lengths: Reals
    terms: Indices
    covariances: Reals

    def pick(self, by_row: Reals) -> Reals:
        """Return values of the record's rows as [frame, path], with 0 where there is no row."""
        return np.where(self.rows >= 0, by_row[self.rows], 0)

    def only(self, paths: Mask) -> Block:
        """Return the block of some of the paths."""
        if paths.all():
            return self
        covariances = self.covariances.compress(paths, axis=1).compress(paths, axis=2)
        return Block(self.rows[:, paths], self.lengths[paths], self.terms, covariances)


def blocks_of(record: Record, waves: Waves, owners: Indices) -> list[Block]:
    """Choose the blocks. `owners[offset, path]` says which paths share each kind of offset."""
    parts = sorted({SOLENOIDAL, *waves.part.tolist()})
    bands = np.arange(len(PARTS) * BANDS).reshape(len(PARTS), BANDS)
    terms = np.append(bands[parts], bands.size + np.arange(len(owners)))
    blocks = []
    for rows in _linked_rows(record) if record.linked else _separate_rows(record):
        paths = record.path[rows.max(axis=0)]
        segments, shared = record.segments[paths], owners[:, paths, None] == owners[:, None, paths]
        covariances = np.concatenate([*band_covariances(waves, segments, parts), shared])
        blocks.append(Block(rows, segments.lengths, terms, covariances))
    return blocks


def _linked_rows(record: Record) -> list[Indices]:
    table = record.table(np.arange(record.rows.size) + 1).astype(int) - 1
    chosen = []
    for paths in _groups(record, np.arange(len(record.segments)), *_LINKED_SIZES):
        rows = table[:, paths]
        uneven = paths.size if record.sigma is not None else (rows < 0).sum(axis=1).mean()
        count = _LINKED_WORK / (paths.size * (paths.size + uneven**2))
        rows = rows[_spread(len(rows), int(np.clip(count, _FEWEST_FRAMES, _MOST_FRAMES)))]
        chosen.append(rows[:, (rows >= 0).any(axis=0)])
    return [rows for rows in chosen if rows.size]


def _separate_rows(record: Record) -> list[Indices]:
    typical = record.rows.size / record.frame_count
    count = int(np.clip(_WORK / min(typical, _SINGLE_SIZES[0]) ** 3 / 2, 1, _MOST_SEPARATE_FRAMES))
    chosen = []
    for frame in _spread(record.frame_count, count):
        rows = record.rows_of(frame)
        paths = record.path[rows]
        for group in _groups(record, paths, *_SINGLE_SIZES):
            chosen.append(rows.start + np.searchsorted(paths, group)[None])
    return chosen


def _spread(total: int, count: int) -> Indices:
    """Return up to `count` of the numbers below `total`, evenly spaced."""
    return np.unique(((np.arange(count) + 0.5) * total / count).astype(int))


def _groups(
    record: Record, paths: Indices, wide_size: int, local_size: int, local_count: int
) -> list[Indices]:
    """Return disjoint groups of these paths. Opposite paths are kept together."""
    if paths.size <= wide_size:
        return [paths]
    rng = np.random.default_rng(0)
    # The wide group has all paths among some sensors, since their loops show the potential part.
    rank = rng.permutation(record.places.size)
    ends = rank[record.source[paths]], rank[record.receiver[paths]]
    paths = paths[np.lexsort((np.minimum(*ends), np.maximum(*ends)))]
    groups, left = [paths[:wide_size]], paths[wide_size:]
    while left.size and len(groups) <= local_count:
        segments, seed = record.segments[left], rng.integers(left.size)
        turned = [np.abs(segments.chord - sense * segments.chord[seed]) for sense in (1, -1)]
        distance = np.hypot(
            np.abs(segments.middle - segments.middle[seed]), np.minimum(*turned) / 2
        )
        left = left[np.argsort(distance.astype(np.float32), kind="stable")]
        groups.append(left[:local_size])
        left = left[local_size:]
    return groups
