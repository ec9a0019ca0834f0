"""Additive noise of a stated relative level."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from vectomo import limits
from vectomo._types import Reals
from vectomo.errors import InputError
from vectomo.measurement.rays import Rays


def noise_levels(noise: ArrayLike) -> tuple[float, float]:
    """Check one level or two, and return the levels for I0 and for I1."""
    levels = np.ravel(noise).tolist()
    if len(levels) not in (1, 2):
        raise InputError(f"noise takes one level for I0 and one for I1, not {noise!r}.")
    checked = [limits.check_number("a noise level", level, allow_zero=True) for level in levels]
    if max(checked) > 1:
        raise InputError(f"noise levels are fractions, not {max(checked):g}: write 0.06 for 6%.")
    return checked[0], checked[-1]


def add_noise(rays: Rays, noise: ArrayLike, seed: int = 0) -> Rays:
    r"""Add independent uniform noise to both transforms.

    Parameters
    ----------
    rays : Rays
        The clean measurements. Missing values stay missing.
    noise : float or (float, float)
        The relative levels for I0 and I1, or one level for both; 0.06 is 6%.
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
    levels = noise_levels(noise)
    rng = np.random.default_rng(limits.check_count("seed", seed, 0, limits.MAX_SEED))

    def disturbed(values: Reals, level: float) -> Reals:
        draw = np.where(np.isfinite(values), rng.uniform(-1, 1, values.size), np.nan)
        if np.isnan(draw).all():
            return values
        return values + draw * (level * np.sqrt(np.nansum(values**2) / np.nansum(draw**2)))

    return replace(
        rays,
        I0=disturbed(rays.I0, levels[0]),
        I1=disturbed(rays.I1, levels[1]),
        provenance={**rays.provenance, "noise": list(levels), "seed": int(seed)},
    )
