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
from itertools import chain

import numpy as np

from vectomo._types import Complexes, Indices, Mask, Reals
from vectomo.kriging.data.region import Region
from vectomo.kriging.data.segments import Segments
from vectomo.kriging.prior.terms import FIELD_TERMS, MEDIA, PARTS

#: What can be sampled: its medium, and the polarisation whose component it is.
QUANTITIES = {
    "f1": ("flow", 1),
    "f2": ("flow", 1j),
    "divergence": ("flow", 1),
    "curl": ("flow", 1j),
    "speed": ("speed", 1),
    "a1": ("anisotropy", 1),
    "a2": ("anisotropy", 1j),
}
_DERIVATIVES = "divergence", "curl"
_ORDERS = np.array([term.order for term in FIELD_TERMS])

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

    Along the unit direction theta, a wave of order n has the component Re(conj(e) theta^n).
    A cosine is always followed by its sine. Only the radar `site` sees a wave, unless that is -1.
    `shares[m, j]` is the variance of the coefficient of wave m in band j.
    """

    k: Complexes
    phase: Reals
    polarisation: Complexes
    part: Indices
    site: Indices
    margin: Reals
    shares: Reals

    @classmethod
    def covering(
        cls, region: Region, parts: tuple[int, ...], count: int, sites: int = 0, travel: complex = 0
    ) -> Waves:
        """Return the waves of these parts, with about `count` wavevectors in the finest box.

        The boxes have room for the pattern to `travel` without coming round again.
        """
        pieces = []
        for part in parts:
            own = range(sites) if FIELD_TERMS[part].per_site else [-1]
            copies = len(own) * len(FIELD_TERMS[part].polarisations)
            boxes = [_box(region, bands, part, count // copies, travel) for bands in _BOXES]
            for k, polarisation, margin, shares in chain(*boxes, _uniform(part)):
                for site in own:
                    columns = np.broadcast_arrays(k, polarisation, part, site, margin)
                    pieces.append((*columns, shares))
        k, polarisation, *others = (
            np.repeat(np.concatenate(column), 2, axis=0) for column in zip(*pieces, strict=True)
        )
        return cls(k, np.tile([0, np.pi / 2], k.size // 2), polarisation, *others)

    def __len__(self) -> int:
        return self.k.size

    def __getitem__(self, which: Mask | Indices | slice) -> Waves:
        return Waves(*(getattr(self, column.name)[which] for column in fields(self)))

    def variances(self, bands: Reals) -> Reals:
        """Return the variance of each coefficient, given `bands[..., part, band]`."""
        return np.einsum("...mj,mj->...m", bands[..., self.part, :], self.shares)

    def unresolved(self) -> Reals:
        """Return the share [part, band] of each band's variance that is finer than the waves."""
        held = [self.shares[(self.part == p) & (self.site <= 0)].sum(axis=0) / 2 for p in PARTS]
        return np.maximum(1 - np.array(held), 0) * (np.arange(BANDS) > 0)

    def integrals(self, segments: Segments) -> Reals:
        """Return the integral [path, wave] along each path, in single precision.

        With d the chord, it is |d| sinc(k . d / 2) cos(k . middle - phase) times the component
        along the path, where sinc u = sin u / u.
        """
        half_turn = _dot(segments.chord, self.k[::2] / 2)
        half_turn[half_turn == 0] = np.finfo(np.float32).eps  # where sinc is 1 to rounding
        sizes = np.sin(half_turn) / half_turn
        orders = np.arange(_ORDERS.max() + 1)
        along = segments.lengths[:, None] * segments.directions[:, None] ** orders
        factors = self.polarisation[::2, None] * (_ORDERS[self.part[::2], None] == orders)
        sizes *= as_pairs(along, np.float32) @ as_pairs(factors, np.float32).T
        if (site := self.site[::2]).max(initial=-1) >= 0:
            sizes *= (site < 0) | (site == segments.site[:, None])
        return _cosines_and_sines(_dot(segments.middle, self.k[::2]), sizes)

    def carrying(self, quantity: str) -> Mask:
        """Return which waves contribute to one of `QUANTITIES`."""
        return np.asarray(QUANTITIES[quantity][0] == MEDIA)[self.part]

    def factors(self, quantity: str) -> Reals:
        """Return the amplitude of one of `QUANTITIES` in each wave."""
        along = QUANTITIES[quantity][1] * (self.k if quantity in _DERIVATIVES else 1)
        return self.carrying(quantity) * (np.conj(along) * self.polarisation).real

    def sampled(self, region: Region, points: Complexes, quantity: str) -> tuple[Reals, Reals]:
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
        if quantity in _DERIVATIVES:
            angles += np.float32(np.pi / 2)
        sizes = presence.astype(np.float32)[:, box] * self.factors(quantity)[::2].astype(np.float32)
        return _cosines_and_sines(angles, sizes), 1 - presence**2


