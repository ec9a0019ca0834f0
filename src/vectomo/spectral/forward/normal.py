"""The normal equations, as weighted sums over the small regular grid of `gridded_sums`."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from vectomo._types import Indices, Mask, Reals
from vectomo.spectral.basis.series import Basis

_SLOW_WAVES = 32  # the highest degree at which `inconsistency` looks
_ROUNDING = 1e-12  # relative to the largest of a set of sums; a smaller one is really zero


@dataclass(frozen=True, eq=False)
class NormalOperator:
    """A^T W A, where grid weights multiply the products Ji Jj."""

    basis: Basis
    profiles: Reals  # [term, n, beta]
    waves: Reals  # [wave, psi]
    weights: Reals  # [i, j, beta, psi], symmetric in i and j

    def __matmul__(self, coefficients: Reals) -> Reals:
        """Apply it to one vector, or to each row of a matrix."""
        if coefficients.ndim == 2:
            return np.stack([self @ row for row in coefficients])
        return self._from_sinograms @ self.projections(coefficients).ravel()

    def projections(self, coefficients: Reals) -> Reals:
        """The weighted sums of a field's sinograms against each profile x wave."""
        terms, degrees, waves = shape = self.basis.sinogram_shape
        amounts = (self.basis.to_sinograms @ coefficients).reshape(-1, waves)
        amounts = amounts.astype(self.waves.dtype, copy=False)
        J = self.basis.summed(self.profiles.mT @ (amounts @ self.waves).reshape(terms, degrees, -1))
        weighted = np.zeros_like(J)
        for i, j in np.argwhere(self._has_weights):
            weighted[i] += self.weights[i, j] * J[j]
        over_beta = self.profiles @ weighted[self.basis.moment_of_term]
        return np.asarray(over_beta.reshape(terms * degrees, -1) @ self.waves.T).reshape(shape)

    def in_single_precision(self) -> "NormalOperator":
        """The same operator, twice as fast. The caller must keep values within that range."""
        parts = self.profiles, self.waves, self.weights
        return NormalOperator(self.basis, *(part.astype("f4") for part in parts))

    def block(self, fields: Indices) -> Reals:
        """The dense matrix among some of the basis's fields."""
        if not self.basis.skew:
            return self._unskewed_block(fields)
        mixing = self.basis.skewing[:, fields]
        involved = np.flatnonzero(np.diff(mixing.indptr))
        mixing = mixing[involved]
        return np.asarray(mixing.T @ (mixing.T @ self._unskewed_block(involved)).T)

    def _unskewed_block(self, fields: Indices) -> Reals:
        matrix, pairs = (
            np.zeros((fields.size, fields.size)),
            np.argwhere(self._has_weights).tolist(),
        )
        if crossed := [(i, j) for i, j in pairs if i < j]:
            for i, j in crossed:
                self._add_gram(matrix, fields, i, j)
            matrix += matrix.T.copy()
        for k in (i for i, j in pairs if i == j):
            self._add_gram(matrix, fields, k, k)
        return matrix

    def diagonal(self) -> Reals:
        """The matrix's diagonal. A skew is ignored: the diagonal only ever serves as a scale."""
        total, n = np.zeros(self.basis.size), self.basis.n
        for (left, i), (right, j) in product(enumerate(self.basis.moment_of_term), repeat=2):
            if left > right or not self._has_weights[i, j]:
                continue
            (wave, gain), (other, other_gain) = self.basis.waves[left], self.basis.waves[right]
            over_beta = (self.profiles[left] * self.profiles[right]) @ self.weights[i, j]
            times = 1 if left == right else 2
            # A field's two waves have one order: they are the same, or a cosine and a sine.
            partner = self.waves[np.arange(len(self.waves)) ^ 1]
            same, crossed = (over_beta @ (self.waves * w).T for w in (self.waves, partner))
            total += (
                times * gain * other_gain * np.where(wave == other, same[n, wave], crossed[n, wave])
            )
        return total

    @cached_property
    def _has_weights(self) -> Mask:
        return np.asarray(self.weights.any(axis=(2, 3)))

    @cached_property
    def _from_sinograms(self) -> Reals:
        return self.basis.to_sinograms.T.tocsr()

    def _moment(self, k: int, fields: Indices) -> tuple[Indices, Reals]:
        """Jk of each field, as the number of a wave and a profile. Its terms share the wave."""
        waves, profiles = [], []
        for term in np.flatnonzero(np.equal(self.basis.moment_of_term, k)):
            wave, gain = self.basis.waves[term]
            waves.append(wave[fields])  # a term that vanishes counts as a cosine
            profiles.append(gain[fields, None] * self.profiles[term, self.basis.n[fields]])
        return np.max(waves, axis=0), np.sum(profiles, axis=0)

    def _add_gram(self, matrix: Reals, fields: Indices, left: int, right: int) -> None:
        """Add the weighted sums of J_left of one field times J_right of another."""
        (row_wave, rows), (column_wave, columns) = (self._moment(k, fields) for k in (left, right))
        row_wave = np.where(rows.any(axis=1), row_wave, -1)  # I0 of a potential field is zero
        present, position = np.unique(column_wave, return_inverse=True)
        for wave in np.unique(row_wave[row_wave >= 0]):
            over_psi = (self.waves[present] * self.waves[wave]) @ self.weights[left, right].T
            chosen = row_wave == wave
            matrix[chosen] += rows[chosen] @ (over_psi[position] * columns).T


