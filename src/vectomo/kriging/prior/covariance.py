"""Covariances between paths."""

import numpy as np

from vectomo._threads import side_by_side
from vectomo._types import Reals
from vectomo.kriging.data.segments import Segments
from vectomo.kriging.prior.terms import FIELD_TERMS
from vectomo.kriging.prior.waves import BANDS, Waves, unresolved_integrals
from vectomo.kriging.solve.batches import batches, summed


def wave_covariance(waves: Waves, variances: Reals, segments: Segments) -> Reals:
    """Return the covariance [k, path, path] for the coefficients' variances [k, wave]."""

    def term(batch: slice) -> Reals:
        integrals = waves[batch].integrals(segments)
        products = np.empty((len(variances), len(segments), len(segments)))
        for product, roots in zip(products, np.sqrt(variances[:, batch]), strict=True):
            scaled = (integrals if roots.all() else integrals[:, roots > 0]) * roots[roots > 0]
            np.matmul(scaled, scaled.T, out=product)
        return products

    return summed(term, batches(len(waves), len(segments), multiple=2))


def add_unresolved(covariance: Reals, variances: Reals, segments: Segments, part: int) -> None:
    """Add variances [..., path] that only paths between the same two places have in common."""
    first, second = np.nonzero(segments.line[:, None] == segments.line)
    sense = np.sign((segments.chord[first] * np.conj(segments.chord[second])).real)
    covariance[..., first, second] += variances[..., first] * sense ** FIELD_TERMS[part].order


def band_covariances(waves: Waves, segments: Segments, parts: list[int]) -> Reals:
    """Return the covariance [part, band, path, path] of each band of the given parts."""
    bands = np.zeros((len(parts), BANDS, len(segments), len(segments)))
    fine = unresolved_integrals(waves, segments.lengths)

    def fill(k: int) -> None:
        own, part = bands[k], parts[k]
        for margin in np.unique(waves.margin):
            box = waves[(waves.part == part) & (waves.margin == margin)]
            held = box.shares.any(axis=0)
            if held.any():
                own[held] += wave_covariance(box, box.shares.T[held], segments)
        add_unresolved(own, fine[part], segments, part)

    side_by_side(fill, range(len(parts)))
    return bands
