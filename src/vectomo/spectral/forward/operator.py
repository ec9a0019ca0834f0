"""The ray operator: from coefficients to I0 and I1 on any set of rays, for SciPy."""

from __future__ import annotations

import numpy as np
from scipy.sparse.linalg import LinearOperator

from vectomo import limits
from vectomo._types import Reals
from vectomo.errors import InputError
from vectomo.measurement.rays import Rays, places_of
from vectomo.spectral.basis.helmholtz import basis_of
from vectomo.spectral.forward.lines import Lines, require_ellipse
from vectomo.spectral.forward.projector import Projector
from vectomo.spectral.model import SeriesModel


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
