"""Reasons to doubt a result. The inversion is linear, and would turn any data into some field."""

import math

import numpy as np
from scipy.special import roots_legendre

from vectomo._types import Complexes, Reals
from vectomo.fields.measures import rms
from vectomo.geometry.domains import TURN, dot
from vectomo.hilbert.chart import contraction
from vectomo.hilbert.fan import Fans
from vectomo.hilbert.model import RowModel
from vectomo.hilbert.series import Series

_RAYS, _NODES, _PLACES = 600, 24, 500  # rays to predict, nodes on each, and points of the hull
_MISFIT = 0.05  # of the moments: a greater miss, beyond their noise, deserves a warning
_MISFIT_OVER_NOISE = 0.5  # in variance; a draw of that many rays does not reach it by chance
_GRAZING = np.arange(2, 14)  # the columns from which a fan is continued to its tangent
_OFFSET, _SURE = 3e-3, 4  # of the signal, and in standard errors
_DISAGREEMENT = 1e-3  # of the signal: sensors that disagree by less do no visible harm
_FEWEST_STEPS = 4  # between directions, in the arc's span
_MUCH_SMOOTHER = 1.9
_NOISY = 0.3  # of the field


def doubts(fans: Fans, series: list[Series], model: RowModel) -> list[str]:
    """Return the warnings."""
    return [
        *_disagreement(fans, series),
        *_offset(fans),
        *_short_arc(fans),
        *_misfit(fans, series, model),
        *_noise(fans, model),
    ]


def lost_detail(factor: float) -> list[str]:
    """Warn if the field needed this many times the smoothing that suits its moments."""
    if factor < _MUCH_SMOOTHER:
        return []
    return [
        f"The moments hold detail {factor:.1f} times finer than their noise lets hilbert recover. "
        "The error bars leave it out, so they are too narrow. The spectral method keeps more of "
        "it (--method spectral)."
    ]


def _disagreement(fans: Fans, series: list[Series]) -> list[str]:
    """Errors that all rays of a sensor share, such as its gain, do not average out like noise."""
    for each, signal in zip(series, fans.signal, strict=True):
        size = math.sqrt(each.excess.sum() / 2) / (signal or 1)
        # Such errors sit in the few harmonics that hold the signal.
        if size > _DISAGREEMENT and each.excess.max() > 3 * each.white.max():
            worst = fans.chart.original.boundary(fans.omega[[each.disagreement.argmax()]])[0]
            if fans.uses > 1:
                who, cause = "lines", "a detector or an angle is faulty, or they are too few"
            else:
                who, cause = "sensors", "some are faulty or not calibrated, or they are too few"
                cause = f"most at ({worst.real:.3g}, {worst.imag:.3g}). So {cause}"
            return [
                f"Neighbouring {who} disagree by {size:.1%} of the signal beyond their noise: "
                f"{cause} for this field. hilbert can only smooth that over, and its error bars "
                "may be too narrow. The spectral method finds such faults (--method spectral)."
            ]
    return []


def _offset(fans: Fans) -> list[str]:
    """A ray along the tangent has no length, so its moments are zero."""
    ends = np.concatenate([fans.moments[..., _GRAZING], fans.moments[..., -1 - _GRAZING]], axis=1)
    lower, higher = (ends @ np.linalg.pinv(np.vander(_GRAZING + 0.5, n))[-1] for n in (3, 4))
    for k, signal in enumerate(fans.signal):
        offset, error = higher[k].mean(), higher[k].std() / math.sqrt(ends.shape[1])
        # What is left of a field's own curvature depends on the degree of the continuation.
        least = max(_OFFSET * signal, _SURE * error, _SURE * abs(lower[k].mean() - offset))
        if abs(offset) > least:
            return [
                f"Rays that graze the boundary should measure nothing, but their I{k} tends to "
                f"{abs(offset) / signal:.1%} of the signal. Either all rays share an offset, or "
                "the field reaches beyond the domain. That spoils hilbert's result near the rim. "
                "The spectral method removes a common offset (--method spectral)."
            ]
    return []


def _short_arc(fans: Fans) -> list[str]:
    if fans.hull.span >= _FEWEST_STEPS * fans.step:
        return []
    return [
        f"The arc spans under {_FEWEST_STEPS} steps between directions, so next to no ray runs "
        "within its hull. The error can far exceed the bars: measure more directions."
    ]


def _misfit(fans: Fans, series: list[Series], model: RowModel) -> list[str]:
    """A ray with both ends on the arc lies in the hull, so the result must reproduce it."""
    hull, domain, rng = fans.hull, fans.hull.domain, np.random.default_rng(0)
    sensor = rng.integers(fans.omega.size, size=_RAYS)
    exits = domain.boundary(fans.omega[sensor])
    backward = -domain.tangent(fans.omega[sensor])
    entries = domain.boundary(rng.uniform(*hull.arcs[0], _RAYS))
    psi = np.angle((exits - entries) / backward) % TURN
    column = np.minimum(psi // fans.step, fans.moments.shape[2] - 1).astype(int)
    psi = (column + 0.5) * fans.step
    e = backward / np.abs(backward) * np.exp(1j * psi)
    lengths = domain.path_length(exits, e)
    kept = hull.contains(exits - lengths * e)
    if kept.sum() < _RAYS // 4:
        return []
    sensor, column, psi = sensor[kept], column[kept], psi[kept]
    measured = fans.moments[:, sensor, column]
    predicted = _moments(model, exits[kept], e[kept], lengths[kept])
    noise = fans.variance[:, sensor, (psi / math.pi * fans.variance.shape[2]).astype(int)]
    for k, each in enumerate(series):
        expected = noise[k].mean() + each.excess.sum() / 2
        beyond = rms(predicted[k] - measured[k]) ** 2 - expected
        share = math.sqrt(max(beyond, 0)) / (fans.signal[k] or 1)
        if share > _MISFIT and beyond > _MISFIT_OVER_NOISE * expected:
            return [
                f"The result misses the measured I{k} by {share:.0%} beyond its noise, on rays "
                "within the hull. Either the field has detail that the smoothing removes, which "
                "the error bars leave out, or the data fit no field: check the domain, the "
                "angles, the moments' signs, and that t = 0 is nearest the origin."
            ]
    return []


def _moments(model: RowModel, exits: Complexes, e: Complexes, lengths: Reals) -> Reals:
    nodes, weights = roots_legendre(_NODES)
    points = exits[:, None] - np.outer(e * lengths, (1 - nodes) / 2)
    field, ahead = model.field(points), model.chart.stretch(e[:, None])
    along = np.sum(field * contraction(*[ahead] * (len(field) - 1)), axis=0)
    t = dot(e[:, None], points)
    return np.array([(t**k * along) @ weights * lengths / 2 for k in range(len(field))])


def _noise(fans: Fans, model: RowModel) -> list[str]:
    places = fans.hull.lattice(_PLACES)
    share = rms(np.exp(model.log_std(places))) / (rms(model.field(places)) or math.inf)
    if share < _NOISY:
        return []
    return [
        f"The error bars are {share:.0%} of the result, so much of it is noise, most of all at "
        "the rim. The spectral method amplifies noise far less (--method spectral)."
    ]