@dataclass(frozen=True, eq=False)
class NormalEquations:
    """The transforms' shares of the normal equations at one degree, for unit noise."""

    basis: Basis
    profiles: Reals
    waves: Reals
    weights: Reals  # [transform, i, j, beta, psi]
    projections: Reals  # of the data: [transform, term, n, wave]
    energies: Reals  # the data's weighted sums of squares
    counts: Reals  # of each transform's values

    def operator(self, precision: Reals) -> NormalOperator:
        """The sum of the shares, each over its noise variance."""
        weights = np.tensordot(precision, self.weights, 1)
        return NormalOperator(self.basis, self.profiles, self.waves, weights)

    @cached_property
    def right_sides(self) -> Reals:
        return self.projections.reshape(len(self.counts), -1) @ self.basis.to_sinograms

    @cached_property
    def shares(self) -> list[NormalOperator]:
        return [self.operator(unit) for unit in np.eye(len(self.counts))]

    @cached_property
    def diagonals(self) -> Reals:
        """Each share's diagonal. A regular grid of rays misses some fields entirely."""
        diagonals = np.stack([share.diagonal() for share in self.shares])
        return np.where(diagonals > _ROUNDING * diagonals.max(axis=1)[:, None], diagonals, 0)

    def misfits(self, coefficients: Reals) -> Reals:
        """Each transform's weighted sum of squared residuals, to 1e-13 of its energy."""
        products = np.stack([share @ coefficients for share in self.shares])
        return self.energies - (2 * self.right_sides - products) @ coefficients

    def inconsistency(self, coefficients: Reals) -> tuple[Reals, int]:
        """Each transform's residual variance, as seen by slow waves that no field can produce.

        These are the profiles x waves whose order exceeds the degree. Independent noise shows its
        own variance there; errors that neighbouring rays share show more. Also gives their number.
        """
        top, rank = min(self.basis.degree, _SLOW_WAVES), self.basis.rank
        n, order = np.arange(top + 1)[:, None], np.arange(2 * (top + rank + 1)) // 2
        impossible = np.nonzero((order > n + rank) & ((order + n + rank) % 2 == 0))
        variances = np.zeros(rank + 1)
        for k, share in enumerate(self.shares):
            score = (self.projections[k] - share.projections(coefficients))[k]
            norm = self.profiles[k] ** 2 @ self.weights[k, k, k] @ (self.waves**2).T
            if not self.counts[k]:
                continue
            variances[k] = np.mean(
                score[impossible] ** 2 / np.maximum(norm[impossible], _ROUNDING * norm.max())
            )
        return variances, impossible[0].size
