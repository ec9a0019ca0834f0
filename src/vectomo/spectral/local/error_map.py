"""The map of the error's variance for a rough field.

Simulation gives the error of the stationary fit, with all that the layout of the rays does to it.
A few draws are enough, since that error varies slowly and is averaged widely. The local roughness
and the uncertainty of the spectrum then enter as a factor, from the formulas of a Wiener filter.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from vectomo._types import Complexes, Reals
from vectomo.geometry.domains import Ellipse
from vectomo.spectral.basis.polar import PolarGrid
from vectomo.spectral.basis.series import POTENTIAL, Basis
from vectomo.spectral.local.bands import Bands, pairs_of
from vectomo.spectral.local.cells import Cells
from vectomo.spectral.model import push_forward
from vectomo.spectral.rough.iterative import IterativeSolver
from vectomo.spectral.rough.stationary import StationaryPrior

_DRAWS = 8
_ALMOST_ALL = 1 - 1e-9  # the share that is lost of a part that is not seen
_TOLERANCE = 0.05  # of a posterior standard deviation


def simulated_errors(solver: IterativeSolver, model: StationaryPrior, first_seed: int) -> Reals:
    """The coefficients' errors, one row for each field and noise that are drawn as assumed."""
    truths = np.random.default_rng(1).standard_normal((_DRAWS, model.waves.basis.size))
    noises = np.stack([solver.noise_pull(first_seed + draw) for draw in range(_DRAWS)])
    errors, _ = solver.solve(noises - truths, solver.guess(-truths), _TOLERANCE)
    return np.asarray((model.factor @ errors.T).T)


def _mean_squares(basis: Basis, errors: Reals, grid: PolarGrid, ellipse: Ellipse) -> Reals:
    """The mean square of the errors' fields, indexed [radius, angle, component]."""
    series = np.zeros((len(errors), grid.n.size), complex)
    series[:, : basis.size // 2] = (basis.to_zernike @ errors.T).T
    values = push_forward(ellipse, grid.values(series / np.sqrt(grid.n + 1)))
    return np.asarray((pairs_of(values) ** 2).mean(axis=0))


def variance_map(
    solver: IterativeSolver,
    priors: tuple[StationaryPrior, StationaryPrior],
    bands: Bands,
    cells: Cells,
    factors: Reals,
    least_factor: float,
    errors: Reals,
    ellipse: Ellipse,
) -> tuple[Callable[[Complexes], Complexes], float]:
    """A function from points of the unit disc to the variance of f1 + i that of f2.

    Also returns the mean factor by which that variance exceeds the simulated `errors`' own.

    `priors` are the one that was fitted with and the largest plausible one. `factors` are the
    local ones on both, indexed [band, cell, part]; the fit used none below `least_factor`.

    Notes
    -----
    A fit that assumes variance u, where the noise has variance e, loses the share
    s = e / (u + e) of the signal. If the true variance is v, its error has the variance
    s^2 v + (1 - s)^2 e.
    """
    basis = solver.equations.basis
    assumed, plausible = (prior.factor.power(2).sum(axis=1) for prior in priors)
    left = basis.group_sums(_variances_left(solver, assumed))
    assumed, plausible = basis.group_sums(assumed), basis.group_sums(plausible)
    exists = assumed > 0  # no constant field is a potential part
    lost = np.minimum(left / np.where(exists, assumed, 1), _ALMOST_ALL)
    noise = lost / (1 - lost)  # in units of the assumed variance
    degrees, rise = np.arange(basis.degree + 1), np.zeros(cells.count)
    by_part = np.ascontiguousarray(factors.transpose(0, 2, 1))
    for n, windows in enumerate(bands.window_squares(degrees).T):
        local = np.tensordot(windows[windows > 0], by_part[windows > 0], 1)
        lost = noise[n, :, None] / (np.maximum(local, least_factor) + noise[n, :, None])
        rise += plausible[n] @ (lost**2 * local) + (noise[n] * assumed[n]) @ (1 - lost) ** 2
    rise /= left.sum()

    wavelength = 2 * np.pi / np.exp(np.average(np.log1p(degrees), weights=left.sum(axis=1)))
    squares = _mean_squares(basis, errors, bands.grid, ellipse)
    variances = rise[:, None] * cells.hull_average(squares, wavelength)
    shares = (pairs_of(push_forward(ellipse, np.array([1, 1j]))) ** 2).mean(axis=0)
    variances += np.outer(factors[-1] @ priors[1].energy_beyond(), shares)
    at = partial(_interpolated, cells, variances[:, 0] + 1j * variances[:, 1])  # can be pickled
    return at, float(np.average(rise, weights=cells.hull_shares))


def _interpolated(cells: Cells, values: Complexes, points: Complexes) -> Complexes:
    return cells.interpolation(points) @ values


def _variances_left(solver: IterativeSolver, variances: Reals) -> Reals:
    """Each coefficient's posterior variance if the rays came from all sides alike.

    I0 then sees one solenoidal field, and I1 its sum with the potential field that follows it.
    """
    by_I0, by_I1 = solver.precision[:, None] * solver.equations.diagonals
    potential = np.flatnonzero(solver.equations.basis.part == POTENTIAL)
    confusion, blur = by_I1 / (1 / variances + by_I0), np.zeros(variances.size)
    blur[potential], blur[potential - 1] = confusion[potential - 1], confusion[potential]
    return np.asarray(1 / (1 / variances + by_I0 + by_I1 / (1 + blur)))
