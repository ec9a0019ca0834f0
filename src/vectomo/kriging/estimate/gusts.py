"""How much stronger or weaker than usual the varying layer is in each frame.

A frame's departure from the steady layer has the covariance g K + n N, with K that of the varying
layer and N that of the noise. Wild readings raise n and leave g alone. The prior of log g has
heavy tails, and a width that the frames choose together.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from vectomo._types import Mask, Reals
from vectomo.kriging.solve.posterior import Posterior
from vectomo.kriging.solve.windows import Group

_FEWEST_FRAMES = 4
_OBSERVATIONS = 96  # of a frame; they give its variance to 15%
_LOG_GUSTS, _LOG_NOISES = np.arange(-7, 12, 0.2), np.arange(0, 14.0)
_NOISE_PENALTY = 3.0  # in log likelihood, for any n above 1
_WIDTHS, _TAILS = (0.1, 0.2, 0.4, 0.8, 1.6), 3.0  # of Student's distribution
_STRONG = 1.2  # a log g that matters to the spectrum and to the search for faults
_CALM = 0.6  # a smaller log g counts as 0, so that most frames share their matrices
_LEFT_OUT = 1e-5  # the signal-to-noise ratio of a row without weight


@dataclass(frozen=True, eq=False)
class Gusts:
    """For each frame, the factors on the varying layer's variance and on the noise's."""

    field: Reals
    noise: Reals

    @classmethod
    def none(cls, frames: int) -> Gusts:
        return cls(np.ones(frames), np.ones(frames))

    @property
    def ordinary(self) -> Mask:
        """The frames from which the spectrum is estimated."""
        return np.abs(np.log(self.field)) < _STRONG

    def differ_from(self, other: Gusts) -> bool:
        """Whether the search for faults would notice the difference."""
        ratios = np.array([self.field / other.field, self.noise / other.noise])
        return bool(np.abs(np.log(ratios)).max() > _STRONG)

    def improved(self, posterior: Posterior) -> Gusts:
        """Estimate them anew, given a posterior of independent frames that has these."""
        if self.field.size < _FEWEST_FRAMES:
            return self
        windows, solution = posterior.windows, posterior.solution
        assert solution.steady is not None
        steady = solution.steady[:, None]
        likelihoods, noises = np.empty((2, self.field.size, _LOG_GUSTS.size))

        def judge(group: Group) -> None:
            pattern, size = group.slots[0][:2]
            slot = pattern, min(size, _OBSERVATIONS), 0, 1.0
            covariance = windows.block(slot, slot, True)
            used = np.flatnonzero(np.diag(covariance)[: slot[1]] > _LEFT_OUT)
            variances, axes = np.linalg.eigh(covariance[np.ix_(used, used)])
            departures = posterior.z(group, solution.observed)[used]
            departures -= windows.view(pattern).mix(steady, slot[1])[used]
            noise = np.exp(_LOG_NOISES)[:, None, None] / self.noise[group.instants[0]]
            totals = np.exp(_LOG_GUSTS)[:, None] * np.maximum(variances, 0) + noise
            logs = (1 / totals) @ (axes.T @ departures) ** 2 + np.log(totals).sum(axis=2)[..., None]
            logs[1:] += 2 * _NOISE_PENALTY
            likelihoods[group.instants] = -logs.min(axis=0).T / 2
            noises[group.instants] = _LOG_NOISES[logs.argmin(axis=0)].T

        posterior.over_groups(judge)
        likelihoods -= likelihoods.max(axis=1, keepdims=True)
        # Each frame's vote is bounded, so that the typical one sets the centre.
        apart = _LOG_GUSTS - _LOG_GUSTS[:, None]
        priors = [
            (1 + (apart / width) ** 2 / _TAILS) ** (-(_TAILS + 1) / 2) / width for width in _WIDTHS
        ]
        candidates = np.concatenate(priors)
        prior = candidates[np.log(np.exp(likelihoods) @ candidates.T).sum(axis=0).argmax()]
        chances = softmax(likelihoods + np.log(prior), axis=1)
        logs = chances @ _LOG_GUSTS
        logs -= np.sort(logs)[logs.size // 2]
        logs *= np.clip(np.abs(logs) / _CALM - 1, 0, 1)
        # Noise that grows with a gust is no fault. Any more is left to the fault finder.
        noise = np.clip(np.sum(chances * noises, axis=1), 0, np.maximum(logs, 0))
        return Gusts(np.exp(logs), np.exp(noise))
