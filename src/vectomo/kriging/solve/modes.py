"""Coordinates for many paths: the combinations of them that see the most of the prior.

With A the integrals of the waves and offsets, each scaled to variance 1, and W the paths' mean
weights, Cholesky's method with pivots picks the columns of A that explain the most. Made
orthonormal under W, these are the modes U. A frame is then known by U^T W_t y_t alone.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from vectomo._threads import side_by_side
from vectomo._types import Indices, Progress, Reals
from vectomo.kriging.data.record import Record
from vectomo.kriging.meter import part_of
from vectomo.kriging.prior.terms import STEADY, VARYING
from vectomo.kriging.prior.truncation import Prior
from vectomo.kriging.solve.batches import batches, summed
from vectomo.kriging.solve.bundles import bundled
from vectomo.kriging.solve.kept import Kept
from vectomo.kriging.solve.linear import cholesky, inverse_factor
from vectomo.kriging.solve.space import Uncompressed, View

#: A frame with more rows is compressed, so that its first observations say the most.
FEW_ROWS = 250
_FAINT = 0.003  # the signal-to-noise ratio below which a further mode is of no use
_ROUNDING = 1e-13  # of the largest entry of A^T W A
_MOST_OWNERS = 2000  # of one kind of offset, for the modes to span them all
_MOST_VALUES = 3e7  # of U, for it to be formed
_STRIP = 150  # rows of a triangular matrix
_DRAWS = 32  # from the posterior; they give a row's leverage to a quarter of its size
_HIGH_LEVERAGE = 0.2  # above it, that is too rough and the leverage is computed exactly


class ModeSpace:
    """At most `rank` modes, given the rows' weights. See `Space`."""

    def __init__(
        self, record: Record, prior: Prior, weights: Reals, rank: int, progress: Progress
    ) -> None:
        segments, frames = record.segments, record.frame_count
        self.white = prior.white_noise(segments)
        weights = weights / (1 + weights * self.white[record.path])
        self._weights = np.bincount(record.path, weights) / frames
        self.lengths, self.views = segments.lengths, Kept[View](200)
        counts = prior.owners.max(axis=1) + 1
        spanned = np.flatnonzero((prior.offsets > 0) & (counts <= min(_MOST_OWNERS, rank)))
        waves = len(prior.waves)
        on_offsets = np.repeat(prior.offsets[spanned], counts[spanned])
        pooled = np.array([1, frames])[: prior.layers] @ prior.variances
        scale = np.sqrt(np.append(pooled, frames * on_offsets)) + np.finfo(float).tiny ** 0.25
        self._bundle, columns = bundled(
            record, prior, spanned, self._weights, part_of(progress, 0, 0.3)
        )
        totals = np.bincount(self._bundle, self._weights)
        factor, order, left = _pivoted(columns, totals, scale, rank, part_of(progress, 0.3, 0.8))
        pivots = order[: len(factor)]
        self._kept = columns.take(pivots, axis=1)
        del columns
        self._whiten = inverse_factor(factor[:, : len(factor)].T) * scale[pivots]
        # Forming U pays only if frames with other weights need its rows.
        self._explicit = frames > 1 and self._kept.size < _MOST_VALUES
        if self._explicit:
            self._kept = self._kept @ self._whiten.T
        effects = factor[:, np.argsort(order)] / scale
        self.features = np.ascontiguousarray(effects[:, :waves], np.float32)
        self.lost = (
            float((left / scale**2)[:waves] @ prior.variances[VARYING]) * frames / weights.size
        )

        self.others = np.zeros((prior.layers, len(factor), len(factor)))
        offsets = effects[:, waves:] * np.sqrt(on_offsets)
        self.others[-1] = offsets @ offsets.T
        variances = prior.offsets.copy()
        variances[spanned] = 0
        if prior.layers > 1:  # no mode holds this detail, so it is a constant error of its path
            variances[0] += prior.unresolved(segments)[STEADY].sum(axis=0).mean()
        self.outside = float(variances[0])
        for kind in np.flatnonzero(variances):
            for batch in batches(counts[kind], len(factor)):
                shared = self.shared(prior.owners[kind], np.arange(counts[kind])[batch])
                self.others[-1] += variances[kind] * (shared @ shared.T)

    def size_of(self, rows: Indices) -> Indices:
        return np.where(rows > min(FEW_ROWS, len(self.features)), len(self.features), rows)

    def view(self, paths: Indices, weights: Reals) -> View:
        weights = weights / (1 + weights * self.white[paths])
        roots, rank = np.sqrt(weights / (1 + self.lost)), len(self.features)
        if paths.size <= min(FEW_ROWS, rank):
            return _Few(roots, roots[:, None] * self.basis(paths))
        if paths.size == self._weights.size and np.allclose(weights, self._weights[paths], 1e-9, 0):
            return _Compressed(self, paths, roots, None, None)

        def term(batch: slice) -> Reals:
            weighted = self.basis(paths[batch])
            weighted *= roots[batch, None]
            return weighted.T @ weighted

        factor = cholesky(summed(term, batches(paths.size, rank)), 10 * _ROUNDING)
        return _Compressed(self, paths, roots, factor, inverse_factor(factor))

    def shared(self, owners: Indices, wanted: Indices) -> Reals:
        paths = np.flatnonzero(np.isin(owners, wanted))
        entries = (
            self._weights[paths],
            (np.arange(paths.size), np.searchsorted(wanted, owners[paths])),
        )
        return self.onto(paths, sparse.csr_array(entries, (paths.size, wanted.size)))

    def basis(self, paths: Indices) -> Reals:
        """Return the rows of U."""
        rows = self._rows(paths)
        return rows if self._explicit else rows @ self._whiten.T

    def onto(self, paths: Indices, values: Reals) -> Reals:
        """Return U^T values."""
        pieces = batches(paths.size, len(self.features))
        sums = summed(lambda batch: values[batch].T @ self._rows(paths[batch]), pieces).T
        return sums if self._explicit else self._whiten @ sums

    def on_paths(self, paths: Indices, x: Reals) -> Reals:
        """Return U x."""
        x = x if self._explicit else self._whiten.T @ x
        pieces = batches(paths.size, len(self.features))
        return np.concatenate(side_by_side(lambda batch: self._rows(paths[batch]) @ x, pieces))

    def _rows(self, paths: Indices) -> Reals:
        return self._kept[self._bundle[paths]]


