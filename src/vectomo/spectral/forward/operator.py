"""The ray operator: from coefficients to the two transforms on any set of rays."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from vectomo import limits
from vectomo._types import Complexes, Reals
from vectomo.errors import InputError
from vectomo.measurement.rays import Rays, places_of
from vectomo.spectral.basis.helmholtz import Basis, basis_of
from vectomo.spectral.forward.lines import Lines, require_ellipse
from vectomo.spectral.model import SeriesModel


@dataclass(frozen=True, eq=False)
class Projector:
    """The transforms in units of the domain's size, I0 / size and I1 / size^2."""

    lines: Lines
    basis: Basis

    @property
    def modes(self) -> tuple[int, int]:
        """How many frequencies in beta and in psi the transforms hold."""
        return 2 * self.basis.degree + 5, 2 * self.basis.degree + 3

    def forward(self, coefficients: Reals, precision: float = 0.0) -> tuple[Reals, Reals]:
        """I0 and I1 on every line, to a relative precision, or as exactly as possible."""
        profiles, waves = _exponentials(self.basis)
        weights = (self.basis.to_sinograms @ coefficients).reshape(self.basis.sinogram_shape)
        # J0 and J1 are real, so one complex transform carries both.
        series = (profiles[0].T @ weights[0] + 1j * profiles[1].T @ weights[1]) @ waves
        both = self.lines.evaluate(np.ascontiguousarray(series), precision)
        return both.real, self.lines.shift * both.real + self.lines.stretch * both.imag

    def adjoint(self, I0: Reals, I1: Reals, *, precision: float = 0.0) -> Reals:
        """The transpose of `forward`."""
        packed = I0 + self.lines.shift * I1 + 1j * self.lines.stretch * I1
        both = self.lines.moments(packed, self.modes, precision)
        return self.basis.to_sinograms.T @ self.projections(both, both / 1j).ravel()

    def projections(self, of_J0: Complexes, of_J1: Complexes) -> Reals:
        """Sums against each profile x wave, from the moments of what multiplies J0 and J1."""
        profiles, waves = _exponentials(self.basis)
        return np.stack([(part @ waves.T).real for part in profiles @ np.stack([of_J0, of_J1])])


@lru_cache(maxsize=8)
def _exponentials(basis: Basis) -> tuple[Complexes, sparse.csr_array]:
    """The basis's profiles in exp(i k beta), and its waves in exp(i l psi)."""
    half = basis.profiles / 2j
    profiles = np.concatenate([-half[..., ::-1], 0 * half[..., :1], half], axis=-1)
    top = basis.degree + 1
    orders = np.arange(top + 1)
    waves = np.zeros((top + 1, 2, 2 * top + 1), complex)
    waves[orders, :, top + orders] += [0.5, -0.5j]
    waves[orders, :, top - orders] += [0.5, 0.5j]
    return profiles, sparse.csr_array(waves.reshape(2 * top + 2, -1))


class RayOperator(LinearOperator):
    """The forward transforms as a SciPy linear operator, with its adjoint.

    It maps the (degree + 1)(degree + 2) coefficients of a polynomial field, in the basis of
    docs/spectral.md, to I0 on every ray followed by I1 on every ray. Only the places, angles
    and domain of `rays` are used.

    Parameters
    ----------
    rays : Rays
        The lines, in a disc or an ellipse.
    degree : int
        The highest degree of the polynomials.

    Notes
    -----
    Both transforms of a polynomial field are trigonometric polynomials in the direction and in
    the arccosine of the offset. One product costs one non-uniform FFT.
    """

    def __init__(self, rays: Rays, degree: int) -> None:
        self._ellipse = require_ellipse(rays.domain)
        if not np.isfinite(rays.x + rays.y + rays.angle).all():
            raise InputError("some rays have no place or no angle. Leave them out.")
        basis = basis_of(limits.check_count("degree", degree, 0, limits.MAX_DEGREE))
        self._projector = Projector(Lines.of(self._ellipse, places_of(rays), rays.angle), basis)
        super().__init__(float, (2 * len(rays), basis.size))

    def field(self, coefficients: Reals, x: Reals, y: Reals) -> tuple[Reals, Reals]:
        """Evaluate the field that has these coefficients.

        Parameters
        ----------
        coefficients : ndarray
            One for each column of the operator.
        x, y : ndarray
            The points.

        Returns
        -------
        f1, f2 : ndarray
            The components there. They are complex if the coefficients are.
        """
        if np.iscomplexobj(coefficients):
            real, imaginary = (self.field(part(coefficients), x, y) for part in (np.real, np.imag))
            return real[0] + 1j * imaginary[0], real[1] + 1j * imaginary[1]
        points = np.asarray(x + 1j * np.asarray(y))
        model = SeriesModel(self._ellipse, self._projector.basis, np.asarray(coefficients))
        values = model.vectors(points.ravel()).reshape(points.shape)
        return values.real, values.imag

    def _matvec(self, coefficients: Reals) -> Reals:
        # The projector packs two real transforms into one complex one, so it needs real input.
        if np.iscomplexobj(coefficients):
            return self._matvec(coefficients.real) + 1j * self._matvec(coefficients.imag)
        I0, I1 = self._projector.forward(coefficients.ravel())
        return np.concatenate([self._ellipse.size * I0, self._ellipse.size**2 * I1])

    def _rmatvec(self, data: Reals) -> Reals:
        if np.iscomplexobj(data):
            return self._rmatvec(data.real) + 1j * self._rmatvec(data.imag)
        I0, I1 = data.reshape(2, -1)
        return self._projector.adjoint(self._ellipse.size * I0, self._ellipse.size**2 * I1)
