"""Additive noise of a stated relative level."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vectomo import limits
from vectomo._types import Reals
from vectomo.errors import InputError
from vectomo.measurement.rays import Rays, moments_of


def noise_levels(noise: ArrayLike, moments: int = 2) -> tuple[float, ...]:
    """Check the levels, and return one for each moment. The last one given holds for the rest."""
    levels = np.ravel(noise).tolist()
    if not 1 <= len(levels) <= moments:
        each = "I0 and one for I1" if moments == 2 else "each of I0, I1 and I2"
        raise InputError(f"noise takes one level for {each}, not {noise!r}.")
    checked = [limits.check_number("a noise level", level, allow_zero=True) for level in levels]
    if max(checked) > 1:
        raise InputError(f"noise levels are fractions, not {max(checked):g}: write 0.06 for 6%.")
    return (*checked, *checked[-1:] * (moments - len(checked)))


def add_noise(rays: Rays, noise: ArrayLike, seed: int = 0) -> Rays:
    r"""Add independent uniform noise to each moment.

    Parameters
    ----------
    rays : Rays
        The clean measurements. Missing values stay missing.
    noise : float or sequence of float
        The relative levels for I0, I1 and a tensor's I2; 0.06 is 6%. The last level given holds
        for the remaining moments.
    seed : int
        The seed of the draw.

    Returns
    -------
    Rays
        A copy with the noise added. Its `provenance` holds the levels and the seed.

    Notes
    -----
    With u drawn uniformly from [-1, 1] for each ray, and L2 norms over all rays,

    .. math:: \tilde I^k = I^k + \mathrm{noise}_k \frac{\|I^k\|}{\|u\|} u,

    so the relative level is met exactly.
    """
    clean = moments_of(rays)
    levels = noise_levels(noise, len(clean))
    rng = np.random.default_rng(limits.check_count("seed", seed, 0, limits.MAX_SEED))

    def disturbed(values: Reals, level: float) -> Reals:
        draw = np.where(np.isfinite(values), rng.uniform(-1, 1, values.size), np.nan)
        if np.isnan(draw).all():
            return values
        return values + draw * (level * np.sqrt(np.nansum(values**2) / np.nansum(draw**2)))

    noisy: dict[str, Any] = dict(zip(clean, map(disturbed, clean.values(), levels), strict=True))
    provenance = {**rays.provenance, "noise": list(levels), "seed": int(seed)}
    return replace(rays, **noisy, provenance=provenance)
