"""The family of spectra and noise levels among which the evidence chooses.

Each part of the field has a Matern spectrum, which is a mixture of the bands in `waves` with the
weights l^(2 nu) exp(-nu l^2 / scale^2). Its energy falls as k^-decay, with decay = 2 nu + 1.
Linked frames have two layers: one that varies from frame to frame, and a steady one.

The parameters are logarithms or logits, with independent normal priors. Velocities are in the
unit of `Trend`, and lengths are reduced.
"""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from vectomo._types import Reals
from vectomo.kriging.data.trend import Trend
from vectomo.kriging.prior.waves import BAND_LENGTHS, BANDS, PARTS, POTENTIAL, SOLENOIDAL, SPEED

VARYING, STEADY = 0, 1
#: The constant errors of the readings: one for each path, receiver and source, and one for all.
OFFSETS = ("path_offset", "receiver_offset", "source_offset", "common_offset")
#: Noise is at least this share of the unit, so that the covariance can be factorised.
NOISE_FLOOR = 1e-4
_BROAD = 10.0  # the uniform terms' prior standard deviation, which leaves them to the data
_WIDE = 3.0  # the prior standard deviation of a log variance that the data's size only suggests
_KNEE = 0.25  # the width over which min(x, 0) is rounded, for Newton's method
_LOG_TYPICAL_NOISE = math.log(0.1**2)

#: The mean and standard deviation of each parameter's prior.
_PRIORS = {
    # Close to a uniform distribution of the potential part's share between 0 and 1.
    "potential_share": (0.0, 1.7),
    "flow_variance": (math.log(4), _WIDE),  # a path averages out about half of the amplitude
    "scale": (math.log(0.25), 1.2),  # from a fortieth of the region to twice its size
    "smoothness": (0.0, 1.0),  # nu, from rougher than turbulence (1/3) to very smooth
    "noise": (_LOG_TYPICAL_NOISE, 2 * _WIDE),
    "noise_growth": (0.0, 0.5),  # its tanh is the power of the path's length in the noise
    "speed_variance": (0.0, 2 * _WIDE),
    "uniform_flow": (0.0, _WIDE),  # the variance of its change from frame to frame
    "uniform_speed": (0.0, _WIDE),
    **dict.fromkeys(OFFSETS, (_LOG_TYPICAL_NOISE, 2 * _WIDE)),
    # The steady layer's share has the logit 2 sinh(steadiness). So it is probably comparable to
    # the varying layer's, but a field may also be wholly steady or have no steady part at all.
    "flow_steadiness": (0.0, 0.8),
    "speed_steadiness": (0.0, 0.8),
    # The other parts and the steady layer resemble the varying solenoidal part, up to a factor.
    "potential_scale": (0.0, 1.0),
    "potential_smoothness": (0.0, 0.7),
    "speed_scale": (0.0, 1.0),
    "speed_smoothness": (0.0, 0.7),
    "steady_scale": (0.0, 1.0),
    "steady_smoothness": (0.0, 0.7),
    "steady_potential_share": (0.0, 1.0),
}
_STATED_NOISE_SPREAD = 1.0  # of the log variance about that of a `sigma` column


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

    @property
    def flat(self) -> Reals:
        """[layer, term]: all bands, and then the offsets, which belong to the last layer."""
        bands = self.bands.reshape(*self.bands.shape[:-2], -1)
        offsets = np.zeros((*bands.shape[:-1], len(OFFSETS)))
        offsets[..., -1, :] = self.offsets
        return np.concatenate([bands, offsets], axis=-1)


