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
from vectomo.kriging.data.stations import same_places
from vectomo.kriging.prior.covariance import band_covariances
from vectomo.kriging.prior.terms import PARTS
from vectomo.kriging.prior.waves import BANDS, Waves

# A block's cost grows with the cube of its paths. These sizes keep the search to a few seconds.
# They are the paths of the wide block, those of a local one, and the number of local ones.
_SINGLE_SIZES, _SIZES = (512, 128, 8), (256, 64, 4)
_SLACK = 1.4  # times the wide block's size; so few more paths are not left to local blocks
#: If a frame holds a smaller share of all paths, the sensors move or take turns.
LEAST_FILL = 0.25
_WORK = 5e7  # of one block, in multiplications for one pass over its frames
_FEWEST_FRAMES, _MOST_FRAMES = 4, 400
_SCATTERED_BLOCKS = 3


@dataclass(frozen=True, eq=False)
class Block:
    """Some paths in some frames.

    `rows[frame, path]` is a row of the record, or -1. `covariances[k]` is that of the term
    `terms[k]` of `Variances.flat`, at variance 1. If the frames share few paths, the block has all
    its rows in one line, and `frames` tells theirs.
    """

    rows: Indices
    lengths: Reals
    terms: Indices
    covariances: Reals
    frames: Indices | None

    def pick(self, by_row: Reals) -> Reals:
        """Return values of the record's rows as [frame, path], with 0 where there is no row."""
        return np.where(self.rows >= 0, by_row[self.rows], 0)

    def within_frames(self, matrices: Reals) -> Reals:
        """Clear the entries [..., path, path] that join rows of different frames."""
        return matrices if self.frames is None else matrices * (self.frames[:, None] == self.frames)

    def only(self, used: Mask) -> Block:
        """Return the block without the paths and frames that have no `used` row."""
        paths, frames = (np.asarray(self.pick(used).any(axis=axis), bool) for axis in (0, 1))
        covariances = self.covariances
        if not paths.all():
            covariances = covariances.compress(paths, axis=1).compress(paths, axis=2)
        own = None if self.frames is None else self.frames[paths]
        return Block(self.rows[frames][:, paths], self.lengths[paths], self.terms, covariances, own)


def blocks_of(record: Record, waves: Waves, owners: Indices) -> list[Block]:
    """Choose the blocks. `owners[offset, path]` says which paths share each kind of offset."""
    parts = np.unique(waves.part).tolist()
    bands = np.arange(len(PARTS) * BANDS).reshape(len(PARTS), BANDS)
    terms = np.append(bands[parts], bands.size + np.arange(len(owners)))
    scattered = record.rows.size < LEAST_FILL * len(record.segments) * record.frame_count
    blocks = []
    for rows in _scattered_rows(record) if scattered else _tabled_rows(record):
        paths = record.path[rows.max(axis=0)]
        segments, shared = record.segments[paths], owners[:, paths, None] == owners[:, None, paths]
        covariances = np.concatenate([*band_covariances(waves, segments, parts), shared])
        frames = record.frame[rows[0]] if scattered else None
        blocks.append(Block(rows, segments.lengths, terms, covariances, frames))
    return blocks


def groups_among(
    record: Record, paths: Indices, wide_size: int, local_size: int, local_count: int
) -> list[Indices]:
    """Return disjoint groups of positions in `paths`. Opposite paths are kept together."""
    lots = record.lots[paths]
    if paths.size <= _SLACK * wide_size:
        return [np.arange(paths.size)]
    # The wide group has all paths among some sensors, since their loops show the potential part.
    roles = record.stations.sources.means, record.stations.receivers.means
    place = same_places(np.concatenate(roles), record.region.size * record.segments.lengths.min())
    ends = place[np.array([record.source[paths], roles[0].size + record.receiver[paths]])]
    rank = np.full(place.max() + 1, np.inf)
    np.minimum.at(rank, ends.ravel(), np.append(lots, lots + 0.5))
    order = np.lexsort((lots, rank[ends].min(axis=0), rank[ends].max(axis=0)))
    groups, left = [order[:wide_size]], order[wide_size:]
    while left.size and len(groups) <= local_count:
        left = left[np.argsort(lots[left], kind="stable")]
        segments = record.segments[paths[left]]
        turned = [np.abs(segments.chord - sense * segments.chord[0]) for sense in (1, -1)]
        distance = np.hypot(np.abs(segments.middle - segments.middle[0]), np.minimum(*turned) / 2)
        left = left[np.argsort(np.round(distance, 6), kind="stable")]
        groups.append(left[:local_size])
        left = left[local_size:]
    return groups


def spread(total: int, count: int) -> Indices:
    """Return up to `count` of the numbers below `total`, evenly spaced."""
    return np.unique(((np.arange(count) + 0.5) * total / count).astype(int))


def _tabled_rows(record: Record) -> list[Indices]:
    every, chosen = np.arange(len(record.segments)), []
    for paths in groups_among(record, every, *(_SIZES if record.frame.any() else _SINGLE_SIZES)):
        column = np.full(every.size, -1)
        column[paths] = np.arange(paths.size)
        own = np.flatnonzero(column[record.path] >= 0)
        rows = np.full((record.frame_count, paths.size), -1)
        rows[record.frame[own], column[record.path[own]]] = own
        uneven = paths.size if record.sigma is not None else (rows < 0).sum(axis=1).mean()
        count = _WORK / (paths.size * (paths.size + 2 * uneven**2))
        rows = rows[spread(len(rows), int(np.clip(count, _FEWEST_FRAMES, _MOST_FRAMES)))]
        chosen.append(rows[:, (rows >= 0).any(axis=0)])
    return [rows for rows in chosen if rows.size]


def _scattered_rows(record: Record) -> list[Indices]:
    count = max(_FEWEST_FRAMES, _SIZES[0] * record.frame_count // record.rows.size)
    frames = spread(record.frame_count, _SCATTERED_BLOCKS * count)
    blocks, chosen = -(-frames.size // count), []
    for first in range(blocks):
        rows = np.flatnonzero(np.isin(record.frame, frames[first::blocks]))
        groups = groups_among(record, record.path[rows], *_SIZES[:2], 2)
        chosen += [rows[group][None] for group in groups]
    return chosen
