"""Small records for the tests of validation and prediction."""

import warnings

import numpy as np

import vectomo
from tests.support import lopsided


def ring(count=10, seed=0):
    turns = (np.arange(count) + np.random.default_rng(seed).uniform(-0.2, 0.2, count)) / count
    return np.cos(2 * np.pi * turns), np.sin(2 * np.pi * turns)


def array_paths(count=10, field=lopsided, **options):
    return vectomo.simulate_paths(field, *ring(count), **options)


def radials(frames=3, step=0.25, length=1e-3, noise=0.02):
    """Two radars that see one lattice of cells."""
    axis = np.arange(-1, 1.01, step)
    cells, sites = (axis + 1j * axis[:, None]).ravel(), np.array([[-3 - 1j], [1 - 3j]])
    half = (cells - sites) / np.abs(cells - sites) * length / 2
    f1, f2 = lopsided(cells.real, cells.imag)
    draw = np.random.default_rng(0).standard_normal((frames, *half.shape))
    start, end, label = cells - half, cells + half, [["A"], ["B"]]
    return vectomo.Paths(
        *(start.real, start.imag, end.real, end.imag),
        I0=2 * (f1 * half.real + f2 * half.imag) + noise * length * draw,
        frame=np.arange(frames)[:, None, None],
        source=label,
        receiver=label,
    )


def quietly(function, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", vectomo.VectomoWarning)
        return function(*arguments, **options)
