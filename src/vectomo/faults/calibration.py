"""A gain and an offset for each sensor, and an offset common to all.

A reading is taken as exp(log gain) x (true value) + offset + common offset. The terms are random
effects: a test sets their prior variances, and they are then estimated jointly with the field.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from vectomo._types import Mask, Reals
from vectomo.faults.channel import COMMON, GAIN, Channel, Response, Terms

_MOST_STEPS, _TOLERANCE = 30, 1e-3  # the next round of the fit continues from here
_LEAST_FACTOR = 0.25  # on a gain in one step, since the step is linearised


def corrected(channel: Channel, terms: Terms) -> Reals:
    """The readings as a perfect instrument would have given them."""
    if not terms.any():
        return channel.values
    log_gain, offset = _at_readings(channel, terms)
    return (channel.values - offset - terms[COMMON]) * np.exp(-log_gain)


@dataclass(frozen=True, eq=False)
class Problem:
    """One channel's share of the estimate."""

    channel: Channel
    terms: Terms  # so far
    variances: Terms  # of the prior; zero for a term that is not called for
    predicted: Reals
    precision: Reals  # of each residual in the fit; zero for a reading that was left out
    residuals: Reals


def improved_terms(problems: Sequence[Problem], respond: Response) -> tuple[list[Terms], float]:
    """One Gauss-Newton step for all channels' terms, with the field eliminated.

    Also returns the mean square of the step, in standard errors.

    Notes
    -----
    If Z maps terms to readings, C is the readings' covariance and V that of the terms, the step
    solves (Z^T C^-1 Z + V^-1) step = Z^T C^-1 y - V^-1 terms, where y are the corrected readings.
    """
    old = np.concatenate([problem.terms for problem in problems])
    variances = np.concatenate([problem.variances for problem in problems])
    is_gain = np.concatenate([_is_gain(problem.channel) for problem in problems])
    active = variances > 0
    new, change = np.zeros(old.size), np.inf if old[~active].any() else 0.0
    if active.any():
        design = sparse.block_diag([_design(problem) for problem in problems], "csc")[:, active]
        precision = np.concatenate([problem.precision for problem in problems])
        residuals = np.concatenate([problem.residuals for problem in problems])
        cuts = np.cumsum([problem.residuals.size for problem in problems])[:-1]
        inverse = 1 / variances[active]
        diagonal = design.power(2).T @ precision + inverse

        # Raising all gains and shrinking the field fits the data equally well, and the field's
        # prior would favour that. So the gains' weighted mean is held at zero.
        normal = inverse * is_gain[active]
        normal *= all(scale_variance(problem.channel, problem.variances) for problem in problems)
        along = normal / diagonal / (normal @ (normal / diagonal) or 1.0)

        def apply(step: Reals) -> Reals:
            step = step - along * (normal @ step)
            left = (
                design.T @ np.concatenate(respond(np.split(design @ step, cuts))) + inverse * step
            )
            return np.asarray(left - normal * (along @ left))

        score = design.T @ (precision * residuals) - inverse * old[active]
        root = np.sqrt(diagonal)
        system = LinearOperator(
            (root.size, root.size), lambda x: apply(x / root) / root, dtype=float
        )
        right_side = (score - normal * (along @ score)) / root
        step = cg(system, right_side, rtol=_TOLERANCE, maxiter=_MOST_STEPS)[0] / root
        step -= along * (normal @ step)
        change += float(np.mean(step**2 * diagonal))
        factors = np.maximum(1 + step, _LEAST_FACTOR)
        new[active] = old[active] + np.where(is_gain[active], np.log(factors), step)
        if normal.any():  # the mean of the gains, and not of their logarithms, is 1
            held = np.flatnonzero(active)[normal > 0]
            new[held] -= np.log(np.average(np.exp(new[held]), weights=normal[normal > 0]))
    return np.split(new, np.cumsum([problem.terms.size for problem in problems])[:-1]), change


def scale_variance(channel: Channel, variances: Terms) -> float:
    """The variance of the mean gain, which no data can tell from the size of the field."""
    gains = (own[GAIN] for own in channel.by_group(variances).values())
    return float(sum(1 / np.sum(1 / own) for own in gains if own.all()))


def _is_gain(channel: Channel) -> Mask:
    return np.concatenate([*(np.repeat([True, False], s.count) for s in channel.groups), [False]])


def _at_readings(channel: Channel, terms: Terms) -> Reals:
    return np.sum([own[:, group.index] for group, own in channel.by_group(terms).items()], axis=0)


def _design(problem: Problem) -> sparse.csr_array:
    """Z, with the terms in the order of `Terms`."""
    readings = np.arange(problem.predicted.size)
    per_offset = np.exp(-_at_readings(problem.channel, problem.terms)[GAIN])
    blocks = [
        sparse.coo_array((effect, (readings, sensors.index)), (readings.size, sensors.count))
        for sensors in problem.channel.groups
        for effect in (problem.predicted, per_offset)
    ]
    return sparse.hstack([*blocks, sparse.coo_array(per_offset[:, None])], "csr")
