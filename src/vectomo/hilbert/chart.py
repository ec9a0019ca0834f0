"""The affine map that makes an ellipse the unit disc, and any other convex domain nearly so.

It takes lines to lines and moments to moments, so all steps work in the round domain. There the
moments have far fewer harmonics than on a long one.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vectomo._types import Complexes, Reals
from vectomo.geometry.domains import TURN, Disc, Domain, Ellipse, dot

_NODES = 256


@dataclass(frozen=True)
class Chart:
    """The map from a point z of the round domain to centre + p z + q conj(z) of `original`."""

    original: Domain
    p: complex
    q: complex

    @classmethod
    def of(cls, domain: Domain) -> "Chart":
        """Return the map from the unit circle to the boundary's first harmonic."""
        terms = np.fft.fft(domain.boundary(np.arange(_NODES) * TURN / _NODES)) / _NODES
        return cls(domain, complex(terms[1]), complex(terms[-1]))

    @cached_property
    def round(self) -> Domain:
        """The round domain, with the same boundary parameter. Its centre is the origin."""
        return Disc() if isinstance(self.original, Ellipse) else _Rounded(self)

    @property
    def scale(self) -> float:
        """The square root of the ratio of areas."""
        return math.sqrt(abs(self.p) ** 2 - abs(self.q) ** 2)

    @property
    def aspect(self) -> float:
        """The greatest stretch over the least."""
        return (abs(self.p) + abs(self.q)) / (abs(self.p) - abs(self.q))

    def stretch(self, vectors: Complexes) -> Complexes:
        """Map vectors of the round domain to the original."""
        return self.p * vectors + self.q * np.conj(vectors)

    def shrink(self, vectors: Complexes) -> Complexes:
        """Map vectors of the original domain to the round one."""
        return (np.conj(self.p) * vectors - self.q * np.conj(vectors)) / self.scale**2

    def to_round(self, points: Complexes) -> Complexes:
        """Map points of the original domain to the round one."""
        return self.shrink(points - self.original.centre)

    def of_lines(self, e: Complexes, offset: Reals) -> tuple[Reals, Reals]:
        """For lines of the round domain, return the terms of the original t = start + rate t'.

        That t is counted from the domain's centre.
        """
        along = self.stretch(e)
        rate = np.abs(along)
        return dot(along, self.stretch(1j * e * offset)) / rate, rate

    def components(self, order: int) -> Reals:
        """The matrix from a field's components in the round domain to its own."""
        x, y = self.shrink(np.array([1, 1j]))
        if order == 1:
            return np.array([contraction(x), contraction(y)])
        return np.array([contraction(x, x), contraction(x, y), contraction(y, y)])


def contraction(u: Complexes, v: Complexes | None = None) -> list[Reals]:
    """The weights of the Cartesian components in f(u), or in f(u, v)."""
    if v is None:
        return [u.real, u.imag]
    return [u.real * v.real, u.real * v.imag + u.imag * v.real, u.imag * v.imag]


def moved(moments: Sequence[Reals] | Reals, origin: Reals) -> list[Reals]:
    """Return the integrals of (t - origin)^k f, from those of t^k f."""
    new = list(moments)
    for lowest in range(1, len(new)):
        for k in reversed(range(lowest, len(new))):
            new[k] = new[k] - origin * new[k - 1]
    return new


def round_moments(moments: Sequence[Reals] | Reals, start: Reals, rate: Reals) -> Reals:
    """Return the moments in the round domain, with `start` and `rate` from `Chart.of_lines`."""
    order = len(moments) - 1
    return np.array(
        [rate ** (order - 1 - k) * part for k, part in enumerate(moved(moments, start))]
    )


@dataclass(frozen=True)
class _Rounded(Domain):
    chart: Chart

    def boundary(self, omega: Reals) -> Complexes:
        return self.chart.to_round(self.chart.original.boundary(omega))

    def tangent(self, omega: Reals) -> Complexes:
        return self.chart.shrink(self.chart.original.tangent(omega))