class Family:
    """The parameters that are free for one record, and their map to `Variances`.

    Parameters
    ----------
    trend, length
        The sizes of the data, and the typical length of a path.
    with_speed, linked, pointlike
        Whether the data are travel times, have linked frames, and sample the field at points.
    stated
        The parameters that are not free.
    offsets
        Those of `OFFSETS` that may be present.
    """

    def __init__(
        self,
        trend: Trend,
        length: float,
        stated: Stated,
        offsets: Collection[str],
        *,
        with_speed: bool,
        linked: bool,
        pointlike: bool,
    ) -> None:
        self.layers, self.length = 1 + linked, length
        self._pointlike = pointlike
        self._broad = max(_BROAD, trend.strength) ** 2
        share = stated.potential_share
        present = share != 1, share != 0, with_speed
        self.parts = tuple(part for part in PARTS if present[part])
        priors = dict(_PRIORS)
        self._fixed = _fixed_values(stated, length**2)
        if linked:
            change = 2 * math.log(min(trend.varying, 1))
            for name in ("uniform_flow", "uniform_speed", "noise"):
                priors[name] = priors[name][0] + change, priors[name][1]
        else:
            self._fixed |= {name: 0.0 for name in priors if name.startswith(("steady", "uniform"))}
            self._fixed |= dict.fromkeys(("flow_steadiness", "speed_steadiness"), -np.inf)
        self._fixed |= {name: -np.inf for name in OFFSETS if name not in offsets}
        if stated.sigma is not None:
            priors["noise"] = 2 * math.log(stated.sigma / length), _STATED_NOISE_SPREAD
            self._fixed["noise_growth"] = 0.0
        if not with_speed:
            self._fixed |= {name: 0.0 for name in priors if "speed" in name}
            self._fixed["speed_variance"] = self._fixed["uniform_speed"] = -np.inf
        if share in (0, 1):
            self._fixed |= {"potential_scale": 0.0, "potential_smoothness": 0.0}
        self.names = [name for name in priors if name not in self._fixed]
        self.mean, self.spread = np.array([priors[name] for name in self.names]).reshape(-1, 2).T

    def named(self, free: Reals) -> dict[str, Reals]:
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
        for layer in range(self.layers):
            sign = 2 if layer == STEADY else -2
            flow = np.exp(p["flow_variance"]) * expit(sign * np.sinh(p["flow_steadiness"]))
            speed = np.exp(p["speed_variance"]) * expit(sign * np.sinh(p["speed_steadiness"]))
            share = p["potential_share"] + layer * p["steady_potential_share"]
            sizes = flow * expit(-share), flow * expit(share), speed
            for part, prefix in ((SOLENOIDAL, ""), (POTENTIAL, "potential_"), (SPEED, "speed_")):
                scale, smoothness = (
                    p[name] + layer * p[f"steady_{name}"] + (p[prefix + name] if prefix else 0)
                    for name in ("scale", "smoothness")
                )
                bands[..., layer, part, 1:] = sizes[part][..., None] * _matern(scale, smoothness)
        for part, name in ((SOLENOIDAL, "uniform_flow"), (SPEED, "uniform_speed")):
            bands[..., VARYING, part, 0] = np.exp(p[name])
            bands[..., -1, part, 0] = self._broad * (part != SPEED or SPEED in self.parts)
        noise = self.length**2 * (np.exp(p["noise"]) + NOISE_FLOOR**2)
        offsets = self.length**2 * np.exp(np.stack([p[name] for name in OFFSETS], axis=-1))
        return Variances(bands, noise, np.tanh(p["noise_growth"]), offsets)

    def noise_on(self, variances: Variances, lengths: Reals) -> Reals:
        """Return the noise variance [..., path] of rows whose relative variance is 1."""
        growth = (lengths / self.length) ** (2 * variances.noise_growth[..., None])
        return variances.noise[..., None] * growth


def _matern(log_scale: Reals, log_smoothness: Reals) -> Reals:
    """Return the shares of the bands, along a new last axis."""
    log_ratio = 2 * (np.log(BAND_LENGTHS) - log_scale[..., None])
    logs = np.exp(log_smoothness[..., None]) * (log_ratio - np.exp(log_ratio))
    weights = np.exp(logs - logs.max(axis=-1, keepdims=True))
    return weights / weights.sum(axis=-1, keepdims=True)


def _fixed_values(stated: Stated, length_squared: float) -> dict[str, float]:
    """Return the parameters that the stated values fix. They hold for every part and layer."""
    fixed = {}
    with np.errstate(divide="ignore"):  # a share of 0 or 1, or no noise, is an infinite parameter
        if stated.amplitude is not None:
            fixed["flow_variance"] = 2 * np.log(stated.amplitude)
        if stated.noise is not None:
            fixed |= {"noise": np.log(stated.noise**2 / length_squared), "noise_growth": 0.0}
        if stated.potential_share is not None:
            logit = np.log(stated.potential_share) - np.log1p(-stated.potential_share)
            fixed |= {"potential_share": logit, "steady_potential_share": 0.0}
    nu = None if stated.decay is None else (stated.decay - 1) / 2
    for name, value in (("scale", stated.scale), ("smoothness", nu)):
        if value is not None:
            fixed[name] = math.log(value)
            fixed |= {f"{prefix}_{name}": 0.0 for prefix in ("potential", "speed", "steady")}
    return fixed
