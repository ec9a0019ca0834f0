"""The plane waves in which the fields are expanded, and their integrals along paths.

A field is a sum of independent bands. Band j is an isotropic field of variance 1 whose stream
function, potential or (for the speed) value has the covariance exp(-r^2 / 2 l_j^2). Band 0 is
uniform. The waves of a band lie on the lattice of a periodic box, which is so much larger than
the sensors' rectangle that the period has no effect inside it. Bands of similar length share a
box. All lengths are in the reduced coordinates of `Region`.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, fields

import numpy as np

from vectomo._types import Complexes, Indices, Mask, Reals
from vectomo.kriging.data.region import Region
from vectomo.kriging.prior.terms import FIELD_TERMS, PARTS, SOLENOIDAL, SPEED

F1, F2, SPEED_VALUE, DIVERGENCE, CURL = range(5)

#: The lengths l_j of bands 1, 2, ...: three to a factor of 4, from 1/320 to twice the region.
BAND_LENGTHS = 0.05 * 4 ** (np.arange(-6, 9) / 3)
BANDS = 1 + BAND_LENGTHS.size
_BOXES = ((1, 2, 3, 4, 5, 6, 7), (8, 9), (10, 11), (12, 13), (14, 15))  # the bands in each
_MARGIN = 5.0  # of a box, in lengths of its longest band, where the covariance is below 1e-4
_REACH = 5.5  # a band has less than 1e-5 of its variance at larger k l
_FADE = (0.4, 0.7)  # the shares of the margin between which a box's waves fade out


@dataclass(frozen=True, eq=False)
class Waves:
    """Real waves e cos(k . x - phase), one entry each. Vectors are complex numbers.

    The polarisation e lies across k for the solenoidal part, along k for the potential part,
    and is 0 for the speed, which is a scalar. A cosine is always followed by its sine.
    `shares[m, j]` is the variance of the coefficient of wave m in band j.
    """

    k: Complexes
    phase: Reals
    polarisation: Complexes
    part: Indices
    margin: Reals
    shares: Reals

    @classmethod
    def covering(cls, region: Region, parts: tuple[int, ...], count: int) -> Waves:
        """Return the waves of these parts, with about `count` wavevectors in the finest box."""
        pieces = [_box(region, bands, part, count) for part in parts for bands in _BOXES]
        pieces.append(_uniform(SPEED in parts))
        k, polarisation, part, margin, shares = (
            np.repeat(np.concatenate(column), 2, axis=0) for column in zip(*pieces, strict=True)
        )
        return cls(k, np.tile([0, np.pi / 2], k.size // 2), polarisation, part, margin, shares)

    def __len__(self) -> int:
        return self.k.size

    def __getitem__(self, which: Mask | Indices | slice) -> Waves:
        return Waves(*(getattr(self, column.name)[which] for column in fields(self)))

    def variances(self, bands: Reals) -> Reals:
        """Return the variance of each coefficient, given `bands[..., part, band]`."""
        return np.einsum("...mj,mj->...m", bands[..., self.part, :], self.shares)

    def unresolved(self) -> Reals:
        """Return the share [part, band] of each band's variance that is finer than the waves."""
        held = [self.shares[self.part == part].sum(axis=0) / 2 for part in PARTS]
        return np.maximum(1 - np.array(held), 0) * (np.arange(BANDS) > 0)

    def integrals(self, middle: Complexes, chord: Complexes) -> Reals:
        """Return the integral [path, wave] along each path, in single precision.

        With d the chord, it is (e . d) sinc(k . d / 2) cos(k . middle - phase), where
        sinc u = sin u / u. For the speed, |d| replaces e . d.
        """
        half_turn = _dot(chord, self.k[::2] / 2)
        half_turn[half_turn == 0] = np.finfo(np.float32).eps  # where sinc is 1 to rounding
        sizes = np.sin(half_turn) / half_turn
        along = np.column_stack([chord.real, chord.imag, np.abs(chord)])
        factors = [self.polarisation.real, self.polarisation.imag, self.part == SPEED]
        sizes *= along.astype(np.float32) @ np.array(factors, np.float32)[:, ::2].copy()
        return _cosines_and_sines(_dot(middle, self.k[::2]), sizes)

    def factors(self, quantity: int) -> Reals:
        """Return the amplitude of a quantity (F1, ..., CURL) in each wave."""
        gradient = np.conj(self.k) * self.polarisation
        e, scalar = self.polarisation, 1.0 * (self.part == SPEED)
        return (e.real, e.imag, scalar, gradient.real, gradient.imag)[quantity]

    def sampled(self, region: Region, points: Complexes, quantity: int) -> tuple[Reals, Reals]:
        """Return the quantity [point, wave], and the share of each wave's variance that it omits.

        Outside the rectangle each box's waves fade out before their period shows. The share is
        given per box, as [point, box], in the order of `np.unique(margin)`.
        """
        margins, box = np.unique(self.margin[::2], return_inverse=True)
        presence = np.ones((points.size, margins.size))
        for distance in region.distances_outside(points):
            faded = (distance[:, None] / margins - _FADE[0]) / (_FADE[1] - _FADE[0])
            presence *= (1 + np.cos(np.pi * np.clip(faded, 0, 1))) / 2
        near = np.where(np.abs(points) < 2 * _MARGIN * BAND_LENGTHS[-1], points, 0)
        angles = _dot(near, self.k[::2])
        if quantity in (DIVERGENCE, CURL):
            angles += np.float32(np.pi / 2)
        sizes = presence.astype(np.float32)[:, box] * self.factors(quantity)[::2].astype(np.float32)
        return _cosines_and_sines(angles, sizes), 1 - presence**2


