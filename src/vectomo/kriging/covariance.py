"""Covariances between paths."""

from __future__ import annotations

import numpy as np

from vectomo._types import Reals
from vectomo.kriging.record import Segments
from vectomo.kriging.waves import BANDS, SPEED, Waves, unresolved_integrals

VALUES_PER_BATCH = 2**22  # of a temporary array; enough for matrix products at full speed


def batches(count: int, width: int, multiple: int = 1) -> list[slice]:
    """Split `count` items of `width` values each into batches of a moderate size."""
    size = multiple * max(1, VALUES_PER_BATCH // (multiple * max(width, 1)))
    return [slice(first, first + size) for first in range(0, count, size)]


def wave_covariance(waves: Waves, variances: Reals, segments: Segments) -> Reals:
    """Return the covariance [..., path, path] for the coefficients' variances [..., wave]."""
    total = np.zeros((*variances.shape[:-1], len(segments), len(segments)))
    for batch in batches(len(waves), len(segments), multiple=2):
        integrals = waves[batch].integrals(segments.middle, segments.chord)
        for which in np.ndindex(variances.shape[:-1]):
            roots = np.sqrt(variances[which][batch])
            scaled = (
                integrals * roots if roots.all() else integrals[:, roots > 0] * roots[roots > 0]
            )
            total[which] += scaled @ scaled.T
    return total


def add_unresolved(covariance: Reals, variances: Reals, segments: Segments, part: int) -> None:
    """Add variances [..., path] that only paths between the same two places have in common."""
    first, second = np.nonzero(segments.line[:, None] == segments.line)
    sense = np.sign((segments.chord[first] * np.conj(segments.chord[second])).real)
    covariance[..., first, second] += variances[..., first] * (1 if part == SPEED else sense)


def band_covariances(waves: Waves, segments: Segments, parts: list[int]) -> Reals:
    """Return the covariance [part, band, path, path] of each band of the given parts."""
    bands = np.zeros((len(parts), BANDS, len(segments), len(segments)))
    fine = unresolved_integrals(waves, segments.lengths)
    for own, part in zip(bands, parts, strict=True):
        for margin in np.unique(waves.margin):
            box = waves[(waves.part == part) & (waves.margin == margin)]
            held = box.shares.any(axis=0)
            own[held] += wave_covariance(box, box.shares.T[held], segments)
        add_unresolved(own, fine[part], segments, part)
    return bands
