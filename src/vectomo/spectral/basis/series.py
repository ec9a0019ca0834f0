"""What the bases of vector and of tensor fields share: their parts, and their sinograms."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from vectomo._types import Complexes, Indices, Reals

#: Part k is hidden from the moments below k. A tensor has two potential parts.
SOLENOIDAL, POTENTIAL = 0, 1
#: The moment to which each term of a sinogram belongs. Only a tensor has the last two terms.
_MOMENT_OF_TERM = [0, 1, 2, 2]


@dataclass(frozen=True, eq=False)
class Basis(ABC):
    """Real orthonormal polynomial fields on the unit disc up to a degree. Lower degrees come first.

    Notes
    -----
    Take the line with normal angle psi and offset cos(beta). Along it, the field of degree n and
    angular order l has the component

        Re sum_m amount_m Z_n^m exp(i (l - m) psi),    m = l - rank, l - rank + 2, .., l + rank,

    where Z are the Zernike polynomials. The moments of Z_n^m are exp(i m psi) times

        rho_n = 2 sin((n + 1) beta) / (n + 1),
        i m tau_n,    with tau_n = (rho_(n+1) - rho_(n-1)) / (2 (n + 1)),
        -((n + 2) tau_(n+1) + n tau_(n-1) + m^2 (tau_(n+1) - tau_(n-1))) / (2 (n + 1)).

    So each moment of a field is one or two terms, a profile in beta times a wave in psi.

    With a `skew` k, each field is stretched by 1 + k along x and by 1 - k along y. For
    k = (a^2 - b^2) / (a^2 + b^2), the solenoidal ones are then the pull-backs of divergence-free
    fields on an ellipse with semi-axes a and b.
    """

    degree: int
    n: Indices
    order: Indices
    part: Indices
    amounts: Complexes  # [field, m]
    skew: float = 0.0

    @property
    @abstractmethod
    def to_zernike(self) -> sparse.csr_array:
        """From coefficients to those of the polynomials, ordered by n and then m."""

    @property
    @abstractmethod
    def skewing(self) -> sparse.csr_array:
        """From coefficients to those in the basis without skew."""

    @property
    def size(self) -> int:
        return self.n.size

    @property
    def rank(self) -> int:
        """1 for vectors and 2 for tensors. There is one more moment, and one more part."""
        return self.amounts.shape[1] - 1

    @property
    def harmonics(self) -> Indices:
        """The m of each of the amounts."""
        return self.order[:, None] + np.arange(-self.rank, self.rank + 1, 2)

    @property
    def moment_of_term(self) -> list[int]:
        return _MOMENT_OF_TERM[: 2 * self.rank]

    @cached_property
    def group(self) -> Indices:
        """Numbers the pairs (n, part): the fields of a group share one prior variance."""
        return (self.rank + 1) * self.n + self.part

    @cached_property
    def slots(self) -> Indices:
        """A number for each field, which it shares with those that differ only in n and part."""
        return np.asarray(2 * self.order + (self.amounts[:, 0].imag != 0))

    @cached_property
    def by_slot(self) -> list[Indices]:
        """The fields of each slot. A harmonic one, if there is any, comes first."""
        fields = np.argsort(self.slots, kind="stable")
        return np.split(fields, np.flatnonzero(np.diff(self.slots[fields])) + 1)

    def group_sums(self, values: Reals) -> Reals:
        """Sums over each group, indexed [n, part]."""
        parts = self.rank + 1
        return np.bincount(self.group, values, parts * (self.degree + 1)).reshape(-1, parts)

    @cached_property
    def waves(self) -> tuple[tuple[Indices, Reals], ...]:
        """For each term, each field's row of `angular_waves` and its factor."""
        m = self.harmonics
        factors = (1, 1j * m, 1, m * m)[: 2 * self.rank]
        amplitudes = ((factor * self.amounts).sum(axis=1) for factor in factors)
        # Each amplitude is purely real or purely imaginary.
        return tuple((2 * self.order + (a.imag != 0), a.real - a.imag) for a in amplitudes)

    @cached_property
    def to_sinograms(self) -> sparse.csr_array:
        """From coefficients to the weights of profile x wave, flat over [term, n, wave]."""
        terms, degrees, waves = self.sinogram_shape
        rows = [(k * degrees + self.n) * waves + wave for k, (wave, _) in enumerate(self.waves)]
        gains = np.concatenate([gain for _, gain in self.waves])
        where = np.concatenate(rows), np.tile(np.arange(self.size), terms)
        plain = sparse.csr_array((gains, where), shape=(terms * degrees * waves, self.size))
        return plain @ self.skewing if self.skew else plain

    @property
    def sinogram_shape(self) -> tuple[int, int, int]:
        return 2 * self.rank, self.degree + 1, 2 * (self.highest_order + 1)

    @property
    def highest_order(self) -> int:
        """The sinograms' highest frequency in psi. That in beta is one more."""
        return self.degree + self.rank

    @cached_property
    def profiles(self) -> Reals:
        """Each term's profiles as sums of sin(k beta), indexed [term, n, k - 1]."""

        def neighbours(table: Reals) -> tuple[Reals, Reals]:
            """Rows n + 1 and n - 1, over 2 (n + 1)."""
            twice = 2 * np.arange(1, len(table))[:, None]
            return table[1:] / twice, np.vstack([0 * table[0], table[:-2]]) / twice

        rho = np.diag(2 / np.arange(1, self.highest_order + 2))
        tau = np.subtract(*neighbours(rho))
        terms = [rho, tau]
        if self.rank == 2:
            (above, below), n = neighbours(tau), np.arange(self.degree + 1)[:, None]
            terms += [-(n + 2) * above - n * below, below - above]
        return np.stack([term[: self.degree + 1] for term in terms])

    @property
    def grid(self) -> tuple[Reals, Reals]:
        """The fewest beta and psi that determine a product of two sinograms.

        On the reversed line (pi - beta, psi + pi), Ji Jj changes by (-1)^(i + j). So half a turn
        of psi is enough.
        """
        rows, columns = 2 * self.highest_order + 3, 2 * self.highest_order + 1
        return (np.arange(rows) + 0.5) * np.pi / rows, np.arange(columns) * np.pi / columns

    def profiles_at(self, beta: Reals) -> Reals:
        """The profiles' values, indexed [term, n, beta]."""
        return self.profiles @ np.sin(np.outer(np.arange(1, self.highest_order + 2), beta))

    def summed(self, terms: Reals) -> Reals:
        """The moments from their terms, along the first axis."""
        return terms if self.rank == 1 else np.stack([terms[0], terms[1], terms[2] + terms[3]])


def angular_waves(orders: int, psi: Reals) -> Reals:
    """Rows cos(l psi), sin(l psi) for l = 0 .. orders - 1."""
    phase = np.outer(np.arange(orders), psi)
    return np.stack([np.cos(phase), np.sin(phase)], axis=1).reshape(2 * orders, -1)
