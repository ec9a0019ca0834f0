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
    """An isotropic field of some order, whose waves are polarised as `turn` times k^order.

    Terms of one `medium` share a variance, its steady share and a uniform part. Of two such
    terms, that with `sense` +1 has the share expit(potential_share).
    """

    name: str
    medium: str
    order: int
    turn: complex
    parameters: tuple[Parameter, ...]
    sense: int = 0

    def variance(self, p: Named, steady: bool) -> Reals:
        """Return the variance of the varying or of the steady layer."""
        # The steady share has the logit 2 sinh(steadiness). So it is probably comparable to the
        # varying layer's, but a field may also be wholly steady or have no steady part at all.
        layer = expit((2 if steady else -2) * np.sinh(p[f"{self.medium}_steadiness"]))
        whole = np.exp(p[f"{self.medium}_variance"]) * layer
        share = p["potential_share"] + steady * p["steady_potential_share"]
        return whole * expit(self.sense * share) if self.sense else whole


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
FIELD_TERMS = (
    FieldTerm("solenoidal", "flow", 1, 1j, _FLOW, sense=-1),
    FieldTerm("potential", "flow", 1, 1, shape("potential"), sense=1),
    FieldTerm("speed", "speed", 0, 0, (*_medium("speed", 0, 2 * WIDE, SIZE), *shape("speed"))),
)
SOLENOIDAL, POTENTIAL, SPEED = PARTS = range(len(FIELD_TERMS))
#: The constant errors of the readings: one for each path, receiver and source, and one for all.
OFFSETS = ("path_offset", "receiver_offset", "source_offset", "common_offset")
OFFSET_TERMS = tuple(Parameter(name, LOG_TYPICAL_NOISE, 2 * WIDE, OFFSET) for name in OFFSETS)
