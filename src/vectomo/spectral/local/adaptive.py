"""Refits with a prior whose fine scales vary from place to place.

Where detail is weaker than a stationary prior says, its fit holds too much noise. Where detail is
stronger, the fit has smoothed it too much. The new prior's precision divides each band's map by
the local factor on its variance.
"""

from __future__ import annotations

import numpy as np

from vectomo._threads import side_by_side
from vectomo._types import Reals
from vectomo.geometry.domains import Ellipse
from vectomo.geometry.hull import Hull
from vectomo.spectral.local.bands import Bands
from vectomo.spectral.local.cells import Cells
from vectomo.spectral.local.energy import local_energies
from vectomo.spectral.local.error_map import simulated_errors, variance_map
from vectomo.spectral.local.roughness import local_factors
from vectomo.spectral.model import SeriesModel
from vectomo.spectral.rough.iterative import IterativeSolver, Responses
from vectomo.spectral.rough.stationary import StationaryPrior
from vectomo.spectral.smooth import prior

# The refit needs about 1 / sqrt(least factor) times the iterations of the stationary fit.
_LEAST_FACTOR = 0.03
_TOLERANCE = 0.03  # of a posterior standard deviation


def adapted_model(
    solver: IterativeSolver,
    model: StationaryPrior,
    evidence: prior.DegreeEvidence,
    responses: Responses,
    ellipse: Ellipse,
    hull: Hull,
) -> SeriesModel:
    """The field and its error bars. A prior that the user has stated is not adapted."""
    waves, basis = model.waves, model.waves.basis
    bands = Bands(basis)
    cells = Cells(bands.grid, hull.contains(ellipse.centre + ellipse.stretch(bands.grid.points)))

    def refit() -> tuple[Reals, Reals]:
        if not waves.is_stationary:
            return responses.mean, np.ones((len(bands.peaks), cells.count, 2))
        factors = local_factors(local_energies(bands, cells, responses))
        used = np.stack([cells.on_grid(band) for band in np.maximum(factors, _LEAST_FACTOR)])
        precision = bands.scaling(1 / used)
        # Each step improves on the stationary fit, so one that stops early does no harm.
        mean, _ = solver.solve(
            solver.data_pull()[None], responses.mean[None], _TOLERANCE, precision
        )
        return mean[0], factors

    def simulate() -> tuple[Reals, Reals]:
        first_seed = len(responses.noise)
        errors = simulated_errors(solver, model, first_seed)
        spectrum = evidence.spectrum
        return errors, prior.upper_spectrum(
            evidence, waves.knots
        ) if waves.is_stationary else spectrum

    (mean, factors), (errors, spectrum) = side_by_side(lambda task: task(), [refit, simulate])
    priors = model, StationaryPrior(waves, spectrum, model.parts)
    variances, rise = variance_map(
        solver, priors, bands, cells, factors, _LEAST_FACTOR, errors, ellipse
    )
    return SeriesModel(ellipse, basis, model.factor @ mean, variances, draws=rise**0.5 * errors)