def unresolved_integrals(waves: Waves, lengths: Reals) -> Reals:
    """Return the variance [part, band, path] of the integral of what is finer than the waves.

    For detail of wavenumber k and variance 1, it tends to L^2 on a short path (half of that for
    a vector), and on a long one to 2 L / k, or to 2 / k^2 for a gradient. These are blended.
    """
    variances, unresolved = np.zeros((len(PARTS), BANDS, lengths.size)), waves.unresolved()
    for part in np.unique(waves.part):
        term, finest = FIELD_TERMS[part], np.abs(waves.k[waves.part == part]).max()
        k = np.hypot(finest, 1 / np.append(np.inf, BAND_LENGTHS))[:, None]
        short = lengths**2 / (2 if term.order else 1)
        long = 2 / k**2 if term.sense > 0 else 2 * lengths / k / len(term.polarisations)
        variances[part] = unresolved[part, :, None] * short * long / (short + long)
    return variances


def as_pairs(values: Complexes, dtype: type = float) -> Reals:
    """Put each complex number's two parts side by side along the last axis."""
    return np.ascontiguousarray(values, np.result_type(dtype, np.complex64)).view(dtype)


_Box = tuple[Complexes, Complexes | complex, float, Reals]  # k, polarisation, margin and shares


def _box(
    region: Region, bands: tuple[int, ...], part: int, count: int, travel: complex
) -> list[_Box]:
    """Return one box's waves in each polarisation, with one of each pair k and -k."""
    term, lengths = FIELD_TERMS[part], BAND_LENGTHS[np.array(bands) - 1]
    margin, room = _MARGIN * lengths.max(), travel / region.turn
    periods = np.array(region.sides) + np.abs([room.real, room.imag]) + margin
    steps = 2 * np.pi / periods
    cell = steps[0] * steps[1]
    largest = min(_REACH / lengths.min(), math.sqrt(2 * count * cell / np.pi))
    along, across = (step * np.arange(-(largest // step), largest // step + 1) for step in steps)
    k = (along + 1j * across[:, None]).ravel()
    k = k[k.size // 2 + abs(term.sense) :]  # a curl or a gradient has nothing at k = 0
    k = k[np.abs(k) <= largest] * region.turn
    exponent = (np.abs(k)[:, None] * lengths) ** 2 / 2
    density = lengths**2 / (2 * np.pi) * np.exp(-exponent) * (exponent if term.sense else 1)
    shares = np.zeros((k.size, BANDS))
    shares[:, bands] = np.where(k == 0, 1, 2)[:, None] * cell * density * (exponent < _REACH**2 / 2)
    axis = np.exp(1j * np.angle(k)) if term.sense else region.turn**term.order
    return [(k, axis * e, margin, shares / len(term.polarisations)) for e in term.polarisations]


def _uniform(part: int) -> list[_Box]:
    """Return the waves of band 0. A uniform flow counts as solenoidal."""
    term = FIELD_TERMS[part]
    polarisations = [] if term.sense > 0 else [1, 1j] if term.order else [1]
    band = np.eye(1, BANDS)
    return [(np.zeros(1, complex), e, np.inf, band / len(polarisations)) for e in polarisations]


def _dot(first: Complexes, second: Complexes) -> Reals:
    """Return all scalar products in single precision, whose sines are ten times as fast."""
    rows = np.array([first.real, first.imag], np.float32).T
    return rows @ np.array([second.real, second.imag], np.float32)


def _cosines_and_sines(angles: Reals, sizes: Reals) -> Reals:
    pairs = np.empty((*angles.shape, 2), np.float32)
    np.multiply(np.cos(angles), sizes, out=pairs[..., 0])
    np.multiply(np.sin(angles), sizes, out=pairs[..., 1])
    return pairs.reshape(angles.shape[0], 2 * angles.shape[1])
