"""Smooths more where the noise is greatest: at the rim, and at the ends of the chord."""

from dataclasses import replace

import numpy as np

from vectomo._types import Complexes, Reals
from vectomo.hilbert.bars import sketch
from vectomo.hilbert.inversion import Inversion
from vectomo.hilbert.model import OnRows
from vectomo.hilbert.series import Series
from vectomo.hilbert.smoothing import MOST

_PLACES = 600
_STEP = 2**0.75
_QUIET = 0.15  # of the field: with less noise, a smoother rim would lose more than it gains
# A smoother field is blended in where the noise's variance is over this many times the mean square
# by which the two differ in the quiet half of the hull. At the rim they differ by more.
_DROWNED = 8


def blended(
    inversion: Inversion, series: list[Series], uses: int, field: OnRows, log_std: OnRows
) -> tuple[OnRows, OnRows]:
    """Return the field and its bars, with smoother ones wherever noise drowns the finest detail."""
    if len(series) > 2:  # smoothing distorts a tensor's rim more than noise does
        return field, log_std
    places = inversion.hull.lattice(_PLACES)
    values, variance = field(places), _variance(log_std, places)
    smoother = replace(inversion, smoothing=_STEP * inversion.smoothing)
    if variance.sum() <= _QUIET**2 * np.sum(values**2) or smoother.smoothing > MOST:
        return field, log_std
    calm, log_calm = blended(smoother, series, uses, *sketch(smoother, series, uses))
    quiet = variance <= np.median(variance)
    detail = np.mean((values - calm(places))[:, quiet] ** 2, axis=1)
    bearable = _DROWNED * detail.sum()

    def weight(points: Complexes) -> Reals:
        return bearable / np.hypot(bearable, _variance(log_std, points))

    points = field.points
    kept = weight(points)
    samples = kept * field.samples + (1 - kept) * calm(points)
    # The two fields share their noise. The detail that is given up becomes an error too.
    points = log_std.points
    kept = weight(points)
    noise = kept * np.exp(log_std.samples) + (1 - kept) * np.exp(log_calm(points))
    lost = (1 - kept) ** 2 * _DROWNED * detail[:, None, None]
    return replace(field, samples=samples), replace(log_std, samples=np.log(noise**2 + lost) / 2)


def _variance(log_std: OnRows, points: Complexes) -> Reals:
    return np.asarray(np.sum(np.exp(2 * log_std(points)), axis=0))
