"""Chooses the smoothing from the data: first for the moments, and then for the field."""

import math
from dataclasses import replace

import numpy as np

from vectomo.hilbert.arc_modes import ArcModes
from vectomo.hilbert.bars import sketch
from vectomo.hilbert.inversion import Inversion
from vectomo.hilbert.model import OnRows
from vectomo.hilbert.series import Series, gain_in_psi, window

_CANDIDATES_PER_OCTAVE = 8
#: The most smoothing that is ever chosen, in radii.
MOST = 0.5
# Mallows' rule has 2, and suits the moments. Their derivatives lose more by too little smoothing.
_PENALTY = 3
_QUIET = 0.1  # of the field: with less noise than this, the moments' smoothing stands
_STEP = math.sqrt(2)
_PLACES, _RIM = 600, 0.03  # points of the hull, and the noisiest share of them, which is left out
# A step changes the field by the detail that it removes, and by about 0.6 of the noise's variance.
# It also removes about 0.9 of that variance. So it pays if the change is under this many variances.
_PAYS_BELOW = 1.5


def for_the_moments(series: list[Series], modes: ArcModes, least: float) -> float:
    """Return the smoothing at which lost signal and passed noise have the least estimated sum."""
    octaves = max(math.log2(MOST / least), 1)
    candidates = least * 2 ** np.arange(0, octaves, 1 / _CANDIDATES_PER_OCTAVE)
    risk = np.zeros(candidates.size)
    for each in series:
        noise = each.white + each.excess
        power = np.divide(np.abs(each.terms) ** 2, noise, where=noise > 0, out=0 * each.terms.real)
        for position, smoothing in enumerate(candidates):
            along_arc = window(smoothing * modes.frequency)
            gain = np.outer(along_arc, gain_in_psi(smoothing, each.orders))
            risk[position] += np.sum((1 - gain) ** 2 * power + _PENALTY * gain)
    return float(candidates[risk.argmin()])


def for_the_field(
    inversion: Inversion, series: list[Series], uses: int
) -> tuple[Inversion, OnRows]:
    """Smooth more while that removes more noise than detail. The error bars are returned too.

    A rough field's moments hold detail well above their noise that the derivatives then drown.
    """
    places = inversion.hull.lattice(_PLACES)
    field, log_std = sketch(inversion, series, uses)
    while inversion.smoothing < MOST:
        variance = np.sum(np.exp(2 * log_std(places)), axis=0)
        kept = variance <= np.quantile(variance, 1 - _RIM)
        values, noise = field(places[kept]), variance[kept].sum()
        if noise <= _QUIET**2 * np.sum(values**2):
            break
        smoother = replace(inversion, smoothing=_STEP * inversion.smoothing)
        next_field, next_log_std = sketch(smoother, series, uses)
        if np.sum((next_field(places[kept]) - values) ** 2) > _PAYS_BELOW * noise:
            break
        inversion, field, log_std = smoother, next_field, next_log_std
    return inversion, log_std
