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
    """The relative levels for I0 and I1, from one number or two."""
    levels = np.ravel(noise).tolist()
    if len(levels) not in (1, 2):
        raise InputError(f"noise takes one level for I0 and one for I1, not {noise!r}.")
    checked = [limits.check_number("a noise level", level, allow_zero=True) for level in levels]
    if max(checked) > 1:
        raise InputError(f"noise levels are fractions, not {max(checked):g}: write 0.06 for 6%.")
    return checked[0], checked[-1]


def add_noise(rays: Rays, noise: ArrayLike, seed: int = 0) -> Rays:
    """Add independent uniform noise to both transforms.

    Parameters
    ----------
    rays
        The clean measurements. Missing values stay missing.
    noise
        The relative levels for I0 and I1, or one level for both; 0.06 is 6%.
    seed
        The seed of the draw.

    Returns
    -------
    Rays
        A copy in which |noise| / |Ik| is exactly `noise[k]`, in the L2 norm over all rays.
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