def _pivoted(
    columns: Reals, weights: Reals, scale: Reals, rank: int, progress: Progress
) -> tuple[Reals, Indices, Reals]:
    """Return the factor [mode, column], its columns' order, and the diagonal that is left."""

    def term(batch: slice) -> Reals:
        progress("finding the modes", batch.start / weights.size)
        weighted = columns[batch] * np.sqrt(weights[batch, None])
        return weighted.T @ weighted

    gram = summed(term, batches(weights.size, scale.size // 2))
    gram *= scale
    gram *= scale[:, None]
    left = np.diag(gram).copy()
    least = min(max(_FAINT, _ROUNDING * left.max()), left.max() / 2)
    lower, order, found, _ = lapack.dpstrf(gram.T, least, lower=True, overwrite_a=True)
    factor = np.triu(lower.T[: min(found, rank)])
    left[order - 1] -= np.einsum("rm,rm->m", factor, factor)
    return factor, order - 1, np.maximum(left, 0)


@dataclass(frozen=True, eq=False)
class _Few(Uncompressed):
    matrix: Reals  # H

    @property
    def nbytes(self) -> int:
        return self.matrix.nbytes

    def mix(self, x: Reals, count: int) -> Reals:
        return self.matrix.astype(x.dtype, copy=False) @ x

    def unmix(self, z: Reals) -> Reals:
        return self.matrix.T @ z


@dataclass(frozen=True, eq=False)
class _Compressed:
    """H^T is `factor`. If that is None the weights are the mean ones, and H is a number."""

    space: ModeSpace
    paths: Indices
    roots: Reals
    factor: Reals | None
    inverse: Reals | None

    @property
    def nbytes(self) -> int:
        return 2 * (self.roots.nbytes + (0 if self.factor is None else self.factor.nbytes))

    def mix(self, x: Reals, count: int) -> Reals:
        if self.factor is None:
            return x[:count] * self._number
        upper = self.factor[:, :count].T.astype(x.dtype, copy=False)
        mixed = np.empty((count, x.shape[1]), x.dtype)
        for first in range(0, count, _STRIP):  # passes over most of the zeros
            np.matmul(
                upper[first : first + _STRIP, first:], x[first:], out=mixed[first : first + _STRIP]
            )
        return mixed

    def unmix(self, z: Reals) -> Reals:
        if self.factor is None:
            return np.pad(z * self._number, ((0, len(self.space.features) - len(z)), (0, 0)))
        return self.factor[:, : len(z)] @ z

    def observed(self, rows: Reals) -> Reals:
        sums = self.space.onto(self.paths, self.roots[:, None] * rows)
        return sums / self._number if self.inverse is None else self.inverse @ sums

    def solved(self, rows: Reals, z: Reals, weights: Reals) -> Reals:
        fitted = self.space.on_paths(self.paths, self._coordinates(z - weights))
        return rows - self.roots[:, None] * fitted

    def free_shares(self, free: Reals) -> Reals:
        spread = self._coordinates(cholesky(np.eye(len(free)) - free, _ROUNDING))
        white = np.random.default_rng(0).standard_normal((len(free), _DRAWS))
        draws = self.space.on_paths(self.paths, spread @ white)
        leverages = self.roots**2 * np.mean(draws**2, axis=1)
        high = np.flatnonzero(leverages > _HIGH_LEVERAGE)
        for batch in batches(high.size, len(free)):
            exact = self.space.basis(self.paths[high[batch]]) @ spread
            leverages[high[batch]] = self.roots[high[batch]] ** 2 * np.sum(exact**2, axis=1)
        return 1 - leverages

    @property
    def _number(self) -> float:
        return float((1 + self.space.lost) ** -0.5)

    def _coordinates(self, z: Reals) -> Reals:
        return z / self._number if self.inverse is None else self.inverse.T @ z