def unresolved_integrals(waves: Waves, lengths: Reals) -> Reals:
    """Return the variance [part, band, path] of the integral of what is finer than the waves.

    For detail of wavenumber k and variance 1, it tends to L^2 on a short path (half of that for
    a vector), and on a long one to 2 L / k, or to 2 / k^2 for a gradient. These are blended.
    """
    k = np.hypot(np.abs(waves.k).max(), 1 / np.append(np.inf, BAND_LENGTHS))[:, None]
    short = np.array([0.5, 0.5, 1])[:, None, None] * lengths**2
    long = np.array(np.broadcast_arrays(2 * lengths / k, 2 / k**2, 2 * lengths / k))
    return waves.unresolved()[..., None] * short * long / (short + long)


def _box(region: Region, bands: tuple[int, ...], part: int, count: int) -> tuple[Reals, ...]:
    """Return the columns of `Waves` for one box, with one of each pair k and -k."""
    lengths = BAND_LENGTHS[np.array(bands) - 1]
    margin = _MARGIN * lengths.max()
    steps = [2 * np.pi / (side + margin) for side in region.sides]
    cell = steps[0] * steps[1]
    largest = min(_REACH / lengths.min(), math.sqrt(2 * count * cell / np.pi))
    along, across = (step * np.arange(-(largest // step), largest // step + 1) for step in steps)
    k = (along + 1j * across[:, None]).ravel()
    k = k[k.size // 2 + (part != SPEED) :]  # k = 0 belongs to the speed alone
    k = k[np.abs(k) <= largest] * region.turn
    exponent = (np.abs(k)[:, None] * lengths) ** 2 / 2
    density = lengths**2 / (2 * np.pi) * np.exp(-exponent) * (1 if part == SPEED else exponent)
    shares = np.zeros((k.size, BANDS))
    shares[:, bands] = np.where(k == 0, 1, 2)[:, None] * cell * density * (exponent < _REACH**2 / 2)
    polarisation = np.exp(1j * np.angle(k)) * FIELD_TERMS[part].turn
    return k, polarisation, np.full(k.size, part), np.full(k.size, margin), shares


def _uniform(with_speed: bool) -> tuple[Reals, ...]:
    """Return the columns of `Waves` for band 0: a uniform flow, and perhaps a uniform speed."""
    count = 2 + with_speed
    shares = np.zeros((3, BANDS))
    shares[:, 0] = 0.5, 0.5, 1
    columns = [0j] * 3, [1, 1j, 0], [SOLENOIDAL, SOLENOIDAL, SPEED], [np.inf] * 3, shares
    return tuple(np.array(column)[:count] for column in columns)


def _dot(first: Complexes, second: Complexes) -> Reals:
    """Return all scalar products in single precision, whose sines are ten times as fast."""
    rows = np.array([first.real, first.imag], np.float32).T
    return rows @ np.array([second.real, second.imag], np.float32)


def _cosines_and_sines(angles: Reals, sizes: Reals) -> Reals:
    pairs = np.empty((*angles.shape, 2), np.float32)
    np.multiply(np.cos(angles), sizes, out=pairs[..., 0])
    np.multiply(np.sin(angles), sizes, out=pairs[..., 1])
    return pairs.reshape(angles.shape[0], 2 * angles.shape[1])
