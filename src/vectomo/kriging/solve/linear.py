"""Cholesky factors of covariance matrices.

SciPy's routines hold the interpreter's lock, so large matrices go through NumPy's, which let the
other threads run.
"""

from contextlib import suppress

import numpy as np
from scipy.linalg import lapack

from vectomo._types import Reals

#: The shares by which a diagonal is raised, in turn, until rounding leaves the matrix positive.
_JITTERS = (0.0, 1e-13, 1e-11, 1e-9, 1e-7, 1e-5)
_QUICK = 128  # up to this size, SciPy's routines return too soon to hold up a thread
_SMALL = 32  # up to this size, one call for a whole stack beats the cheaper Cholesky factors


def cholesky(matrix: Reals, diagonal: Reals | float = 0.0) -> Reals:
    """Return the lower factor of a symmetric matrix plus a diagonal. It reads the upper half."""
    for jitter in _JITTERS:
        raised = matrix.copy().T
        np.fill_diagonal(raised, np.diag(matrix) * (1 + jitter) + diagonal)
        if len(raised) > _QUICK:
            with suppress(np.linalg.LinAlgError):
                return np.asarray(np.linalg.cholesky(raised))
            continue
        factor, failed = lapack.dpotrf(raised, lower=True, overwrite_a=True)
        if not failed:
            return factor
    # Cancellation has spoilt the matrix, so its eigenvalues are raised to the size of that error.
    whole = np.triu(matrix) + np.triu(matrix, 1).T
    np.fill_diagonal(whole, np.diag(matrix) + diagonal)
    values, vectors = np.linalg.eigh(whole)
    least = max(-values[0], _JITTERS[1] * values[-1], np.finfo(float).tiny)
    return np.asarray(np.linalg.cholesky((vectors * np.maximum(values, least)) @ vectors.T))


def inverse_factor(factor: Reals) -> Reals:
    """Return the inverse of a lower triangular matrix."""
    inverse = np.zeros(factor.shape)
    _invert(factor, inverse)
    return inverse


def _invert(factor: Reals, inverse: Reals) -> None:
    if len(factor) <= _QUICK:
        inverse[:] = lapack.dtrtri(factor, lower=True)[0]
        return
    top, bottom = slice(len(factor) // 2), slice(len(factor) // 2, None)
    for half in (top, bottom):
        _invert(factor[half, half], inverse[half, half])
    inverse[bottom, top] = inverse[bottom, bottom] @ (-factor[bottom, top] @ inverse[top, top])


def inverse_from(factor: Reals) -> Reals:
    """Return the inverse of the matrix whose lower factor is given."""
    white = inverse_factor(factor)
    return white.T @ white


def inverses(matrices: Reals) -> tuple[Reals, float]:
    """Return the inverses of a stack of positive matrices, and the sum of the log determinants."""
    if matrices.shape[-1] <= _SMALL:
        signs, logarithms = np.linalg.slogdet(matrices)
        if (signs > 0).all():
            return np.linalg.inv(matrices), float(logarithms.sum())
    factors = [cholesky(matrix) for matrix in matrices]
    return np.array([inverse_from(f) for f in factors]), sum(map(log_determinant, factors))


def log_determinant(factor: Reals) -> float:
    """Return the log determinant of the matrix whose factor is given."""
    return 2 * float(np.log(np.diag(factor)).sum())
