"""Estimates how the variance of fine detail differs from place to place.

At each place, the factor t on the prior variance forms a Markov chain from the coarse bands to
the fine ones: detail tends to be strong where the next coarser detail is. That carries what is
known into the bands that lie below the noise. The chain's steps are learned from the hull.
"""

from __future__ import annotations

import numpy as np

from vectomo._types import Reals
from vectomo.spectral.basis.series import POTENTIAL, SOLENOIDAL
from vectomo.spectral.local.energy import LocalEnergies

_LOG_LEVELS = np.linspace(-9, 6, 31)  # the values that log t may take
_LEVELS = np.exp(_LOG_LEVELS).astype("f4")
_PRIOR_PLACES = 2.0  # the weight of the first guess at the steps, in independent places
_LEARNING_STEPS = 20
_LEAST_LOG_LIKELIHOOD = -30  # keeps products of likelihoods within single precision


def local_factors(energies: LocalEnergies) -> Reals:
    """The posterior means of t, indexed [band, cell, part]. The lowest band is left at 1.

    One chain serves both parts. The potential part sinks below the noise much sooner, and may then
    follow any finer band as well as its own. So it starts from their average, and a second chain
    finds where its own evidence disagrees.
    """
    shared = _chain(energies, [SOLENOIDAL, POTENTIAL], np.ones(1))
    level = shared[:, energies.sample].mean(axis=1, keepdims=True)
    finer = np.cumsum((shared / level)[::-1], axis=0) / np.arange(1, len(shared) + 1)[:, None]
    potential = level * finer[::-1]
    potential *= _chain(energies, [POTENTIAL], potential[..., None])
    factors = np.stack([shared, potential], axis=-1)
    return np.pad(factors, [(1, 0), (0, 0), (0, 0)], constant_values=1)


def _chain(energies: LocalEnergies, parts: list[int], known: Reals) -> Reals:
    """The mean factor [band, cell] on the variance of these parts, beyond a known one."""
    observed, signal, noise, count = (
        np.moveaxis(values[1:, :, parts], -1, 0)[..., None].astype("f4")
        for values in (energies.observed, energies.signal, energies.noise, energies.count)
    )
    expected = signal * known.astype("f4") * _LEVELS + noise
    cost = (count / 2 * (np.log(expected) + observed / expected)).sum(axis=0)
    likelihood = np.exp(np.maximum(cost.min(axis=-1, keepdims=True) - cost, _LEAST_LOG_LIKELIHOOD))
    steps = _learned_steps(likelihood[:, energies.sample], energies.independent[1:])
    return np.asarray(_posterior(likelihood, steps)[0] @ _LEVELS)


def _learned_steps(likelihood: Reals, independent: Reals) -> Reals:
    """Transition matrices [band, from, to], by expectation maximisation."""
    # The first guess is a Laplace step of unit variance, whose heavy tails allow for rare sharp
    # features. It is tilted so that it keeps the mean of t. The first band steps from t = 1.
    jumps = _LOG_LEVELS - _LOG_LEVELS[:, None]
    guess = np.exp(-np.abs(jumps) * 2**0.5 - jumps / 2)
    guess = np.repeat(guess[None] / guess.sum(axis=1, keepdims=True), len(likelihood), axis=0)
    guess[0] = guess[0, np.abs(_LOG_LEVELS).argmin()]
    steps = guess.astype("f4")
    for _ in range(_LEARNING_STEPS):
        counts = _posterior(likelihood, steps)[1] * independent[:, None, None]
        counts += _PRIOR_PLACES / _LEVELS.size * guess
        steps = (counts / counts.sum(axis=-1, keepdims=True)).astype("f4")
    return steps


def _posterior(likelihood: Reals, steps: Reals) -> tuple[Reals, Reals]:
    """The chances [band, place, level], and the share of the places that take each step."""
    bands, places, levels = likelihood.shape
    forward = np.full((bands + 1, places, levels), 1 / levels, "f4")
    norms = np.empty((bands, places, 1), "f4")
    for band in range(bands):
        joint = forward[band] @ steps[band] * likelihood[band]
        norms[band] = joint.sum(axis=-1, keepdims=True)
        forward[band + 1] = joint / norms[band]
    backward, shares = np.ones((places, levels), "f4"), np.empty(steps.shape)
    for band in reversed(range(bands)):
        forward[band + 1] *= backward
        ahead = backward * likelihood[band] / norms[band]
        shares[band] = forward[band].T @ ahead * steps[band] / places
        backward = ahead @ steps[band].T
    return forward[1:], shares
