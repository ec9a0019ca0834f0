"""The prior for rough fields: statistically the same at every point and in every direction.

Independent Zernike coefficients would allow finer detail at the rim than inside. A stationary
field is a sum of plane waves, and a wave of wavenumber k has the coefficients

    (-1)^(n // 2) 2 sqrt(n + 1) J_(n+1)(k) / k

at degree n, whatever the angular order. So all orders share one covariance matrix over n for
each part. Its upper triangular factor serves every order, since an order only lacks low degrees.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse
from scipy.linalg import rq

from vectomo._types import Indices, Reals
from vectomo.spectral.basis.series import POTENTIAL, SOLENOIDAL, Basis
from vectomo.spectral.smooth.prior import energy_beyond

_KNOT_RATIO = 1.12  # between neighbouring wavenumbers at which the spectrum is estimated
_REACH = 2  # waves of up to this many times the degree are included
_WHITE_SHARE = 1e-3  # of the variance that is independent; it keeps the factor invertible
_ABSENT = 1e-30  # the relative variance of a part that the field does not have


@dataclass(frozen=True, eq=False)
class Waves:
    """Independent sources of the field, whose variances follow from a spectrum at a few knots."""

    basis: Basis
    knots: Reals
    sources: Reals  # the coefficients of each source at unit spectrum: [n, source]
    wavenumbers: Reals  # of the sources
    is_stationary: bool

    @cached_property
    def hats(self) -> Reals:
        """Interpolates linearly in log(1 + k), from the knots to the sources."""
        x, at = np.log1p(self.knots), np.log1p(self.wavenumbers)
        return np.column_stack([np.interp(at, x, unit) for unit in np.eye(x.size)])

    def at_degrees(self, spectrum: Reals, degrees: Reals) -> Reals:
        """The spectrum at the wavenumbers that equal these degrees."""
        x, at = np.log1p(self.knots), np.log1p(degrees)
        return np.column_stack([np.interp(at, x, part) for part in spectrum.T])

    @cached_property
    def pattern(self) -> tuple[Indices, Indices, Indices, Reals]:
        """The entries of the prior's factor: their rows, columns, parts and signs."""
        basis, entries = self.basis, []
        for fields in basis.by_slot:
            # Both parts feed the harmonic field, with opposite signs.
            harmonic = fields[: int(basis.order[fields[0]] > 0)]
            for part, sign in ((SOLENOIDAL, 1), (POTENTIAL, -1)):
                own = fields[harmonic.size :]
                own = own[basis.part[own] == part]
                row, column = _upper_entries(own.size)
                rows = np.concatenate([own[row], np.repeat(harmonic, own.size)])
                columns = np.concatenate([own[column], np.tile(own, harmonic.size)])
                signs = np.where(np.arange(rows.size) < row.size, 1, sign * 0.5**0.5)
                entries.append((rows, columns, np.full(rows.size, part), signs))
        rows, columns, parts, signs = map(np.concatenate, zip(*entries, strict=True))
        return rows, columns, parts, signs


@lru_cache(maxsize=256)
def _upper_entries(size: int) -> tuple[Indices, ...]:
    return np.triu_indices(size)


def _bessel_table(order: int, k: Reals) -> Reals:
    """J_n(k) for n up to an order: the Fourier coefficients of exp(i k sin t)."""
    t = np.linspace(0, 2 * np.pi, 4 * max(order, int(k.max())), endpoint=False)
    return np.fft.fft(np.exp(1j * np.outer(np.sin(t), k)), axis=0, norm="forward")[: order + 1].real


