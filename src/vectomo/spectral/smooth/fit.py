"""The fit at low degrees: independent coefficients, and an exact posterior."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from vectomo._types import Progress, Reals
from vectomo.geometry.domains import Ellipse
from vectomo.geometry.hull import Hull
from vectomo.spectral.basis.series import Basis
from vectomo.spectral.fit import (
    NOISE_FLOOR,
    RESOLVED,
    STEADY_NOISE,
    UNRESOLVED,
    Options,
    SeriesFit,
    data_scale,
    highest_signal,
    measure_noise,
    spectrum_bounds,
    top_share,
)
from vectomo.spectral.forward.gridded_sums import GriddedSums
from vectomo.spectral.forward.normal import NormalEquations
from vectomo.spectral.least_noise import (
    ALIASED_DEGREES,
    aliased_noise,
    balanced_noise,
    confounded_noise,
)
from vectomo.spectral.model import SeriesModel, Spread
from vectomo.spectral.smooth import prior
from vectomo.spectral.smooth.dense import DensePosterior, DenseSolver
from vectomo.spectral.tensor.model import TensorModel

LADDER = (12, 18, 24, 32, 48)
HIGHEST_DENSE = LADDER[-1]
# The last rung costs ten times the others. It is tried only if the spectrum falls this fast.
_PROMISING_DECAY = 4.0
_FIRST_NOISE = 0.05  # relative; a first guess
_MOST_UPDATES = 12


def fit_smooth(
    sums: GriddedSums, widest: NormalEquations, options: Options, progress: Progress
) -> tuple[SeriesFit, DensePosterior, bool]:
    """Climb the ladder of degrees. Also says whether the fit is final, or needs higher degrees."""
    rungs = [degree for degree in LADDER if options.degree is None or degree < options.degree]
    if options.degree is not None:
        rungs = [*rungs, options.degree] if options.degree <= HIGHEST_DENSE else rungs[:-1]
    scale = data_scale(sums.energies, sums.counts)
    noise = _FIRST_NOISE * scale if options.noise is None else _stated(options, sums)
    amplitude, decay = options.amplitude or scale.max(), options.decay or prior.JUMP_DECAY
    spectrum = prior.power_law(rungs[0], amplitude, decay, options.rank + 1)
    for rung, degree in enumerate(rungs):
        progress(f"fitting degree {degree}", 0.1 + 0.05 * rung)
        final = degree == options.degree
        result, posterior, spectrum, noise = _settle(
            sums, prior.extended(spectrum, degree), noise, options, final
        )
        if options.degree is None:
            final = result.top_share < RESOLVED and not highest_signal(result, widest)
            final = final or _only_rounding_is_left(result, sums)
            if degree == LADDER[-2] and (options.rank == 2 or not _is_promising(spectrum, options)):
                break
        if final:
            break
    if options.rank == 2:
        result = replace(result, leaves_signal=highest_signal(result, widest) > 0)
    return result if final else replace(result, spectrum=spectrum), posterior, final


def deviations_of(spectrum: Reals, basis: Basis, options: Options) -> Reals:
    """Each coefficient's prior standard deviation."""
    return np.asarray((np.exp(spectrum / 2) * options.parts).ravel()[basis.group])


def _settle(
    sums: GriddedSums, spectrum: Reals, noise: Reals, options: Options, final: bool
) -> tuple[SeriesFit, DensePosterior, Reals, Reals]:
    """Update the noise and the spectrum in turn. Also returns those to start the next degree."""
    equations = sums.equations(len(spectrum) - 1)
    solver, basis = DenseSolver(equations), equations.basis
    wider = sums.equations(basis.degree + ALIASED_DEGREES) if basis.rank == 2 else None
    degrees = np.arange(basis.degree + 1)
    noise = np.maximum(noise, balanced_noise(equations, noise))
    for update in range(_MOST_UPDATES):
        bounds = spectrum_bounds(equations, noise**-2)
        spectrum = np.clip(spectrum, *bounds)
        posterior = solver(deviations_of(spectrum, basis, options), noise**-2)
        *diagonals, spent = posterior.resolutions
        trace, squared_trace, energy = map(
            basis.group_sums, (*diagonals, posterior.whitened_mean**2)
        )
        evidence = prior.DegreeEvidence.of(spectrum, trace, squared_trace, energy)
        scatter, excess = measure_noise(equations, posterior.mean, spent)
        model = partial(_model, solver, posterior, evidence, noise, options)
        share = top_share(trace, squared_trace)
        result = SeriesFit(
            basis, posterior.mean, spectrum, noise, scatter, excess, spent, share, model
        )

        spectrum = prior.best_spectrum(evidence, degrees, options.amplitude, options.decay)
        spectrum = np.clip(spectrum, *bounds)
        noise = scatter * np.sqrt(excess) if options.noise is None else _stated(options, sums)
        noise = np.maximum(noise, confounded_noise(equations, options))
        if wider is not None:
            noise = np.maximum(noise, aliased_noise(wider, posterior.mean))
        noise = np.maximum(noise, balanced_noise(equations, noise))
        steady = np.abs(np.log(noise / result.noise)).max() < STEADY_NOISE
        if steady and evidence.is_near(spectrum):
            return result, posterior, result.spectrum, result.noise
        cheap_to_repeat = update == 0 and basis.degree < HIGHEST_DENSE
        if not final and not cheap_to_repeat and share > UNRESOLVED:
            return result, posterior, spectrum, noise
    return result, posterior, result.spectrum, result.noise


def _stated(options: Options, sums: GriddedSums) -> Reals:
    assert options.noise is not None
    return np.maximum(options.noise, NOISE_FLOOR * data_scale(sums.energies, sums.counts))


def _model(
    solver: DenseSolver,
    posterior: DensePosterior,
    evidence: prior.DegreeEvidence,
    noise: Reals,
    options: Options,
    ellipse: Ellipse,
    _hull: Hull,
) -> SeriesModel | TensorModel:
    """The best spectrum's mean, with its error if the spectrum is as large as is plausible."""
    basis, spectrum, cautious = solver.equations.basis, evidence.spectrum, posterior
    if not options.is_power_law and posterior.mean.any():
        spectrum = prior.upper_spectrum(evidence, np.arange(basis.degree + 1))
        spectrum = np.minimum(spectrum, spectrum_bounds(solver.equations, noise**-2)[1])
        cautious = solver(deviations_of(spectrum, basis, options), noise**-2)
    columns = np.column_stack([cautious.spread(), cautious.mean - posterior.mean])
    beyond = float(prior.energy_beyond(spectrum) @ options.parts)
    kind = SeriesModel if basis.rank == 1 else TensorModel
    return kind(ellipse, basis, posterior.mean, Spread(columns, beyond))


def _is_promising(spectrum: Reals, options: Options) -> bool:
    """Whether the part with more fine detail falls fast enough for the last rung to resolve it."""
    main_part = np.argmax(np.exp(spectrum[len(spectrum) // 2]) * options.parts)
    return bool(prior.tail_decay(spectrum)[main_part] > _PROMISING_DECAY)


def _only_rounding_is_left(result: SeriesFit, sums: GriddedSums) -> bool:
    """Rounded angles and places are patterns too, which every higher degree would go on fitting."""
    floor = NOISE_FLOOR * data_scale(sums.energies, sums.counts)
    beyond = prior.energy_beyond(result.spectrum).sum() if result.mean.any() else 0.0
    at_floor = (result.scatter < 1.01 * floor) | (sums.counts == 0)  # 1% for rounding
    return bool(at_floor.all() and beyond < floor.max() ** 2)
