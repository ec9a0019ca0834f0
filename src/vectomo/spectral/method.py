"""The spectral method, from rays to a result."""

import numpy as np
from numpy.typing import ArrayLike

from vectomo import limits
from vectomo._threads import serial_blas
from vectomo._types import Complexes, Progress, no_progress
from vectomo.geometry.domains import Ellipse
from vectomo.geometry.hull import Hull
from vectomo.measurement.noise import noise_levels
from vectomo.measurement.rays import Rays, complete, hull_of, places_of, require_enough
from vectomo.reconstruction import Reconstruction, from_model
from vectomo.spectral import prior
from vectomo.spectral.basis import basis_of
from vectomo.spectral.diagnostics import doubts, patterned_share
from vectomo.spectral.fit import HIGHEST_DENSE, NOISE_FLOOR, Fit, Overrides, fit
from vectomo.spectral.focus import focused
from vectomo.spectral.lines import Lines, require_ellipse
from vectomo.spectral.model import SeriesModel
from vectomo.spectral.operator import Projector

_DEFAULT_POINTS = 4000
# The posterior takes its prior as known and uniform. It is estimated, and real fields are
# rougher in some places than in others, so the standard deviations are widened by this much.
_WIDENING = {"smooth": 1.2, "rough": 1.4}
_HIGHEST_SMOOTH = 32


def reconstruct(
    rays: Rays,
    points: Complexes | None = None,
    progress: Progress = no_progress,
    *,
    degree: int | None = None,
    noise: ArrayLike | None = None,
    amplitude: float | None = None,
    decay: float | None = None,
) -> Reconstruction:
    """Fit the whole domain, report the hull. The options are described at `vectomo.reconstruct`."""
    ellipse = require_ellipse(rays.domain)
    usable = complete(rays)
    require_enough(int(usable.sum()))
    dropped = len(rays) - int(usable.sum())
    rays = rays[usable] if dropped else rays

    progress("summarising the rays", 0.0)
    units = np.array([ellipse.size, ellipse.size**2])
    data = np.stack([rays.I0, rays.I1]) / units[:, None]
    weights = np.ones(data.shape)
    for k, sigma in enumerate((rays.sigma0, rays.sigma1)):
        if sigma is not None:
            weights[k] = (units[k] / sigma) ** 2
    stated_noise = np.sqrt(1 / weights.mean(axis=1))
    weights *= stated_noise[:, None] ** 2
    # The norm of the data over that of noise which has deviation 1 at unit weight.
    level = np.sqrt((data**2).sum(axis=1) / (1 / weights).sum(axis=1))
    level[level == 0] = level.max() or 1.0
    fixed = Overrides(
        None if degree is None else limits.check_count("degree", degree, 2, limits.MAX_DEGREE),
        None if noise is None else level * noise_levels(noise),
        None if amplitude is None else limits.check_number("amplitude", amplitude),
        None if decay is None else limits.check_number("decay", decay, allow_zero=True),
    )
    lines, hull = Lines.of(ellipse, places_of(rays), rays.angle), hull_of(rays)
    hull.require_area()
    with serial_blas():
        result = fit(lines, data, weights, fixed, progress)
        progress("finding the error bars", 0.8)
        model = _model(result, ellipse, hull)
        fitted = np.stack(Projector(lines, model.basis).forward(result.posterior.mean))

    residuals = data - fitted
    relative = np.sqrt((residuals**2).sum(axis=1) / (1 / weights).sum(axis=1)) / level
    details = {
        "rays": len(rays),
        "dropped_rays": dropped,
        "degree": result.degree,
        "noise": ((result.scatter if fixed.noise is None else fixed.noise) / level).tolist(),
        "residual": relative.tolist(),
        "amplitude": float(np.exp(result.spectrum[0, 0] / 2)),
        "decay": prior.tail_decay(result.spectrum).tolist(),
        "effective_parameters": round(float(result.posterior.resolution.sum())),
    }
    stated = np.where([rays.sigma0 is None, rays.sigma1 is None], np.nan, stated_noise)
    warnings = doubts(
        result,
        relative,
        patterned_share(lines, residuals * np.sqrt(weights)),
        stated if fixed.noise is None else np.maximum(fixed.noise, NOISE_FLOOR * level),
    )
    if dropped:
        warnings.insert(0, f"{dropped:,} rays with NaN or empty values were dropped.")
    where = hull.lattice(_DEFAULT_POINTS) if points is None else points
    return from_model(model, hull, where, "spectral", details, warnings)


def _model(result: Fit, ellipse: Ellipse, hull: Hull) -> SeriesModel:
    posterior = result.posterior
    widening = _WIDENING["smooth" if result.degree <= _HIGHEST_SMOOTH else "rough"]
    spread, beyond = widening * posterior.spread(), prior.energy_beyond(result.spectrum)
    model = SeriesModel(ellipse, basis_of(result.degree), posterior.mean, spread, beyond)
    # A smooth field has too few coefficients to tell the hull's spectrum from the disc's.
    if result.degree <= HIGHEST_DENSE:
        return model
    return focused(model, posterior, hull, float(result.excess.max()))
