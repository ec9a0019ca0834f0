"""A gain and an offset for each sensor, and an offset common to all.

A reading is taken as exp(log gain) x (true value) + offset + common offset. The terms are random
effects: `survey` sets their prior variances, and they are then estimated jointly with the field.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from vectomo._types import Mask, Reals
from vectomo.faults.channel import Channel, Response

GAIN, OFFSET = 0, 1
_MOST_STEPS, _TOLERANCE = 30, 1e-3  # the next round of the fit continues from here
_LEAST_FACTOR = 0.25  # on a gain in one step, since the step is linearised


@dataclass(frozen=True, eq=False)
class Terms:
    """One number for each term of a channel: its value, or its variance."""

    by_group: tuple[Reals, ...]  # each indexed [GAIN or OFFSET, sensor]
    common: float = 0.0

    @classmethod
    def zero(cls, channel: Channel) -> Terms:
        return cls(tuple(np.zeros((2, sensors.count)) for sensors in channel.groups))

    @property
    def flat(self) -> Reals:
        return np.concatenate([*(terms.ravel() for terms in self.by_group), [self.common]])

    @property
    def is_gain(self) -> Mask:
        return Terms(tuple(np.ones_like(terms) * [[1], [0]] for terms in self.by_group)).flat > 0

    def with_flat(self, flat: Reals) -> Terms:
        *parts, common = np.split(flat, np.cumsum([terms.size for terms in self.by_group]))
        return Terms(tuple(part.reshape(2, -1) for part in parts), float(common[0]))


def corrected(channel: Channel, terms: Terms) -> Reals:
    """The readings as a perfect instrument would have given them."""
    if not terms.flat.any():
        return channel.values
    log_gain, offset = _at_readings(channel, terms)
    return (channel.values - offset - terms.common) * np.exp(-log_gain)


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
    old = np.concatenate([problem.terms.flat for problem in problems])
    variances = np.concatenate([problem.variances.flat for problem in problems])
    is_gain = np.concatenate([problem.terms.is_gain for problem in problems])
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
        normal *= all(any(group[GAIN].all() for group in p.variances.by_group) for p in problems)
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
    parts = np.split(new, np.cumsum([problem.terms.flat.size for problem in problems])[:-1])
    return [p.terms.with_flat(part) for p, part in zip(problems, parts, strict=True)], change


def _at_readings(channel: Channel, terms: Terms) -> Reals:
    pairs = zip(terms.by_group, channel.groups, strict=True)
    return np.sum([values[:, sensors.index] for values, sensors in pairs], axis=0)


def _design(problem: Problem) -> sparse.csr_array:
    """Z, with the terms in the order of `Terms.flat`."""
    readings = np.arange(problem.predicted.size)
    per_offset = np.exp(-_at_readings(problem.channel, problem.terms)[GAIN])
    blocks = [
        sparse.coo_array((effect, (readings, sensors.index)), (readings.size, sensors.count))
        for sensors in problem.channel.groups
        for effect in (problem.predicted, per_offset)
    ]
    return sparse.hstack([*blocks, sparse.coo_array(per_offset[:, None])], "csr")
