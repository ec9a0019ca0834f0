"""Paths in reduced coordinates: all that the prior needs to know of them."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from vectomo._types import Complexes, Indices, Mask, Reals


@dataclass(frozen=True, eq=False)
class Segments:
    """Straight paths in the plane.

    Those between the same two places have the same `line`. `level` is the cosine of a path's tilt,
    and `site` numbers the radar that measured it, or is -1.
    """

    middle: Complexes
    chord: Complexes
    line: Indices
    level: Reals
    site: Indices

    def __len__(self) -> int:
        return self.chord.size

    def __getitem__(self, which: Indices | Mask | slice) -> Segments:
        return Segments(*(getattr(self, column.name)[which] for column in fields(self)))

    @property
    def lengths(self) -> Reals:
        return np.abs(self.chord)

    @property
    def directions(self) -> Complexes:
        """The part of each path's unit direction that lies in the plane."""
        return self.level * self.chord / self.lengths
