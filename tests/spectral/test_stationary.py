"""The parts of the rough fit, each against something that does not share its code."""

import numpy as np
import pytest
from scipy.special import j0, jv

from tests.support import small_rays
from vectomo.geometry.domains import Disc
from vectomo.spectral.basis.helmholtz import basis_of
from vectomo.spectral.basis.polar import PolarGrid
from vectomo.spectral.basis.zernike import polynomials
from vectomo.spectral.forward.gridded_sums import GriddedSums
from vectomo.spectral.forward.ray_data import Readings
from vectomo.spectral.local.bands import Bands
from vectomo.spectral.model import SeriesModel
from vectomo.spectral.rough.iterative import IterativeSolver
from vectomo.spectral.rough.stationary import StationaryPrior, waves_of


def prior_of(degree, parts=(1.0, 1.0), decay=6.0):
    waves = waves_of(basis_of(degree), True)
    spectrum = np.log1p(waves.knots[:, None] ** 2 / 4) * -decay / 2 + [0.0, -1.0]
    return StationaryPrior(waves, spectrum, np.array(parts))


@pytest.mark.parametrize("parts", [(1.0, 0.0), (0.0, 1.0), (1.0, 1.0)])
def test_the_prior_has_the_covariance_of_plane_waves(parts):
    prior, points = prior_of(30, parts), np.array([0, 0.3, 0.2 + 0.6j, -0.97j, 0.3 - 0.9j])
    basis = prior.waves.basis
    fields = (basis.to_zernike @ prior.factor).T @ polynomials(basis.degree, points)
    k = np.arange(60) + 0.5
    energy = np.exp(prior.waves.at_degrees(prior.spectrum, k)) * (k + 1)[:, None] * parts
    apart = points - points[:, None]
    distance = np.abs(apart)[..., None] * k
    # E f conj(f') holds both parts alike, and E f f' holds them with opposite signs.
    plain = j0(distance) @ energy.sum(axis=1)
    twisted = jv(2, distance) @ (energy @ [1, -1]) * np.exp(2j * np.angle(apart))
    np.testing.assert_allclose(fields.T @ fields.conj(), plain, atol=5e-3 * plain.max())
    np.testing.assert_allclose(fields.T @ fields, twisted, atol=5e-3 * plain.max())


def test_the_polar_grid_evaluates_and_projects():
    grid = PolarGrid(21)
    series = np.random.default_rng(0).normal(size=(2, grid.n.size, 2)) @ [1, 1j]
    expected = (series * np.sqrt(grid.n + 1)) @ polynomials(21, grid.points.ravel())
    np.testing.assert_allclose(grid.values(series).reshape(2, -1), expected, atol=1e-4)
    np.testing.assert_allclose(grid.series(grid.values(series)), series, atol=1e-5)


def test_the_bands_keep_a_vector_and_show_where_it_is():
    basis = basis_of(40)
    bands, vector = Bands(basis), np.random.default_rng(0).normal(size=basis.size)
    np.testing.assert_allclose(bands.join(bands.split(vector)), vector, atol=1e-5)

    place = np.array([0.3 - 0.5j])
    spike = (basis.to_zernike.T @ polynomials(40, place))[:, 0].real
    assert SeriesModel(Disc(), basis, spike).vectors(place).real > 0
    finest = np.abs(bands.split(spike)[-1])
    assert abs(bands.grid.points.flat[finest.argmax()] - place) < 0.1


@pytest.mark.slow
def test_conjugate_gradients_equal_a_dense_solve():
    readings = Readings.of(small_rays(domain="ellipse:1,0.5,2,1,10", noise=0.05))
    summary = GriddedSums.of(readings.lines, readings.data, readings.weights, 36)
    equations, precision = summary.equations(36), np.array([20.0, 10.0])
    solver = IterativeSolver(summary, equations, readings.lines, readings.weights)
    size = equations.basis.size
    normal = equations.operator(precision).block(np.arange(size))
    # The second prior is close enough for the preconditioner to keep its large block.
    for decay in (6.0, 6.2):
        factor = prior_of(36, decay=decay).factor
        solver.prepare(factor, precision)
        matrix = np.eye(size) + factor.T @ normal @ factor
        [solution], converged = solver.solve(solver.data_pull()[None], np.zeros((1, size)), 1e-5)
        assert converged
        np.testing.assert_allclose(solution, np.linalg.solve(matrix, solver.data_pull()), atol=1e-3)

    pulls = np.array([solver.noise_pull(seed) for seed in range(40)])
    whitened = np.linalg.solve(matrix, pulls.T).T
    expected = size - np.trace(np.linalg.inv(matrix))
    assert np.vecdot(pulls, whitened).mean() == pytest.approx(expected, rel=0.1)
