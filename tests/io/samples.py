"""A small linear field, whose gaps are filled exactly, and ways to save and check it."""

import numpy as np
import pytest

import vectomo
from tests.support import as_text

X, Y = np.meshgrid(np.linspace(2, 20, 10), np.linspace(-3, 11, 8))
U, V = 1 + 0.25 * X - 0.5 * Y + 0.01 * X * Y, 0.125 * X + 0.375 * Y + 3
BAD = np.zeros(X.shape, bool)
BAD[[1, 3, 3, 5, 6, 6], [2, 5, 6, 8, 1, 4]] = True
NONE = np.zeros(X.shape, bool)
WILD = np.random.default_rng(0).uniform(30, 90, X.shape)


def spoilt(values, filler=WILD, where=BAD):
    return np.where(where, filler, values)


def save(folder, content, name="data.txt"):
    """Write bytes, text, or a table given as a dictionary."""
    content = as_text(content) if isinstance(content, dict) else content
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def rows(*columns, delimiter=" "):
    return as_text(dict(zip("abcdefghi", columns, strict=False)), delimiter).split("\n", 1)[1]


def assert_field(path, bad=NONE, warning=None, atol=1e-6, **options):
    if warning is None:
        field = vectomo.read_field(path, **options)
    else:
        with pytest.warns(vectomo.VectomoWarning) as caught:
            field = vectomo.read_field(path, **options)
        assert warning in " ".join(str(w.message) for w in caught)
    np.testing.assert_allclose(field.x, X[0], atol=1e-6)
    np.testing.assert_allclose(field.y, Y[:, 0], atol=1e-6)
    np.testing.assert_array_equal(~field.valid, bad)
    np.testing.assert_allclose([field.u[~bad], field.v[~bad]], [U[~bad], V[~bad]], atol=atol)
