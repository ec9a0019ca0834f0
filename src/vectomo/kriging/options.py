"""The user's choices, checked, and the terms of the model that follow from them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vectomo import limits
from vectomo.errors import InputError
from vectomo.kriging.data.record import Record
from vectomo.kriging.prior import terms
from vectomo.kriging.prior.spectrum import Stated

_STEEPEST_DECAY = 50  # a steeper spectrum is a single band
_MOST_SITES = 16  # each has waves of its own


@dataclass(frozen=True)
class Options:
    """See `vectomo.reconstruct`. In `stated`, the noise is relative and the rest in its units."""

    stated: Stated
    robust: bool = True
    cycle: float | None = None
    no_flow: bool = False
    anisotropic: bool = False
    independent_frames: bool = False
    changes: bool = False

    def parts(self, record: Record) -> tuple[int, ...]:
        """Return the terms of the field that are present."""
        share = self.stated.potential_share
        present = {
            terms.SOLENOIDAL: not self.no_flow,  # a uniform flow counts as solenoidal
            terms.POTENTIAL: not self.no_flow and share != 0,
            terms.SPEED: record.speed is not None,
            terms.ANISOTROPY: self.anisotropic,
            terms.SITE_ERROR: record.pointlike and 1 < record.sites.size <= _MOST_SITES,
        }
        return tuple(part for part in terms.PARTS if present[part])

    def check(self, record: Record) -> None:
        """Refuse options that make no sense for this record."""
        timed = {
            "cycle": self.cycle is not None,
            "no_flow": self.no_flow,
            "anisotropic": self.anisotropic,
        }
        for name, given in timed.items():
            if given and record.speed is None:
                raise InputError(f"{name} applies to travel times, but these paths hold I0.")
        if self.no_flow and self.stated.potential_share is not None:
            raise InputError(
                "a medium at rest has no flow for divergence_free or potential_share to "
                "describe. Leave them out."
            )
        if self.changes and record.frame_count < 2:
            raise InputError("changes need paths that were measured in at least two frames.")
        typical = float(np.median(record.measured))
        if self.cycle is not None and limits.check_number("cycle", self.cycle) > typical:
            raise InputError(
                f"the cycle, {self.cycle:g}, is longer than the typical travel time, {typical:g}. "
                "Give it in the unit of the times."
            )


def checked_statements(
    divergence_free: bool,
    noise: ArrayLike | None,
    amplitude: float | None,
    decay: float | None,
    scale: float | None,
    share: float | None,
) -> Stated:
    """Return what the user has stated of the spectrum and the noise."""
    level = None
    if noise is not None:
        if np.size(noise) != 1:
            raise InputError(f"paths take one noise level, not {noise!r}.")
        level = limits.check_number("noise", np.ravel(noise).tolist()[0], allow_zero=True)
        if level > 1:
            raise InputError(f"noise levels are fractions, not {level:g}: write 0.06 for 6%.")
    for name, value in (("amplitude", amplitude), ("decay", decay), ("scale", scale)):
        if value is not None:
            limits.check_number(name, value)
    if decay is not None and not 1 < decay <= _STEEPEST_DECAY:
        raise InputError(
            f"decay must be above 1, for a finite variance, and at most {_STEEPEST_DECAY}, not "
            f"{decay:g}. It is 5/3 in turbulence."
        )
    if share is not None and limits.check_number("potential_share", share, allow_zero=True) > 1:
        raise InputError(f"potential_share must be from 0 to 1, not {share:g}.")
    if divergence_free and share:
        raise InputError("divergence_free means a potential_share of 0. Give only one of them.")
    return Stated(amplitude, scale, decay, 0.0 if divergence_free else share, level)
