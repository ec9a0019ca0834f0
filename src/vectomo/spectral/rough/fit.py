"""The fit at high degrees: a stationary prior, and conjugate gradients."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.sparse.linalg import spsolve_triangular

from vectomo._threads import side_by_side
from vectomo._types import Progress, Reals
from vectomo.spectral.basis.series import SOLENOIDAL
from vectomo.spectral.fit import (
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
    typical_information,
)
from vectomo.spectral.forward.gridded_sums import GriddedSums
from vectomo.spectral.forward.lines import Lines
from vectomo.spectral.forward.normal import NormalEquations
from vectomo.spectral.least_noise import balanced_noise
from vectomo.spectral.local.adaptive import adapted_model
from vectomo.spectral.rough.iterative import IterativeSolver, Responses
from vectomo.spectral.rough.stationary import StationaryPrior, waves_of
from vectomo.spectral.smooth import prior
from vectomo.spectral.smooth.fit import HIGHEST_DENSE

LADDER = (64, 96, 128)
HIGHEST_DEGREE = LADDER[-1]
_HEADROOM = 1.5  # detail still matters at degrees this far above the last that stands out of noise
_TRACTABLE = 400.0  # prior variance x data precision at the lowest degree outside the dense block
_CLEAN = 0.005  # the most relative noise that is ever assumed for the sake of speed
# The first guess above degree 12 is capped by a power law with this decay, and with this prior
# variance x data precision at degree 24. It changes only the speed.
_TRUSTED, _CAP_DEGREE, _CAP_RATIO, _CAP_DECAY = 12, 24, 300.0, 2.5
_PROBES, _NOISE_DRAWS = 2, 3
_FIRST_TOLERANCE, _TOLERANCE = 0.1, 0.01  # of a posterior standard deviation
_MOST_UPDATES = 8


def fit_rough(
    sums: GriddedSums,
    widest: NormalEquations,
    lines: Lines,
    weights: Reals,
    smooth: SeriesFit,
    options: Options,
    progress: Progress,
) -> SeriesFit:
    """Continue from a smooth fit, at the first degree of the ladder that resolves the data."""
    needed = min(_HEADROOM * highest_signal(smooth, widest), HIGHEST_DEGREE)
    rungs = [options.degree] if options.degree else [d for d in LADDER if d >= needed]
    result = smooth if options.is_power_law else _first_guess(smooth, widest, options)
    for degree in rungs:
        progress(f"fitting degree {degree}", 0.3 + 0.3 * degree / rungs[-1])
        final = degree == rungs[-1]
        equations = widest if final else sums.equations(degree)
        result = _settle(IterativeSolver(sums, equations, lines, weights), result, options, final)
        if final or (result.top_share < RESOLVED and not highest_signal(result, widest)):
            break
    return result


def _first_guess(smooth: SeriesFit, widest: NormalEquations, options: Options) -> SeriesFit:
    """Detail beyond a smooth fit inflates its noise and the top of its spectrum.

    A guess that is too low is solved quickly and mended in one update; one too high is not.
    """
    noise = smooth.scatter if options.noise is None else smooth.noise
    information = typical_information(widest, noise**-2)[_CAP_DEGREE, SOLENOIDAL]
    cap = prior.power_law(smooth.degree, 1.0, _CAP_DECAY)
    cap += np.log(_CAP_RATIO / information) - cap[_CAP_DEGREE]
    cap[: _TRUSTED + 1] = np.inf
    return replace(smooth, spectrum=np.minimum(smooth.spectrum, cap), noise=noise)


def _settle(solver: IterativeSolver, start: SeriesFit, options: Options, final: bool) -> SeriesFit:
    """Update the noise and the spectrum in turn at one degree."""
    equations, basis = solver.equations, solver.equations.basis
    waves, degrees = waves_of(basis, not options.is_power_law), np.arange(basis.degree + 1)
    knots = waves.knots.astype(int)
    spectrum = prior.extended(start.spectrum, knots[-1])[knots]
    noise = _tractable(start.noise, equations, waves.at_degrees(spectrum, degrees), options)
    probes = np.random.default_rng(0).choice([-1.0, 1.0], (_PROBES, basis.size))
    # As coefficients: the mean, the responses to noise, and M^-1 times each probe.
    solved = np.zeros((1 + _NOISE_DRAWS + _PROBES, basis.size))
    solved[0, : start.mean.size] = start.mean
    for update in range(_MOST_UPDATES):
        bounds = [b[np.minimum(knots, basis.degree)] for b in spectrum_bounds(equations, noise**-2)]
        model = StationaryPrior(waves, np.clip(spectrum, *bounds), options.parts)
        solver.prepare(model.factor, noise**-2)
        guess = spsolve_triangular(model.factor, solved.T, lower=False).T
        if not update:
            guess[-_PROBES:] = solver.guess(probes)
        pulls = [solver.data_pull(), *side_by_side(solver.noise_pull, range(_NOISE_DRAWS))]
        tolerance = _TOLERANCE if update else _FIRST_TOLERANCE
        whitened, converged = solver.solve(np.vstack([*pulls, probes]), guess, tolerance)
        solved = (model.factor @ whitened.T).T
        responses = Responses(whitened[0], whitened[1:-_PROBES], probes - whitened[-_PROBES:])
        evidence = _evidence(model, responses)
        result = _result(solver, model, evidence, responses, noise, converged)

        spectrum = prior.best_spectrum(evidence, waves.knots, options.amplitude, options.decay)
        spectrum = np.clip(spectrum, *bounds)
        if options.noise is None:
            noise = result.scatter * np.sqrt(result.excess)
        noise = _tractable(noise, equations, waves.at_degrees(spectrum, degrees), options)
        steady = np.abs(np.log(noise / result.noise)).max() < STEADY_NOISE
        if update and steady and evidence.is_near(spectrum):
            break
        if update and not final and result.top_share > UNRESOLVED:
            return replace(result, spectrum=waves.at_degrees(spectrum, degrees))
    return result


def _evidence(model: StationaryPrior, responses: Responses) -> prior.DegreeEvidence:
    """The trace of G is taken as that of G^2 + (G - G^2), which are both sums of squares."""
    energy, noise, signal = (
        np.mean([model.energies(row) for row in rows], axis=0)
        for rows in (responses.mean[None], responses.noise, responses.resolved)
    )
    return prior.DegreeEvidence.of(model.spectrum, signal + noise, signal, energy)


def _result(
    solver: IterativeSolver,
    model: StationaryPrior,
    evidence: prior.DegreeEvidence,
    responses: Responses,
    noise: Reals,
    converged: bool,
) -> SeriesFit:
    equations, basis = solver.equations, solver.equations.basis
    mean, squared = model.factor @ responses.mean, (responses.resolved**2).mean(axis=0)
    resolution = squared + (responses.noise**2).mean(axis=0)
    # Each coefficient is put down to the two transforms in proportion to their information.
    information = solver.precision[:, None] * equations.diagonals
    total = information.sum(axis=0)
    spent = information @ (resolution / np.where(total > 0, total, np.inf))
    scatter, excess = measure_noise(equations, mean, spent)
    share = top_share(basis.group_sums(resolution), basis.group_sums(squared))
    spectrum = model.waves.at_degrees(model.spectrum, np.arange(basis.degree + 1))
    finish = partial(adapted_model, solver, model, evidence, responses)
    return SeriesFit(basis, mean, spectrum, noise, scatter, excess, spent, share, finish, converged)


def _tractable(
    noise: Reals, equations: NormalEquations, spectrum: Reals, options: Options
) -> Reals:
    """The noise, raised for very clean data to where conjugate gradients converge quickly."""
    noise = np.maximum(noise, balanced_noise(equations, noise))
    ratios = np.exp(spectrum) * options.parts * typical_information(equations, noise**-2)
    raised = noise * np.sqrt(ratios[HIGHEST_DENSE + 1].mean() / _TRACTABLE)
    clean = _CLEAN * data_scale(equations.energies, equations.counts)
    return np.asarray(np.maximum(noise, np.minimum(raised, clean)))
