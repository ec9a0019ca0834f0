"""The terms whose sum is the model: stationary fields, and constant errors of the instrument.

A term owns its parameters. They are logarithms or logits, with independent normal priors.
Velocities are in the unit of `Trend`, and lengths are reduced.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from vectomo._types import Named, Reals

WIDE = 3.0  # the prior standard deviation of a log variance that the data's size only suggests
LOG_TYPICAL_NOISE = math.log(0.1**2)
#: The order in which `search.averaged` probes the parameters. It is most exact for the first.
SHARE, LEADING, NOISE, SIZE, UNIFORM, OFFSET, STEADINESS, SHAPE, STEADY_SHAPE, LAST = range(10)


@dataclass(frozen=True)
class Parameter:
    """A parameter with its prior. One that is `in_time` is 0 unless there is a steady layer."""

    name: str
    mean: float
    spread: float
    rank: int
    in_time: bool = False


@dataclass(frozen=True)
class FieldTerm:
    """An isotropic field of some order. Its waves have each of the `polarisations`.

    If it has a `sense` these are relative to k. Terms of one `medium` share a variance, its steady
    share, a uniform part and a law in time. Of two such terms, that with `sense` +1 has the share
    expit(potential_share). A term `per_site` is an error, of which each radar has its own.
    """

    name: str
    medium: str
    order: int
    polarisations: tuple[complex, ...]
    parameters: tuple[Parameter, ...]
    sense: int = 0
    per_site: bool = False

    def variance(self, p: Named, steady: bool) -> Reals:
        """Return the variance of the varying or of the steady layer."""
        # The steady share has the logit 2 sinh(steadiness). So it is probably comparable to the
        # varying layer's, but a field may also be wholly steady or have no steady part at all.
        layer = expit((2 if steady else -2) * np.sinh(p[f"{self.medium}_steadiness"]))
        whole = np.exp(p[f"{self.medium}_variance"]) * layer
        if not self.sense:
            return whole
        share = p["potential_share"] + steady * p["steady_potential_share"]
        return whole * expit(self.sense * share)


def _medium(name: str, mean: float, spread: float, rank: int) -> tuple[Parameter, ...]:
    return (
        Parameter(f"{name}_variance", mean, spread, rank),
        Parameter(f"uniform_{name}", 0.0, WIDE, UNIFORM, in_time=True),  # its change in time
        Parameter(f"{name}_steadiness", 0.0, 0.8, STEADINESS, in_time=True),
    )


def shape(name: str, rank: int = SHAPE, in_time: bool = False) -> tuple[Parameter, ...]:
    """Return the logarithms of the factors by which a spectrum's shape differs from the leading."""
    return (
        Parameter(f"{name}_scale", 0.0, 1.0, rank, in_time),
        Parameter(f"{name}_smoothness", 0.0, 0.7, rank, in_time),
    )


_FLOW = (
    Parameter("potential_share", 0.0, 1.7, SHARE),  # close to uniform between 0 and 1
    *_medium("flow", math.log(4), WIDE, LEADING),  # a path averages out half of the amplitude
    Parameter("steady_potential_share", 0.0, 1.0, LAST, in_time=True),
)


def _own_medium(
    name: str, order: int, polarisations: tuple[complex, ...], mean: float, per_site: bool = False
) -> FieldTerm:
    parameters = *_medium(name, mean, 2 * WIDE, SIZE), *shape(name)
    return FieldTerm(name, name, order, polarisations, parameters, per_site=per_site)


FIELD_TERMS = (
    FieldTerm("solenoidal", "flow", 1, (1j,), _FLOW, sense=-1),
    FieldTerm("potential", "flow", 1, (1,), shape("potential"), sense=1),
    _own_medium("speed", 0, (1,), 0),
    _own_medium("anisotropy", 2, (1, 1j), -2),
    _own_medium("site_error", 0, (1,), -2, per_site=True),
)
SOLENOIDAL, POTENTIAL, SPEED, ANISOTROPY, SITE_ERROR = PARTS = range(len(FIELD_TERMS))
MEDIA = np.array([term.medium for term in FIELD_TERMS])
#: Each field is the sum of a layer that varies from frame to frame and, with frames, a steady one.
VARYING, STEADY = 0, 1
#: The constant errors of the readings: one for each path, receiver and source, and one for all.
OFFSETS = ("path_offset", "receiver_offset", "source_offset", "common_offset")
OFFSET_TERMS = tuple(Parameter(name, LOG_TYPICAL_NOISE, 2 * WIDE, OFFSET) for name in OFFSETS)
