"""Rescales the prior to the hull.

The prior is the same all over the disc. Roughness in the hidden part would therefore let noise
into a smooth hull and inflate its error bars; roughness in the hull alone would shrink them.
So each band of degrees gets a factor t on its prior variance, found from the hull only.
"""

from dataclasses import dataclass

import numpy as np

from vectomo._threads import side_by_side
from vectomo._types import Complexes, Reals
from vectomo.spectral import prior
from vectomo.spectral.basis import POTENTIAL, SOLENOIDAL, Basis
from vectomo.spectral.posterior import Posterior
from vectomo.spectral.zernike import polynomials

_LOWEST_BAND = 12  # lower degrees are too wide to tell the hull from the rest
_BAND_RATIO = 1.5
_POINTS_PER_BATCH = 128


@dataclass(frozen=True, eq=False)
class Focus:
    """Factors for each coefficient's mean and spread, and for the variance beyond the degree."""

    mean: Reals
    spread: Reals
    beyond: float


def focus(basis: Basis, posterior: Posterior, points: Complexes, area_share: float) -> Focus:
    """Focus on a hull that `points` of the unit disc fill evenly; see `prior.Evidence` for u."""
    windows = _windows(basis.degree)
    if len(windows) < 2 or area_share > 0.99:
        return Focus(np.ones(basis.size), np.ones(basis.size), 1.0)
    masks = windows[:, None, basis.n] * np.equal.outer([SOLENOIDAL, POTENTIAL], basis.part)
    count = area_share * (masks**2).sum(axis=-1)
    energy, probe_energy, trace, squared_trace = _hull_sums(basis, posterior, masks, points)
    scale = count / probe_energy
    trace = np.clip(scale * trace, 1e-12, count * (1 - 1e-9))
    evidence = prior.Evidence.of(0 * count, trace, scale * squared_trace, scale * energy)
    t = np.exp(prior.best_factors(evidence))
    gain = t / (1 + evidence.share * (t - 1))
    variance = t * (count - gain * trace) / (count - trace)
    variance = np.clip(variance, np.minimum(gain, t), np.maximum(gain, t))
    mean, spread = ((windows.T @ factor).ravel()[basis.group] for factor in (gain, variance**0.5))
    return Focus(mean, spread, float(t[-1, 0]))


def _windows(degree: int) -> Reals:
    """Hat functions of n that sum to 1. Sharp bands would ring from the hidden part."""
    bands = 1 + max(0, round(np.log(degree / _LOWEST_BAND) / np.log(_BAND_RATIO)))
    peaks = np.geomspace(_LOWEST_BAND, degree, bands)
    return np.stack([np.interp(np.arange(degree + 1), peaks, unit) for unit in np.eye(bands)])


def _hull_sums(basis: Basis, posterior: Posterior, masks: Reals, points: Complexes) -> Reals:
    """For each band and part, the sums over the points of m.m, p.p, p.Gp and Gp.Gp."""
    vectors = np.vstack([posterior.whitened_mean, posterior.probes, posterior.resolved_probes])
    banded = masks[:, :, None] * vectors
    series = (basis.to_zernike @ banded.reshape(-1, basis.size).T).T.astype(np.complex64)

    def sums(first: int) -> Reals:
        table = polynomials(basis.degree, points[first : first + _POINTS_PER_BATCH])
        values = (series @ table.astype(np.complex64)).astype(complex).view(float)
        values = values.reshape(*banded.shape[:3], -1)
        mean, (probes, resolved) = values[:, :, :1], np.split(values[:, :, 1:], 2, axis=2)
        pairs = (mean, mean), (probes, probes), (probes, resolved), (resolved, resolved)
        return np.stack([np.vecdot(left, right).mean(axis=-1) for left, right in pairs])

    return np.sum(side_by_side(sums, range(0, points.size, _POINTS_PER_BATCH)), axis=0)
