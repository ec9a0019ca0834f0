"""A positive polynomial that is costly to evaluate, at many points of the unit disc."""

from collections.abc import Callable

import finufft
import numpy as np

from vectomo._types import Complexes, Reals

_PRECISION = 1e-13
_TRUSTED = 1e-8  # of the largest value; smaller ones would have under five right digits
_WORTHWHILE = 4  # points per sample


def on_the_disc(polynomial: Callable[[Complexes], Reals], degree: int, z: Complexes) -> Reals:
    """Evaluate positive polynomials of this degree, which give [component, point].

    With z = cos(phi) exp(i theta), each is a trigonometric polynomial in both angles, so a few
    samples determine it. Points beyond the disc, and tiny values, are evaluated directly.
    """
    size = 2 * degree + 1
    if z.size < _WORTHWHILE * size * (degree + 1):
        return polynomial(z)
    angles = 2 * np.pi * np.arange(size) / size
    nodes = np.exp(1j * angles)[:, None] * np.cos(angles[: degree + 1])
    half = polynomial(nodes.ravel()).reshape(-1, *nodes.shape)
    samples = np.concatenate([half, half[..., :0:-1]], axis=-1)  # they are even in phi
    modes = np.fft.fftshift(np.fft.fft2(samples, norm="forward"), axes=(1, 2))
    places = np.angle(z), np.arccos(np.minimum(np.abs(z), 1))
    values = finufft.nufft2d2(
        *places, np.ascontiguousarray(modes), isign=1, eps=_PRECISION, nthreads=1
    )
    values = np.array(values.real.reshape(len(modes), -1))
    direct = (np.abs(z) > 1) | (values < _TRUSTED * half.max(axis=(1, 2))[:, None]).any(axis=0)
    if direct.any():
        values[:, direct] = polynomial(z[direct])
    return values
