"""Rays as lines across the unit disc, and Fourier sums over them by FINUFFT."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import comb
from typing import Any

import finufft
import numpy as np

from vectomo._threads import side_by_side
from vectomo._types import Complexes, Indices, Reals
from vectomo.errors import InputError
from vectomo.geometry.domains import Domain, Ellipse, dot

_FINEST, _PER_FREQUENCY = 3e-14, 5e-16  # the smallest tolerances that FINUFFT accepts
_PART = 2**16  # lines that one thread takes at a time; their temporaries stay in the cache
_ROUNDING = 1e-13  # of a shift that is really zero


def _options(shape: tuple[int, ...], precision: float = 0.0) -> dict[str, Any]:
    """FINUFFT's options for a series of this shape."""
    # FINUFFT refuses a tolerance below the rounding error of its highest frequency. Its own
    # threads add in no fixed order, so whole transforms are run side by side instead.
    return {"isign": 1, "eps": max(precision, _FINEST, _PER_FREQUENCY * max(shape)), "nthreads": 1}


def _parts(count: int) -> list[slice]:
    return [slice(first, first + _PART) for first in range(0, max(count, 1), _PART)]


def require_ellipse(domain: Domain) -> Ellipse:
    if not isinstance(domain, Ellipse):
        raise InputError("the spectral method needs a disc or an ellipse. Use bukhgeim instead.")
    return domain


@dataclass(frozen=True, eq=False)
class Lines:
    """Lines with normal angle psi and offset cos(beta) in the disc behind an ellipse.

    Notes
    -----
    The ellipse is centre + L u, |u| <= 1, and the field pulls back to g = L^T f / size.
    If J0 and J1 are the transforms of g, then

        I0 / size = J0,    I1 / size^2 = shift J0 + stretch J1.

    In general t / size is shift + stretch t on the disc, and its powers mix the moments. A tensor
    pulls back to L^T f L / size^2, and all its moments are divided by stretch once more.
    """

    beta: Reals
    psi: Reals
    shift: Reals
    stretch: Reals

    @classmethod
    def of(cls, ellipse: Ellipse, places: Complexes, angles: Reals) -> "Lines":
        """The lines through these places, in these directions."""

        def of_part(part: slice) -> Reals:
            theta = np.exp(1j * angles[part])
            heading = ellipse.shrink(theta)
            speed = np.abs(heading)
            normal = 1j * heading / speed
            offset = np.clip(dot(ellipse.shrink(places[part] - ellipse.centre), normal), -1, 1)
            shift = dot(ellipse.centre + ellipse.stretch(offset * normal), theta) / ellipse.size
            return np.stack(
                [np.arccos(offset), np.angle(normal), shift, 1 / (speed * ellipse.size)]
            )

        beta, psi, shift, stretch = np.hstack(side_by_side(of_part, _parts(angles.size)))
        if np.abs(shift).max() < _ROUNDING:  # a centred disc: exact zeros save work later
            shift[:] = 0
        return cls(beta, psi, shift, stretch)

    def __getitem__(self, which: Indices) -> "Lines":
        return Lines(self.beta[which], self.psi[which], self.shift[which], self.stretch[which])

    def power(self, of_shift: int, of_stretch: int) -> Reals | float:
        """shift^of_shift stretch^of_stretch, as a plain number where that saves work."""
        if of_shift and not self.shift.any():
            return 0.0
        stretched = self.stretch**of_stretch if of_stretch else 1.0
        return self.shift**of_shift * stretched if of_shift else stretched

    def mixing(self, rank: int, k: int, j: int) -> Reals | float:
        """The factor on Jj in Ik / size^(k + 1), for j <= k."""
        return comb(k, j) * self.power(k - j, j + 1 - rank)

    def places(self) -> Reals:
        """Coordinates [line, axis] whose distances compare lines, whichever way they run."""
        foot, axis = np.cos(self.beta) * np.exp(1j * self.psi), np.exp(2j * self.psi) / 2
        return np.column_stack([foot.real, foot.imag, axis.real, axis.imag])

    def evaluate(self, series: Complexes, precision: float = 0.0) -> Complexes:
        """The sum of series[k, l] exp(i k beta + i l psi) on each line; k, l are centred on 0."""
        options = _options(series.shape, precision)

        def on(part: slice) -> Complexes:
            return np.asarray(finufft.nufft2d2(self.beta[part], self.psi[part], series, **options))

        return np.concatenate(side_by_side(on, _parts(self.beta.size)))

    def real_values(self, series: Sequence[Complexes], precision: float = 0.0) -> list[Reals]:
        """`evaluate` for several series whose sums are real, two to a transform."""
        values = []
        for first in range(0, len(series), 2):
            packed = np.tensordot([1, 1j][: len(series) - first], series[first : first + 2], 1)
            both = self.evaluate(np.ascontiguousarray(packed), precision)
            values += [both.real, both.imag]
        return values[: len(series)]

    def moments(
        self, values: Complexes, shape: tuple[int, int], precision: float = 0.0
    ) -> Complexes:
        """The transpose of `evaluate`."""
        return finufft.nufft2d1(self.beta, self.psi, values, shape, **_options(shape, precision))

    def real_moments(self, values: list[Reals], shape: tuple[int, int]) -> list[Complexes]:
        """The moments of several real arrays, two to a transform."""
        scales = [float(np.abs(array).max()) for array in values]
        results = [np.zeros(shape, complex) for _ in values]
        busy = [k for k, scale in enumerate(scales) if scale]

        def transform(pair: list[int]) -> None:
            packed = np.zeros(self.beta.size, complex)
            for k, part in zip(pair, (packed.real, packed.imag), strict=False):
                part[:] = values[k] / scales[k]
            both = self.moments(packed, shape)
            mirrored = both[::-1, ::-1].conj()
            for k, part in zip(pair, (both + mirrored, (both - mirrored) / 1j), strict=False):
                results[k] = part * (scales[k] / 2)

        side_by_side(transform, [busy[k : k + 2] for k in range(0, len(busy), 2)])
        return results
