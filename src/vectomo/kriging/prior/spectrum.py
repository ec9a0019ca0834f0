"""The family of spectra and noise levels among which the evidence chooses.

Each part of the field has a Matern spectrum, which is a mixture of the bands in `waves` with the
weights l^(2 nu) exp(-nu l^2 / scale^2). Its energy falls as k^-decay, with decay = 2 nu + 1.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from vectomo._types import Named, Reals
from vectomo.kriging.data.trend import Trend
from vectomo.kriging.prior import terms
from vectomo.kriging.prior.terms import (
    FIELD_TERMS,
    OFFSET_TERMS,
    OFFSETS,
    PARTS,
    STEADY,
    VARYING,
    Parameter,
)
from vectomo.kriging.prior.waves import BAND_LENGTHS, BANDS

#: Noise is at least this share of the unit, so that the covariance can be factorised.
NOISE_FLOOR = 1e-4
_BROAD = 10.0  # the uniform terms' prior standard deviation, which leaves them to the data
_KNEE = 0.25  # the width over which min(x, 0) is rounded, for Newton's method
_STATED_NOISE_SPREAD = 1.0  # of the log variance about that of a `sigma` column
_COMMON = (
    Parameter("scale", math.log(0.25), 1.2, terms.LEADING),  # from 1/40 to twice the region
    Parameter("smoothness", 0.0, 1.0, terms.LEADING),  # nu; 1/3 in turbulence
    Parameter("noise", terms.LOG_TYPICAL_NOISE, 2 * terms.WIDE, terms.NOISE),
    Parameter("noise_growth", 0.0, 0.5, terms.NOISE),  # its tanh is the power of the length
    *terms.shape("steady", terms.STEADY_SHAPE, in_time=True),
)


@dataclass(frozen=True)
class Stated:
    """What the user has stated, in reduced units.

    `noise` fixes the typical standard deviation of a row. `sigma`, the typical value of that
    column, only centres its prior.
    """

    amplitude: float | None = None
    scale: float | None = None
    decay: float | None = None
    potential_share: float | None = None
    noise: float | None = None
    sigma: float | None = None


@dataclass(frozen=True, eq=False)
class Variances:
    """A spectrum and the noise. Every array may have leading axes, for several at once.

    `bands` is indexed [layer, part, band]. A row's noise variance is `noise`, times its relative
    variance, times its path's relative length to the power 2 `noise_growth`. `offsets`
    holds the variances of the constant errors in `OFFSETS`.
    """

    bands: Reals
    noise: Reals
    noise_growth: Reals
    offsets: Reals

    def noise_on(self, relative_lengths: Reals) -> Reals:
        """Return the noise variance [..., path] of rows whose relative variance is 1."""
        growth = relative_lengths ** (2 * np.asarray(self.noise_growth)[..., None])
        return np.asarray(self.noise)[..., None] * growth

    @property
    def flat(self) -> Reals:
        """[layer, term]: all bands, and then the offsets, which belong to the last layer."""
        bands = self.bands.reshape(*self.bands.shape[:-2], -1)
        offsets = np.zeros((*bands.shape[:-1], len(OFFSETS)))
        offsets[..., -1, :] = self.offsets
        return np.concatenate([bands, offsets], axis=-1)


class Family:
    """The parameters that are free for one record, and their map to `Variances`.

    `length` is that of a typical path. `parts` and `offsets` are the terms that are present,
    and `longest_offsets` bound the standard deviations of `OFFSETS`. Without `steady`, the
    steady layer holds only the offsets and the uniform terms.
    """

    def __init__(
        self,
        trend: Trend,
        length: float,
        stated: Stated,
        offsets: Collection[str],
        *,
        parts: tuple[int, ...],
        layers: int,
        pointlike: bool,
        steady: bool = True,
        longest_offsets: Reals | float = math.inf,
    ) -> None:
        self.layers, self.length, self.parts, self._pointlike = layers, length, parts, pointlike
        self._broad = max(_BROAD, trend.strength) ** 2
        self._terms = {part: FIELD_TERMS[part] for part in parts}
        self._longest_offsets = longest_offsets
        own = [parameter for term in self._terms.values() for parameter in term.parameters]
        every = sorted([*own, *_COMMON, *OFFSET_TERMS], key=lambda parameter: parameter.rank)
        priors = {p.name: (p.mean, p.spread) for p in every}
        self._fixed = _fixed_values(stated, length**2, self._terms.values())
        # The first term's spectrum leads, and the others differ from it.
        self._fixed |= {
            parameter.name: 0.0 for parameter in terms.shape(FIELD_TERMS[parts[0]].name)
        }
        self._fixed |= {name: -np.inf for name in OFFSETS if name not in offsets}
        for p in every:
            if p.in_time and (layers == 1 or not (steady or p.rank == terms.UNIFORM)):
                self._fixed[p.name] = -np.inf if p.rank == terms.STEADINESS else 0.0
            elif layers > 1 and (p.rank == terms.UNIFORM or p.name == "noise"):
                priors[p.name] = p.mean + 2 * math.log(min(trend.varying, 1)), p.spread
        if stated.sigma is not None:
            priors["noise"] = (
                2 * math.log(max(stated.sigma / length, 10 * NOISE_FLOOR)),
                _STATED_NOISE_SPREAD,
            )
            self._fixed["noise_growth"] = 0.0
        self.names = [name for name in priors if name not in self._fixed]
        self.mean, self.spread = np.array([priors[name] for name in self.names]).reshape(-1, 2).T

    def named(self, free: Reals) -> Named:
        """Return all parameters by name, given the free ones along the last axis."""
        fixed = {name: np.full(free.shape[:-1], value) for name, value in self._fixed.items()}
        return fixed | dict(zip(self.names, np.moveaxis(free, -1, 0), strict=True))

    def variances(self, free: Reals) -> Variances:
        """Return the spectrum and the noise for the free parameters along the last axis."""
        p = self.named(free)
        if not self._pointlike:
            # Paths see a potential only at their ends, so they cannot show that it lacks fine
            # detail in between. It is taken to be at least as rough as the solenoidal part.
            for name in {"potential_scale", "potential_smoothness"} & set(self.names):
                p[name] = -_KNEE * np.logaddexp(0, -p[name] / _KNEE)
        bands = np.zeros((*free.shape[:-1], self.layers, len(PARTS), BANDS))
        for part, term in self._terms.items():
            for layer in range(self.layers):
                scale, smoothness = (
                    p[name] + layer * p[f"steady_{name}"] + p.get(f"{term.name}_{name}", 0)
                    for name in ("scale", "smoothness")
                )
                variance = term.variance(p, layer == STEADY)
                bands[..., layer, part, 1:] = variance[..., None] * _matern(scale, smoothness)
            if term.sense <= 0:  # a uniform flow counts as solenoidal
                bands[..., VARYING, part, 0] = np.exp(p[f"uniform_{term.medium}"])
                bands[..., -1, part, 0] = 0 if term.per_site else self._broad  # it has offsets
        noise = self.length**2 * (np.exp(p["noise"]) + NOISE_FLOOR**2)
        offsets = self.length**2 * np.exp(np.stack([p[name] for name in OFFSETS], axis=-1))
        offsets /= 1 + offsets / self._longest_offsets**2
        return Variances(bands, noise, np.tanh(p["noise_growth"]), offsets)


def _matern(log_scale: Reals, log_smoothness: Reals) -> Reals:
    """Return the shares of the bands, along a new last axis."""
    log_ratio = 2 * (np.log(BAND_LENGTHS) - log_scale[..., None])
    logs = np.exp(log_smoothness[..., None]) * (log_ratio - np.exp(log_ratio))
    weights = np.exp(logs - logs.max(axis=-1, keepdims=True))
    return weights / weights.sum(axis=-1, keepdims=True)


def _fixed_values(
    stated: Stated, length_squared: float, present: Collection[terms.FieldTerm]
) -> dict[str, float]:
    """Return the parameters that the stated values fix. They hold for every part and layer."""
    fixed = {}
    with np.errstate(divide="ignore"):  # a share of 0 or 1, or no noise, is an infinite parameter
        if stated.amplitude is not None:
            fixed[f"{next(iter(present)).medium}_variance"] = 2 * np.log(stated.amplitude)
        if stated.noise is not None:
            fixed |= {"noise": np.log(stated.noise**2 / length_squared), "noise_growth": 0.0}
        if stated.potential_share is not None:
            logit = np.log(stated.potential_share) - np.log1p(-stated.potential_share)
            fixed |= {"potential_share": logit, "steady_potential_share": 0.0}
            if np.isinf(logit):
                fixed |= {"potential_scale": 0.0, "potential_smoothness": 0.0}
    nu = None if stated.decay is None else (stated.decay - 1) / 2
    for name, value in (("scale", stated.scale), ("smoothness", nu)):
        if value is not None:
            fixed[name] = math.log(value)
            fixed |= {f"{prefix}_{name}": 0.0 for prefix in ("steady", *(t.name for t in present))}
    return fixed
