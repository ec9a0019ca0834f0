"""Chooses the noise levels, the prior and the degree from the data."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from vectomo._types import Progress, Reals
from vectomo.spectral import prior
from vectomo.spectral.iterative import IterativeSolver
from vectomo.spectral.lines import Lines
from vectomo.spectral.normal import NormalEquations, Summary
from vectomo.spectral.operator import Projector
from vectomo.spectral.posterior import DenseSolver, Posterior

LADDER = (12, 18, 24, 32, 48, 72, 96, 128)
HIGHEST_DENSE = 48
NOISE_FLOOR = 1e-6  # relative; the normal equations cannot tell a smaller residual from rounding

# Bounds on prior variance x data precision: the upper keeps M positive definite in floating point.
_SIGNAL_TO_NOISE = 1e-6, 1e12
_TRACTABLE = 400.0  # the same ratio, at the lowest degree that the dense block leaves out
_CLEAN = 0.005  # the relative noise that is never exceeded for the sake of speed
_RESOLVED_SHARE = 0.25
_MOST_UPDATES = 12


@dataclass(frozen=True)
class Overrides:
    """What the user has fixed. `noise` is the standard deviation at unit weight."""

    degree: int | None = None
    noise: Reals | None = None
    amplitude: float | None = None
    decay: float | None = None


@dataclass(frozen=True, eq=False)
class Fit:
    degree: int
    spectrum: Reals
    noise: Reals  # the standard deviations that the fit used, at unit weight
    scatter: Reals  # the same, of the residual
    excess: Reals  # the factor on the variance for errors that neighbouring rays share
    posterior: Posterior
    top_share: float  # how far the data decide the highest degrees: near 1, there is more above


def fit(lines: Lines, data: Reals, weights: Reals, fixed: Overrides, progress: Progress) -> Fit:
    """Climb the ladder of degrees until the data have nothing more to say."""
    rungs = (
        LADDER if fixed.degree is None else (*(d for d in LADDER if d < fixed.degree), fixed.degree)
    )
    summary = Summary.of(lines, data, weights, rungs[-1])
    widest = summary.equations(rungs[-1])
    scale = np.sqrt(summary.energies / summary.count)
    scale = np.maximum(scale, 1e-6 * scale.max() or 1.0)  # a transform may vanish
    noise = 0.05 * scale if fixed.noise is None else np.maximum(fixed.noise, NOISE_FLOOR * scale)
    spectrum = prior.power_law(rungs[0], fixed.amplitude or scale.max(), fixed.decay or 1.5)
    mean = np.zeros(0)
    for rung, degree in enumerate(rungs):
        progress(f"fitting degree {degree}", 0.8 * (rung + 1) / (len(rungs) + 1))
        equations = summary.equations(degree)
        solver: Callable[[Reals, Reals], Posterior]
        if degree <= HIGHEST_DENSE:
            solver = DenseSolver(equations)
        else:
            source = _noise_source(Projector(lines, equations.basis), weights)
            solver = IterativeSolver(equations, summary.equations(HIGHEST_DENSE), source, mean)
        last = degree == rungs[-1]
        result = _settle(
            equations, solver, prior.extended(spectrum, degree), noise, scale, fixed, last
        )
        spectrum, noise, mean = result.spectrum, result.noise, result.posterior.mean
        resolved = result.top_share < _RESOLVED_SHARE and not _signal_above(result, widest)
        if fixed.degree is None and (resolved or _only_rounding_is_left(result, scale)):
            break
    return result


def _settle(
    equations: NormalEquations,
    solve: Callable[[Reals, Reals], Posterior],
    spectrum: Reals,
    noise: Reals,
    scale: Reals,
    fixed: Overrides,
    last: bool,
) -> Fit:
    """Update the noise and the spectrum in turn at one degree."""
    basis = equations.basis
    members = np.maximum(basis.group_sums(np.ones(basis.size)), 1)
    noise = _tractable(noise, scale, equations, spectrum)
    for update in range(_MOST_UPDATES):
        precision = noise**-2
        typical = basis.group_sums(precision @ equations.diagonals) / members
        typical[0, 1] = typical[0, 0]  # no constant field is a potential part
        bounds = [np.log(bound / typical) for bound in _SIGNAL_TO_NOISE]
        spectrum = np.clip(spectrum, *bounds)
        deviations = np.exp(spectrum / 2).ravel()[basis.group]
        posterior = solve(deviations, precision)
        sums = (
            posterior.resolution,
            posterior.squared_resolution,
            (posterior.mean / deviations) ** 2,
        )
        trace, squared_trace, energy = map(basis.group_sums, sums)
        top_share = _top_share(trace, squared_trace)
        scatter, excess = _measure_noise(equations, posterior, NOISE_FLOOR * scale)
        result = Fit(basis.degree, spectrum, noise, scatter, excess, posterior, top_share)

        evidence = prior.Evidence.of(spectrum, trace, squared_trace, energy)
        spectrum = np.clip(prior.best_spectrum(evidence, fixed.amplitude, fixed.decay), *bounds)
        if fixed.noise is None:
            noise = scatter * np.sqrt(excess)
        noise = _tractable(noise, scale, equations, spectrum)
        gain = evidence.cost(result.spectrum)[0] - evidence.cost(spectrum)[0]
        steady = np.abs(np.log(noise / result.noise)).max() < 0.03
        if steady and abs(gain) < 0.5 + 0.002 * trace.sum():
            break
        cheap_to_repeat = update == 0 and basis.degree < HIGHEST_DENSE
        if not last and not cheap_to_repeat and top_share > 0.6:  # a higher degree is needed anyway
            return replace(result, spectrum=spectrum, noise=noise)
    return result


def _top_share(trace: Reals, squared_trace: Reals) -> float:
    """`Fit.top_share`, for the part that is decided best."""
    top = slice(-max(2, (len(trace) - 1) // 10), None)
    # Probes estimate the traces. Below one effective parameter their ratio is only chance.
    decided = np.maximum(trace[top], squared_trace[top]).sum(axis=0) + 1
    return float(np.max(squared_trace[top].sum(axis=0) / decided))


def _tractable(noise: Reals, scale: Reals, equations: NormalEquations, spectrum: Reals) -> Reals:
    """The noise, raised for very clean data to where conjugate gradients converge quickly."""
    basis = equations.basis
    if basis.degree <= HIGHEST_DENSE:
        return noise
    ratios = np.exp(spectrum).ravel()[basis.group] * (noise**-2 @ equations.diagonals)
    raised = noise * np.sqrt(ratios[basis.n == HIGHEST_DENSE + 1].mean() / _TRACTABLE)
    return np.maximum(noise, np.minimum(raised, _CLEAN * scale))


def _measure_noise(
    equations: NormalEquations, posterior: Posterior, floor: Reals
) -> tuple[Reals, Reals]:
    """`Fit.scatter` and `Fit.excess`."""
    spent = np.array([posterior.spent_on_I0, posterior.resolution.sum() - posterior.spent_on_I0])
    variance = equations.misfits(posterior.mean) / np.maximum(equations.count - spent, 1)
    variance = np.maximum(variance, floor**2)
    shared, waves = equations.inconsistency(posterior.mean)
    chance = 4 * np.sqrt(2 / waves)
    return np.sqrt(variance), np.maximum(shared / variance - chance, 1)


def _only_rounding_is_left(result: Fit, scale: Reals) -> bool:
    """Rounded angles and places are patterns too, which every higher degree would go on fitting."""
    floor = NOISE_FLOOR * scale
    beyond = prior.energy_beyond(result.spectrum) if result.posterior.mean.any() else 0.0
    return bool(np.all(result.scatter < 1.01 * floor)) and beyond < floor.max() ** 2


def _signal_above(result: Fit, widest: NormalEquations) -> bool:
    """Whether the residual holds more of some band of higher degrees than noise would."""
    precision, known = result.noise**-2, result.posterior.mean.size
    mean = np.pad(result.posterior.mean, (0, widest.basis.size - known))
    score = precision @ widest.right_sides - widest.operator(precision) @ mean
    squares = (score**2 / (precision @ widest.diagonals))[known:]
    band = (widest.basis.n[known:] - result.degree - 1) // 8
    members = np.bincount(band)
    return bool(np.any(np.bincount(band, squares) > 1.3 * members + 12 * np.sqrt(members)))


def _noise_source(
    projector: Projector, weights: Reals
) -> Callable[[np.random.Generator, Reals], Reals]:
    def draw(rng: np.random.Generator, precision: Reals) -> Reals:
        white = rng.standard_normal(weights.shape) * np.sqrt(precision[:, None] * weights)
        return projector.adjoint(white[0], white[1], precision=1e-7)

    return draw