@lru_cache(maxsize=4)
def waves_of(basis: Basis, is_stationary: bool) -> Waves:
    """Plane waves, or else one source for each degree, which makes the coefficients independent."""
    n = np.arange(basis.degree + 1)
    top = _REACH * basis.degree if is_stationary else basis.degree
    count = round(np.log1p(top) / np.log(_KNOT_RATIO))
    knots = np.unique(np.round(np.geomspace(1, 1 + top, count))) - 1
    if not is_stationary:
        return Waves(basis, knots, np.eye(n.size), n, False)
    # Unit steps in k sample the Bessel functions' products three times in a period.
    k = np.arange(top) + 0.5
    signs = (-1) ** (n // 2) * 2 * np.sqrt(n + 1)
    # The factor k + 1 counts the waves in a ring, so that the spectrum is again the variance of
    # one coefficient, roughly, at degree k.
    sources = signs[:, None] * _bessel_table(basis.degree + 1, k)[1:] / k * np.sqrt(k + 1)
    sources = np.hstack([sources, np.sqrt(_WHITE_SHARE) * np.eye(n.size)])
    return Waves(basis, knots, sources, np.concatenate([k, n]), True)


class StationaryPrior:
    """The coefficients are `factor` @ x, for independent standard normal x.

    The factor is upper triangular, and joins only fields of one angular order.
    """

    def __init__(self, waves: Waves, spectrum: Reals, parts: Reals) -> None:
        self.waves, self.spectrum, self.parts = waves, spectrum, parts
        basis, degrees = waves.basis, waves.basis.degree + 1
        self._variances = np.exp(waves.hats @ spectrum).T * np.maximum(parts, _ABSENT)[:, None]
        triangles = np.zeros((2, degrees, degrees))
        self._to_sources = np.zeros((2, degrees, waves.wavenumbers.size))
        for part in (SOLENOIDAL, POTENTIAL):
            for same_parity in (slice(0, None, 2), slice(1, None, 2)):
                scaled = waves.sources[same_parity] * np.sqrt(self._variances[part])
                triangle, orthonormal = rq(scaled, mode="economic", check_finite=False)
                signs = np.sign(triangle.diagonal())
                triangles[part, same_parity, same_parity] = triangle * signs
                self._to_sources[part, same_parity] = signs[:, None] * orthonormal

        self._harmonic = np.flatnonzero(basis.order == basis.n + 1)
        feeds = triangles[:, basis.n[self._harmonic], basis.n[self._harmonic]] * [[1], [-1]]
        norms = np.linalg.norm(feeds, axis=0)
        self._harmonic_shares = feeds / norms
        potential_feeds = triangles[POTENTIAL, basis.n[self._harmonic]].T
        self._potential_feeds = potential_feeds / np.linalg.norm(potential_feeds, axis=0)
        rows, columns, part_of, signs = waves.pattern
        values = signs * triangles[part_of, basis.n[rows], basis.n[columns]]
        where = np.append(rows, self._harmonic), np.append(columns, self._harmonic)
        values = np.append(values, norms * 0.5**0.5)
        # Up to SciPy 1.16.0, a triangular solve needs 32-bit indices.
        self.factor = sparse.csr_array((values, np.array(where, np.intc)), (basis.size,) * 2)

    def energies(self, whitened: Reals) -> Reals:
        """A whitened vector's squared norm, shared out to the sources and so to [knot, part]."""
        basis, slots, harmonic = self.waves.basis, self.waves.basis.slots, self._harmonic
        table = np.zeros((2, basis.degree + 1, slots.max() + 1))
        table[basis.part, basis.n, slots] = whitened
        table[:, basis.n[harmonic], slots[harmonic]] = self._harmonic_shares * whitened[harmonic]
        # Harmonic fields lie at the rim and are seen well. Left in, they alone would decide the
        # fine potential part, and would rule it out wherever the rim happens to be smooth.
        feeds, fed = self._potential_feeds, table[POTENTIAL][:, slots[harmonic]]
        table[POTENTIAL][:, slots[harmonic]] = fed - feeds * (feeds * fed).sum(axis=0)
        amplitudes = self._to_sources.mT @ table
        return np.asarray(self.waves.hats.T @ np.vecdot(amplitudes, amplitudes).T * self.parts)

    def energy_beyond(self) -> Reals:
        """Each part's mean square above the basis's degree."""
        waves, degrees = self.waves, np.arange(self.waves.basis.degree + 1)
        table = waves.at_degrees(self.spectrum, np.arange(waves.knots[-1] + 1))
        energy = energy_beyond(table) * self.parts
        if waves.is_stationary:
            plane = slice(-degrees.size)
            missed = waves.wavenumbers[plane] + 1 - (degrees + 1) @ waves.sources[:, plane] ** 2
            energy += self._variances[:, plane] @ np.maximum(missed, 0)
        return np.asarray(energy)
