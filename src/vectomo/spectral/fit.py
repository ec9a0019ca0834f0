"""What the smooth and the rough fit share: their result, and how they judge noise and degree."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vectomo._types import Reals
from vectomo.geometry.domains import Ellipse
from vectomo.geometry.hull import Hull
from vectomo.spectral.basis.series import Basis
from vectomo.spectral.forward.normal import NormalEquations
from vectomo.spectral.model import SeriesModel
from vectomo.spectral.tensor.model import TensorModel

NOISE_FLOOR = 1e-6  # relative; the normal equations cannot tell a smaller residual from rounding
RESOLVED, UNRESOLVED = 0.25, 0.6  # values of `SeriesFit.top_share`
# Bounds on prior variance x data precision: the upper keeps M positive definite in floating point.
SIGNAL_TO_NOISE = 1e-6, 1e12
STEADY_NOISE = 0.03  # a relative change of the noise that needs no further update
_BAND_WIDTH = 8  # degrees whose residual is tested together
# Noise gives n squared scores a sum of n +- sqrt(2 n). Partial data correlate them, so both the
# mean and the spread get room.
_MEAN_ROOM, _SPREAD_ROOM = 1.3, 12
_FEWEST_SPARE = 10  # values beyond those that the fit spends; fewer do not show their noise


@dataclass(frozen=True)
class Options:
    """What the user has stated. `noise` is the standard deviation at unit weight."""

    degree: int | None = None
    noise: Reals | None = None
    amplitude: float | None = None
    decay: float | None = None
    divergence_free: bool = False
    rank: int = 1

    @property
    def is_power_law(self) -> bool:
        return self.amplitude is not None or self.decay is not None

    @property
    def parts(self) -> Reals:
        """1 for each part that the field may have, else 0."""
        return np.array([1.0] + [0.0 if self.divergence_free else 1.0] * self.rank)


@dataclass(frozen=True, eq=False)
class SeriesFit:
    """A field with the prior and noise that were chosen for it. Arrays run over the moments."""

    basis: Basis
    mean: Reals
    spectrum: Reals  # indexed [n, part]
    noise: Reals  # the standard deviations that the fit used, at unit weight
    scatter: Reals  # the same, of the residual
    excess: Reals  # the factor on the variance for errors that neighbouring rays share
    spent: Reals  # the number of coefficients that each transform decides
    top_share: float  # how far the data decide the highest degrees: near 1, there is more above
    model: Callable[[Ellipse, Hull], SeriesModel | TensorModel]  # computes the error bars
    converged: bool = True
    leaves_signal: bool = False  # a tensor's residual holds detail above the degree

    @property
    def degree(self) -> int:
        return self.basis.degree


def data_scale(energies: Reals, counts: Reals) -> Reals:
    """Each transform's root mean square, kept positive where it vanishes or is missing."""
    scale = np.sqrt(energies / np.maximum(counts, 1))
    return np.asarray(np.maximum(scale, NOISE_FLOOR * scale.max() or 1.0))


def measure_noise(equations: NormalEquations, mean: Reals, spent: Reals) -> tuple[Reals, Reals]:
    """`SeriesFit.scatter` and `SeriesFit.excess`."""
    spare = equations.counts - spent
    variance = equations.misfits(mean) / np.maximum(spare, 1)
    shared, waves = equations.inconsistency(mean)
    if spare.max() > _FEWEST_SPARE:
        variance[spare < _FEWEST_SPARE], shared[spare < _FEWEST_SPARE] = variance[spare.argmax()], 0
    floor = NOISE_FLOOR * data_scale(equations.energies, equations.counts)
    variance = np.maximum(variance, floor**2)
    chance = 4 * np.sqrt(2 / waves)  # four standard errors of a variance from so many waves
    return np.sqrt(variance), np.maximum(shared / variance - chance, 1)


def typical_information(equations: NormalEquations, precision: Reals) -> Reals:
    """The data's mean precision for one coefficient, indexed [n, part]."""
    basis = equations.basis
    members = np.maximum(basis.group_sums(np.ones(basis.size)), 1)
    return np.asarray(basis.group_sums(precision @ equations.diagonals) / members)


def spectrum_bounds(equations: NormalEquations, precision: Reals) -> tuple[Reals, Reals]:
    """The lowest and the highest spectrum that can be told apart and computed with."""
    typical = typical_information(equations, precision)
    # A part that is hardly seen must not be pushed up to where it would be.
    best = typical.max(axis=1, keepdims=True)
    best = np.where(best > 0, best, best.max())
    lowest = np.repeat(np.log(SIGNAL_TO_NOISE[0] / best), typical.shape[1], axis=1)
    # Part k has no fields below degree k. One that exists unseen may be as large as any field.
    exists = np.tri(*typical.shape) > 0
    typical = np.where(typical > 0, typical, best / np.where(exists, SIGNAL_TO_NOISE[1], 1))
    return lowest, np.log(SIGNAL_TO_NOISE[1] / typical)


def top_share(trace: Reals, squared_trace: Reals) -> float:
    """`SeriesFit.top_share` for the part decided best, from the traces of G and G^2 by degree."""
    top = slice(-max(2, (len(trace) - 1) // 10), None)
    # Probes may estimate the traces. Below one effective parameter their ratio is only chance.
    decided = np.maximum(trace[top], squared_trace[top]).sum(axis=0) + 1
    return float(np.max(squared_trace[top].sum(axis=0) / decided))


def highest_signal(result: SeriesFit, widest: NormalEquations) -> int:
    """The highest degree at which the residual holds more than noise would, or else 0."""
    precision, known = result.noise**-2, result.mean.size
    mean = np.pad(result.mean, (0, widest.basis.size - known))
    score = precision @ widest.right_sides - widest.operator(precision) @ mean
    information = precision @ widest.diagonals
    seen = (information > 0) & (widest.basis.n > result.degree)
    band = (widest.basis.n[seen] - result.degree - 1) // _BAND_WIDTH
    members = np.bincount(band)
    squares = np.bincount(band, score[seen] ** 2 / information[seen])
    above = np.flatnonzero(squares > _MEAN_ROOM * members + _SPREAD_ROOM * np.sqrt(members))
    return result.degree + _BAND_WIDTH * int(above[-1] + 1) if above.size else 0
