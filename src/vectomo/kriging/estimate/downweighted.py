"""Frames in which some paths are missing or noisier than usual. `frames` gives the formulas."""

from dataclasses import dataclass

import numpy as np

from vectomo._types import Indices, Reals


@dataclass(frozen=True, eq=False)
class WeakenedFrames:
    """Frames with equally many weakened paths. The first axis of each array is the frame."""

    frames: Indices  # as a column, so that [frames, paths] picks the weakened values
    paths: Indices
    correction: Reals  # C_t

    def block(self, matrix: Reals) -> Reals:
        """Return matrix[m, m] for each frame."""
        return matrix[self.paths[:, :, None], self.paths[:, None, :]]

    def scattered(self, blocks: Reals, size: int) -> Reals:
        """Return the sum of the frames' blocks, each put in its place in a square matrix."""
        places = self.paths[:, :, None] * size + self.paths[:, None, :]
        return np.bincount(places.ravel(), blocks.ravel(), size * size).reshape(size, size)
