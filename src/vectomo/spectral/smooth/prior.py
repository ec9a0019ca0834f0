"""The prior: one variance per degree for the solenoidal part and one for each potential part.

Their logarithms form the `spectrum`, indexed [n, part]. It is chosen by the marginal likelihood
among curves that are smooth in log(1 + n).
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve

from vectomo._types import Reals
from vectomo.spectral.basis.series import POTENTIAL

_BEND = 10.0  # the typical change of the spectrum's slope over one unit of log(1 + n)
_SPLIT = 3.0  # the typical gap between two parts' spectra, and its typical slope
_LONGEST_STEP = 3.0  # in log variance; the approximate likelihood is poor farther away
_WIDEST_CHANGE = 40.0  # in log variance; keeps its exponential finite
_RIDGE = 1e-3  # keeps the Hessian definite where neither the data nor the prior decide
# A negligible gain in log likelihood: in all, and for each coefficient that the data decide.
_SMALL_GAIN, _SMALL_GAIN_EACH = 0.5, 0.002
_MOST_STEPS, _MOST_HALVINGS, _CONVERGED = 40, 20, 1e-3  # of the search; a gain in log likelihood
_UNSEEN = 1e-15  # the trace of a group that the data do not see at all
_UPPER_END = 0.975  # of a 95% interval, like the error bars themselves
JUMP_DECAY = 1.5  # the exponent at which the standard deviations fall for a field with a jump
_STEEPEST_GUESS = 10.0  # a steeper first guess could hide real detail at the next degree


@dataclass(frozen=True, eq=False)
class DegreeEvidence:
    """The marginal likelihood near the present spectrum, as if groups were independent.

    Notes
    -----
    A group behaves like `count` independent coefficients of which the data decide the share
    g; the two are matched to the traces of G and G^2 over the group. Multiplying its variance
    by t costs

        (count log u + energy / (g u)) / 2,    u = 1 - g + g t,

    where energy is the sum of the squared whitened means. The slope at t = 1 is exact, so a
    fixed point of the update is a stationary point of the true marginal likelihood.
    """

    spectrum: Reals
    count: Reals
    share: Reals
    energy: Reals

    @classmethod
    def of(
        cls, spectrum: Reals, trace: Reals, squared_trace: Reals, energy: Reals
    ) -> "DegreeEvidence":
        squared_trace = np.maximum(squared_trace, _UNSEEN**2)
        trace = np.maximum(trace, np.maximum(squared_trace, _UNSEEN))  # estimates may be noisy
        return cls(spectrum, trace**2 / squared_trace * (energy > 0), squared_trace / trace, energy)

    def is_near(self, spectrum: Reals) -> bool:
        """Whether moving to this spectrum changes the log likelihood too little to matter."""
        gain = self.costs(self.spectrum) - self.costs(spectrum)
        return bool(abs(gain) < _SMALL_GAIN + _SMALL_GAIN_EACH * (self.count * self.share).sum())

    def costs(self, spectra: Reals) -> Reals:
        """Minus the log likelihood of each of a stack of spectra."""
        u = 1 - self.share + self.share * np.exp(spectra - self.spectrum)
        return (self.count * np.log(u) + self.energy / (self.share * u)).sum(axis=(-2, -1)) / 2

    def cost(self, spectrum: Reals) -> tuple[float, Reals, Reals]:
        """Minus the log likelihood, its gradient, and the diagonal of its Fisher information."""
        grown = self.share * np.exp(spectrum - self.spectrum)
        u = 1 - self.share + grown
        explained = self.energy / (self.share * u)
        gradient = (self.count - explained) * grown / u / 2
        curvature = np.maximum(self.count, explained) * (grown / u) ** 2 / 2
        return float(self.costs(spectrum)), gradient.ravel(), curvature.ravel()


def best_spectrum(
    evidence: DegreeEvidence, degrees: Reals, amplitude: float | None, decay: float | None
) -> Reals:
    """The most probable spectrum. Fixing `amplitude` or `decay` makes it one power law."""
    x, parts = np.log1p(degrees), evidence.spectrum.shape[1]
    if amplitude is None and decay is None:
        size = evidence.spectrum.size
        return _minimise(evidence, np.zeros(size), np.eye(size), _roughness(x, parts))
    level, slope = np.ones(parts * x.size), -2 * np.repeat(x, parts)
    fixed = 2 * np.log(amplitude or 1.0) * level + (decay or 0.0) * slope
    if amplitude is not None and decay is not None:
        return fixed.reshape(-1, parts)
    return _minimise(
        evidence, fixed, (level if amplitude is None else slope)[:, None], np.zeros((1, 1))
    )


def upper_spectrum(evidence: DegreeEvidence, degrees: Reals) -> Reals:
    """The largest variances that the evidence allows: the upper ends of their 95% intervals.

    Notes
    -----
    The posterior of one log variance is far from normal: the data rule out large values and say
    little about small ones. So it is integrated numerically, along the line on which the other
    entries follow it in the normal approximation.

    Where the data say nothing, the limit would rest on the prior's tails alone. So it never makes
    the field rougher than a jump, nor lifts the potential part above the solenoidal part or its
    energy above that of the whole fitted spectrum.
    """
    x, best = np.log1p(degrees), evidence.spectrum.ravel()
    parts = evidence.spectrum.shape[1]
    penalty = _roughness(x, parts)
    covariance = np.linalg.inv(np.diag(evidence.cost(evidence.spectrum)[2] + _RIDGE) + penalty)
    directions = covariance / np.sqrt(covariance.diagonal())[:, None]
    steps = np.linspace(-4, 4, 33)[:, None]  # in standard deviations
    changes = np.clip(steps[..., None] * directions, -_WIDEST_CHANGE, _WIDEST_CHANGE)
    cost = evidence.costs((best + changes).reshape(*changes.shape[:2], -1, parts))
    cost += steps * (directions @ penalty @ best)
    cost += steps**2 * np.vecdot(directions @ penalty, directions) / 2
    density = np.exp(cost.min(axis=0) - cost)
    below = (density.cumsum(axis=0) - density / 2) / density.sum(axis=0)
    rises = [np.interp(_UPPER_END, below[:, j], changes[:, j, j]) for j in range(best.size)]

    spectrum = evidence.spectrum + np.maximum(rises, 0).reshape(-1, parts)
    potential = spectrum[:, POTENTIAL:].copy()
    for j in range(1, x.size):
        as_for_a_jump = spectrum[j - 1] - 2 * JUMP_DECAY * (x[j] - x[j - 1])
        spectrum[j] = np.minimum(spectrum[j], np.maximum(as_for_a_jump, evidence.spectrum[j]))
    potential = np.minimum(potential, spectrum.max(axis=1, keepdims=True))
    members = (degrees + 1) * np.gradient(degrees)
    whole_field = members @ np.exp(evidence.spectrum).sum(axis=1)
    from_here_on = np.cumsum((members[:, None] * np.exp(potential))[::-1], axis=0)[::-1]
    potential -= np.maximum(np.log(from_here_on / whole_field), 0)
    spectrum[:, POTENTIAL:] = np.maximum(potential, evidence.spectrum[:, POTENTIAL:])
    return np.asarray(spectrum)


def power_law(degree: int, amplitude: float, decay: float, parts: int = 2) -> Reals:
    """The spectrum of standard deviations amplitude (1 + n)^-decay."""
    spectrum = 2 * (np.log(amplitude) - decay * np.log1p(np.arange(degree + 1)))
    return np.repeat(spectrum[:, None], parts, axis=1)


def tail_decay(spectrum: Reals) -> Reals:
    """For each part, the exponent at which its standard deviations fall over the top half."""
    top = len(spectrum) - 1
    return (spectrum[top // 2] - spectrum[top]) / (2 * np.log((1 + top) / (1 + top // 2)))


def extended(spectrum: Reals, degree: int) -> Reals:
    """The spectrum continued to a higher degree, as a first guess there.

    Detail beyond the old degree poses as a potential part at its top. Weak data would never
    take that back, so the guess widens the gap between the parts no further than at the middle.
    """
    beyond = np.log(np.arange(len(spectrum) + 1, degree + 2) / len(spectrum))[:, None]
    tail = spectrum[-1] - 2 * np.clip(tail_decay(spectrum), JUMP_DECAY, _STEEPEST_GUESS) * beyond
    guess, middle = np.vstack([spectrum, tail]), len(spectrum) // 2
    solenoidal, potential = guess[middle:, :POTENTIAL], guess[middle:, POTENTIAL:]
    np.minimum(potential, solenoidal + np.maximum(potential[0] - solenoidal[0], 0), out=potential)
    return guess


def energy_beyond(spectrum: Reals) -> Reals:
    """For each part, the mean square that the continued spectrum puts above its top degree."""
    decay = np.maximum(tail_decay(spectrum), JUMP_DECAY)
    return np.asarray(np.exp(spectrum[-1]) * len(spectrum) ** 2 / (2 * decay - 2))


def _roughness(x: Reals, parts: int) -> Reals:
    """The precision matrix of the prior on the flattened spectrum."""
    widths = np.diff(x)
    slope = np.diff(np.eye(x.size), axis=0) / widths[:, None]
    bend = np.diff(slope, axis=0) / np.sqrt((widths[1:] + widths[:-1]) / 2)[:, None]
    gap = slope.T @ (widths[:, None] * slope) + np.diag(np.gradient(x))
    # Tying the parts together keeps error bars for a potential part that is too weak to detect.
    ties = np.diff(np.eye(parts), axis=0)
    own = np.kron(bend.T @ bend / _BEND**2, np.eye(parts))
    return own + np.kron(gap / _SPLIT**2, ties.T @ ties)


def _minimise(evidence: DegreeEvidence, fixed: Reals, design: Reals, penalty: Reals) -> Reals:
    """Fisher scoring over the spectra fixed + design @ p, with the penalty p . penalty @ p / 2."""
    shape = evidence.spectrum.shape

    def objective(p: Reals) -> tuple[float, Reals, Reals]:
        value, gradient, curvature = evidence.cost((fixed + design @ p).reshape(shape))
        return value + p @ penalty @ p / 2, design.T @ gradient + penalty @ p, curvature

    p = np.linalg.lstsq(design, evidence.spectrum.ravel() - fixed)[0]
    value, gradient, curvature = objective(p)
    for _ in range(_MOST_STEPS):
        hessian = design.T @ (curvature[:, None] * design) + penalty + _RIDGE * np.eye(p.size)
        step = -solve(hessian, gradient, assume_a="pos")
        step *= _LONGEST_STEP / max(_LONGEST_STEP, np.abs(design @ step).max())
        for _ in range(_MOST_HALVINGS):
            trial = objective(p + step)
            if trial[0] <= value:
                break
            step /= 2
        gain, p, (value, gradient, curvature) = value - trial[0], p + step, trial
        if gain < _CONVERGED:
            break
    return (fixed + design @ p).reshape(shape)
