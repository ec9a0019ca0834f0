"""Each step against plain quadrature or a closed form."""

import numpy as np
import pytest

from tests.hilbert.cases import Egg
from tests.support import lopsided
from tests.tensor_support import askew
from vectomo import Disc
from vectomo.geometry.hull import Hull
from vectomo.hilbert._backprojection_kernel import backproject
from vectomo.hilbert.arc_modes import ArcModes
from vectomo.hilbert.backprojection import hilbert_transforms
from vectomo.hilbert.fan import midpoints
from vectomo.hilbert.lattice import Lattice
from vectomo.hilbert.radon import about_sensors, radon_transforms
from vectomo.hilbert.rows import Rows, inverted


def integrals(lattice, field):
    """The moments about the origin, and each component's integral."""
    nodes, weights = np.polynomial.legendre.leggauss(24)
    e, half = lattice.e[..., None], lattice.lengths[..., None] / 2
    z = lattice.exits[..., None] - e * half * (1 - nodes)
    parts, c, s = np.array(field(z.real, z.imag)) * half * weights, e.real, e.imag
    along = np.sum(parts * ([c, s] if len(parts) == 2 else [c * c, 2 * c * s, s * s]), axis=0)
    return [np.sum((z / e).real ** k * along, axis=-1) for k in range(len(parts))], parts.sum(-1)


@pytest.mark.parametrize("field", [lopsided, askew])
@pytest.mark.parametrize(("domain", "arc"), [(Disc(), (0, 360)), (Egg(), (20, 150))])
def test_the_moments_give_each_components_radon_transform(field, domain, arc):
    lattice = Lattice(Hull.from_degrees(domain, arc), 60, 48)
    moments, expected = integrals(lattice, field)
    found = radon_transforms(lattice, about_sensors(lattice, moments, lambda n: 1.0 * (n < 30)))
    np.testing.assert_allclose(found, expected, atol=1e-3 if field is askew else 1e-5)


def test_noise_is_made_to_vanish_at_the_tangent():
    lattice = Lattice(Hull.from_degrees(Disc(), (0, 180)), 12, 120)
    rng = np.random.default_rng(0)
    noise = [
        np.cos(np.outer(np.arange(1 - k % 2, 8, 2), lattice.psi) + k + 1).T @ rng.normal(size=4)
        for k in range(3)
    ]
    moments = about_sensors(lattice, [np.tile(n, (12, 1)) for n in noise], lambda n: 1.0 * (n < 8))
    near, next_ = np.abs(radon_transforms(lattice, moments)).max(axis=(0, 1))[:2]
    assert near < next_ / 2  # left as it is, it would grow as the inverse fourth power of psi


def test_the_backprojection_gives_the_hilbert_transform_of_a_constant():
    lattice = Lattice(Hull.from_degrees(Disc(), (0, 180)), 40, 16)
    points = np.array([0.3 + 0.2j, -0.6 + 0.5j, 0.1 + 0.02j])
    found = hilbert_transforms(lattice, lattice.lengths[None], 0.0, points, 80, 200)
    half = np.sqrt(1 - points.imag**2)
    expected = np.log((half + points.real) / (half - points.real)) / np.pi
    np.testing.assert_allclose(found[:, 0], expected, atol=1e-4)


def test_the_kernel_equals_numpys_interpolation_on_any_number_of_threads(monkeypatch):
    rng = np.random.default_rng(1)
    points = 0.9 * rng.uniform(size=700) * np.exp(7j * rng.uniform(size=700))
    table, angles, s = rng.normal(size=(2, 5, 41)), midpoints(5), np.linspace(-1, 1, 41)
    lines = np.array([[np.cos(a), np.sin(a), -1, 20, -1.1, 1.2] for a in angles])
    across = (points * np.exp(-1j * angles[:, None])).imag
    read = [[np.interp(u, s, row) for u, row in zip(across, part, strict=True)] for part in table]
    expected = np.sum(read / np.sqrt((across + 1.1) * (1.2 - across)), axis=1).T
    results = []
    for threads in (1, 2):
        monkeypatch.setattr("vectomo._jit.thread_count", lambda count=threads: count)
        results.append(backproject(points, table, lines))
    np.testing.assert_allclose(results[0], expected, atol=1e-12)
    np.testing.assert_allclose(*results, rtol=0, atol=1e-14)


def test_the_finite_hilbert_inversion_of_a_line():
    rows = Rows.of(Hull.from_degrees(Disc(), (0, 180)), lambda depth: 3)
    x = -np.cos(midpoints(200)) + np.zeros((3, 1))
    transform = ((2 + x) * np.log((1 + x) / (1 - x)) - 2) / np.pi
    np.testing.assert_allclose(inverted(rows, transform, 4 * rows.half, 0.1), 2 + x, atol=1e-3)


@pytest.mark.parametrize("arc", [(0, 360), (30, 140)])
def test_the_modes_are_orthonormal_over_uneven_sensors_and_ever_rougher(arc):
    places = (np.arange(90) + 0.5 + np.random.default_rng(2).uniform(-0.3, 0.3, 90)) / 90
    omega = np.radians(arc[0] + (arc[1] - arc[0]) * places)
    modes = ArcModes.of(Hull.from_degrees(Disc(), arc), omega, 12).at(omega)
    np.testing.assert_allclose(modes.T @ modes, np.eye(modes.shape[1]), atol=1e-10)
    changes = np.count_nonzero(np.diff(np.sign(modes[:, :9]), axis=0), axis=0)
    assert np.abs(changes - np.arange(9)).max() <= (arc == (0, 360))
