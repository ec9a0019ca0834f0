"""A real orthonormal basis of vector fields on the unit disc, split by the Helmholtz theorem."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from vectomo._types import Complexes, Indices, Reals

SOLENOIDAL, POTENTIAL = 0, 1


@dataclass(frozen=True, eq=False)
class Basis:
    """Polynomial fields up to a degree, each of mean square 1. Lower degrees come first.

    Notes
    -----
    With Zernike polynomials Z, the field of degree n and order l is

        f1 + i f2 = -i (upper Z_n^(1+l) + conj(lower) Z_n^(1-l)).

    On the line with normal angle psi and offset cos(beta), its transforms are

        I0 = rho_n(beta) Re[(upper + lower) exp(i l psi)],
        I1 = tau_n(beta) Re[i ((l + 1) upper + (l - 1) lower) exp(i l psi)].

    upper = -lower hides the field from I0: it is the gradient of a potential that vanishes on
    the circle. upper = lower makes it solenoidal.

    With a `skew` k, each field h is replaced by h + k conj(h). For k = (a^2 - b^2) / (a^2 + b^2),
    the solenoidal ones are then the pull-backs of divergence-free fields on an ellipse with
    semi-axes a and b.
    """

    degree: int
    n: Indices
    order: Indices
    part: Indices
    upper: Complexes
    lower: Complexes
    skew: float = 0.0

    @property
    def size(self) -> int:
        return self.n.size

    @cached_property
    def group(self) -> Indices:
        """2 n + part: the fields of a group share one prior variance."""
        return 2 * self.n + self.part

    @cached_property
    def slots(self) -> Indices:
        """A number for each field, which it shares with those that differ only in n and part."""
        return np.asarray(2 * self.order + (self.lower.imag != 0))

    @cached_property
    def by_slot(self) -> list[Indices]:
        """The fields of each slot. A harmonic one, if there is any, comes first."""
        fields = np.argsort(self.slots, kind="stable")
        return np.split(fields, np.flatnonzero(np.diff(self.slots[fields])) + 1)

    def group_sums(self, values: Reals) -> Reals:
        """Sums over each group, indexed [n, part]."""
        return np.bincount(self.group, values, 2 * self.degree + 2).reshape(-1, 2)

    @cached_property
    def waves(self) -> tuple[tuple[Indices, Reals], ...]:
        """For I0 and I1, each field's row of `angular_waves` and its factor."""
        amplitudes = (
            self.upper + self.lower,
            1j * ((self.order + 1) * self.upper + (self.order - 1) * self.lower),
        )
        # Each amplitude is purely real or purely imaginary.
        return tuple((2 * self.order + (a.imag != 0), a.real - a.imag) for a in amplitudes)

    @cached_property
    def to_sinograms(self) -> sparse.csr_array:
        """From coefficients to the weights of profile x wave, flat over [transform, n, wave]."""
        _, degrees, waves = self.sinogram_shape
        rows = [(k * degrees + self.n) * waves + wave for k, (wave, _) in enumerate(self.waves)]
        gains = np.concatenate([gain for _, gain in self.waves])
        where = np.concatenate(rows), np.tile(np.arange(self.size), 2)
        plain = sparse.csr_array((gains, where), shape=(2 * degrees * waves, self.size))
        return plain @ self.skewing if self.skew else plain

    @property
    def sinogram_shape(self) -> tuple[int, int, int]:
        return 2, self.degree + 1, 2 * (self.degree + 2)

    @cached_property
    def profiles(self) -> Reals:
        """rho_n and tau_n as sums of sin(k beta), k = 1 .. degree + 2: [transform, n, k - 1].

        rho_n = 2 sin((n+1) beta) / (n+1) and tau_n = (rho_(n+1) - rho_(n-1)) / (2 (n+1)).
        """
        k = np.arange(1, self.degree + 3)
        rho = np.diag(2 / k)
        below = np.vstack([np.zeros(k.size), rho[:-2]])
        return np.stack([rho[:-1], (rho[1:] - below) / (2 * k[:-1, None])])

    @cached_property
    def to_zernike(self) -> sparse.csr_array:
        """From coefficients to those of Z_n^m, ordered by n and then m."""
        return self._unskewed_zernike @ self.skewing if self.skew else self._unskewed_zernike

    @cached_property
    def skewing(self) -> sparse.csr_array:
        """From coefficients to those in the basis without skew."""
        n = np.repeat(np.arange(self.degree + 1), np.arange(1, self.degree + 2))
        opposite = n * (n + 2) - np.arange(n.size)  # the row of Z_n^-m, which is conj(Z_n^m)
        series = self._unskewed_zernike
        conjugation = series.conj().T @ sparse.diags_array(1 / (n + 1)) @ series[opposite].conj()
        return sparse.csr_array(sparse.eye_array(self.size) + self.skew * conjugation.real)

    @cached_property
    def _unskewed_zernike(self) -> sparse.csr_array:
        values = -1j * np.concatenate([self.upper, self.lower.conj()])
        n, m = np.tile(self.n, 2), np.concatenate([1 + self.order, 1 - self.order])
        used = values != 0
        where = (n * (n + 1) // 2 + (n + m) // 2)[used], np.tile(np.arange(self.size), 2)[used]
        return sparse.csr_array((values[used], where), shape=(self.size // 2, self.size))


@lru_cache(maxsize=32)
def basis_of(degree: int, skew: float = 0.0) -> Basis:
    """The basis up to a degree."""
    fields: list[tuple[int, int, int, complex, complex]] = []
    half = 0.5**0.5
    for n in range(degree + 1):
        if n % 2:
            fields += [(n, 0, SOLENOIDAL, 1, 0), (n, 0, POTENTIAL, 1j, 0)]
        for order in range(1 + n % 2, n, 2):
            for unit in (half, 1j * half):
                fields += [(n, order, SOLENOIDAL, unit, unit), (n, order, POTENTIAL, unit, -unit)]
        fields += [(n, n + 1, SOLENOIDAL, 0, unit) for unit in (1, 1j)]  # harmonic gradients
    degrees, orders, parts, upper, lower = (
        np.array(column) for column in zip(*fields, strict=True)
    )
    norm = np.sqrt(degrees + 1.0) + 0j
    return Basis(degree, degrees, orders, parts, norm * upper, norm * lower, skew)


def angular_waves(orders: int, psi: Reals) -> Reals:
    """Rows cos(l psi), sin(l psi) for l = 0 .. orders - 1."""
    phase = np.outer(np.arange(orders), psi)
    return np.stack([np.cos(phase), np.sin(phase)], axis=1).reshape(2 * orders, -1)
