"""Rescales the prior to the hull.

The prior is the same all over the disc. Roughness in the hidden part would therefore let noise
into a smooth hull and inflate its error bars; roughness in the hull alone would shrink them.
So each band of degrees gets a factor t on its prior variance, found from the hull only.
"""

from dataclasses import replace

import numpy as np

from vectomo._threads import side_by_side
from vectomo._types import Complexes, Reals
from vectomo.fields.measures import rms
from vectomo.geometry.hull import Hull
from vectomo.spectral import prior
from vectomo.spectral.basis import POTENTIAL, SOLENOIDAL, Basis
from vectomo.spectral.model import SeriesModel
from vectomo.spectral.posterior import Posterior
from vectomo.spectral.zernike import polynomials

_LOWEST_BAND = 12  # lower degrees are too wide to tell the hull from the rest
_BAND_RATIO = 1.5
# Some of the hidden part's roughness always leaks into the hull, and more so through errors that
# neighbouring rays share. So t has a floor, which rises with their excess variance.
_FLOOR, _HIGHEST_FLOOR = 0.003, 0.15
_POINTS, _POINTS_PER_BATCH = 2000, 128


def focused(model: SeriesModel, posterior: Posterior, hull: Hull, excess: float) -> SeriesModel:
    """The model with each band's mean and spread rescaled; see `prior.Evidence` for the terms."""
    basis, ellipse = model.basis, model.ellipse
    area_share = hull.area / (np.pi * ellipse.size**2)
    if model.spread is None or area_share > 0.99:
        return model
    points, windows = hull.lattice(_POINTS), _windows(basis.degree)
    masks = windows[:, None, basis.n] * np.equal.outer([SOLENOIDAL, POTENTIAL], basis.part)
    count = area_share * (masks**2).sum(axis=-1)
    on_disc = ellipse.shrink(points - ellipse.centre)
    energy, probe_energy, trace, squared_trace = _hull_sums(basis, posterior, masks, on_disc)
    scale = count / probe_energy
    trace = np.clip(scale * trace, 1e-12, count * (1 - 1e-9))
    evidence = prior.Evidence.of(0 * count, trace, scale * squared_trace, scale * energy)
    t = np.exp(prior.best_factors(evidence))
    t = np.maximum(t, np.minimum(2 * t, 1))  # the hull is uneven too: shrink it with caution
    t = np.maximum(t, min(_FLOOR * excess, _HIGHEST_FLOOR))
    t[0] = 1
    gain = t / (1 + np.minimum(evidence.share, 1) * (t - 1))
    variance = t * (count - gain * trace) / (count - trace)
    variance = np.clip(variance, np.minimum(gain, t), np.maximum(gain, t))
    gain, widening = ((windows.T @ f).ravel()[basis.group] for f in (gain, variance**0.5))

    # The shares are estimates, so the mean may move by no more than its own uncertainty.
    change, few = (gain - 1) * model.mean, points[::7]
    moved = rms(replace(model, mean=change).values(few))
    allowed = rms(np.asarray(model.deviations(few)))
    return replace(
        model,
        mean=model.mean + change * (allowed / max(moved, allowed)),
        spread=model.spread * widening[:, None],
        unresolved=model.unresolved * float(t[-1, 0]),
    )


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
