"""Finds the most probable spectrum, and averages over all that the evidence allows."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from vectomo._threads import side_by_side
from vectomo._types import Reals
from vectomo.kriging.estimate.evidence import Evidence
from vectomo.kriging.prior.spectrum import Variances
from vectomo.kriging.solve.linear import cholesky

_MOST_STEPS = 40
_LONGEST_STEP = 2.0  # in any parameter; the quadratic model does not reach further
_SMALL_GAIN = 0.02  # of the log density; far less than the data can tell
_ROUGH_GAIN = 0.5  # one standard deviation in one parameter
_MOST_DAMPINGS = 6
_PROBES = 1.3, 3.0, 5.0, 8.0  # in standard deviations of the normal approximation
_FAR_ENOUGH = 4.0  # a fall in log density beyond which 0.2% of a normal distribution lies
_NARROW = 0.25  # a standard deviation over which the density is taken to be normal
_GRID_POINTS = 200
_DRAWS = 512


@dataclass(frozen=True, eq=False)
class Peak:
    """The most probable free parameters, with the log density and its curvature there."""

    evidence: Evidence
    free: Reals
    density: float
    curvature: Reals

    @property
    def parameters(self) -> dict[str, Reals]:
        return self.evidence.family.named(self.free)


def most_probable(
    evidence: Evidence, start: dict[str, Reals], *, enough: float = np.inf, roughly: bool = False
) -> Peak:
    """Climb by Newton's method, from the named parameters or else the prior's mean.

    A step that is too long, or that loses, is damped as by Levenberg and Marquardt. The climb
    ends early if the log density exceeds `enough`, or near the peak if `roughly`.
    """
    family, small_gain = evidence.family, _ROUGH_GAIN if roughly else _SMALL_GAIN
    free = np.array([start.get(*pair) for pair in zip(family.names, family.mean, strict=True)])
    density, curvature, damping = evidence.log_density(free), np.eye(free.size), 0.0
    for _ in range(_MOST_STEPS):
        if density > enough or not free.size:
            break
        gradient, curvature = evidence.derivatives(free)
        if gradient @ np.linalg.solve(curvature, gradient) / 2 < small_gain:
            break
        for _ in range(_MOST_DAMPINGS):
            while np.abs(step := _newton_step(gradient, curvature, damping)).max() > _LONGEST_STEP:
                damping = 2 * damping + 0.1
            gain = evidence.log_density(free + step) - density
            if gain > (gradient @ step - step @ curvature @ step / 2) / 4:
                damping /= 4
                break
            damping = 4 * damping + float(step @ curvature @ step / (step @ step))
            if gain > 0:
                break
        if gain > 0:
            free, density = free + step, density + gain
        if gain < small_gain / 4:
            break
    return Peak(evidence, free, density, curvature)


def averaged(peak: Peak) -> Variances:
    """Return the posterior mean of the variances.

    The error of a linear estimate has a variance that is linear in the spectrum. So kriging with
    the mean spectrum is the best linear estimate under the whole posterior, and its error bars
    are averaged over that posterior.

    The density is far from normal: the data bound a weak part only from above. So it is probed
    along each axis of its normal approximation, and taken as the product of those profiles.
    """
    evidence, best, rng = peak.evidence, peak.free, np.random.default_rng(0)
    axes = cholesky(np.linalg.inv(peak.curvature)).T if best.size else np.empty((0, 0))
    draws = np.empty((_DRAWS, best.size))
    profiles = (
        side_by_side(partial(_profile, peak), axes)
        if evidence.large
        else map(partial(_profile, peak), axes)
    )
    for column, (places, density) in zip(draws.T, profiles, strict=True):
        cumulative = (np.cumsum(density) - density / 2) / density.sum()
        column[:] = np.interp((rng.permutation(_DRAWS) + 0.5) / _DRAWS, cumulative, places)
    drawn = evidence.family.variances(best + draws @ axes)
    return Variances(*(np.asarray(part.mean(axis=0)) for part in vars(drawn).values()))


def _profile(peak: Peak, axis: Reals) -> tuple[Reals, Reals]:
    """Return even steps along an axis, in multiples of it, and the relative density at each.

    The signed root of the log density is interpolated, since it is linear for a normal one.
    """
    if np.abs(axis).max() < _NARROW:
        places = np.linspace(-_PROBES[1], _PROBES[1], _GRID_POINTS)
        return places, np.exp(-(places**2) / 2)
    roots = {0.0: 0.0}
    for side in (-1, 1):
        for distance in _PROBES:
            fall = peak.density - peak.evidence.log_density(peak.free + side * distance * axis)
            roots[side * distance] = side * np.sqrt(2 * np.clip(fall, 0, 1e6))
            if fall > _FAR_ENOUGH:
                break
    knots = np.array(sorted(roots))
    places = np.linspace(knots[0], knots[-1], _GRID_POINTS)
    return places, np.exp(-(np.interp(places, knots, [roots[z] for z in knots]) ** 2) / 2)


def _newton_step(gradient: Reals, curvature: Reals, damping: float) -> Reals:
    return np.linalg.solve(curvature + damping * np.eye(gradient.size), gradient)
