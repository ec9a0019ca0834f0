"""The components that a result can have. Files, summaries and pictures follow from this table."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from vectomo._types import Complexes, Named, Reals


@dataclass(frozen=True)
class Quantity:
    """Components that are turned, summed up and drawn together.

    `order` is that of the tensor. Of order 2, three components are xx, xy and yy, and two are the
    xx and xy of a tensor without trace. `unit` names the rule in `units.py` that gives the unit.
    """

    title: str
    order: int
    unit: str
    meanings: dict[str, str]

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the components."""
        return tuple(self.meanings)

    @property
    def std_names(self) -> tuple[str, ...]:
        """The names of their standard deviations."""
        return tuple(f"{name}_std" for name in self.meanings)

    def rotation(self, turn: Complexes) -> list[list[Reals]]:
        """Return the matrix that turns the components anticlockwise by unit complex numbers."""
        c, s = (turn**self.order).real, (turn**self.order).imag
        if len(self.names) == 3:
            more, less = (1 + c) / 2, (1 - c) / 2
            return [[more, -s, less], [s / 2, c, -s / 2], [less, s, more]]
        return [[c, -s], [s, c]] if self.order else [[c]]


QUANTITIES = {
    "vector": Quantity(
        "flow", 1, "field", {"f1": "x component of the field", "f2": "y component of the field"}
    ),
    "tensor": Quantity(
        "tensor",
        2,
        "field",
        {
            "f11": "xx component of the tensor",
            "f12": "xy component of the tensor",
            "f22": "yy component of the tensor",
        },
    ),
    "speed": Quantity(
        "speed of the signal", 0, "speed", {"speed": "speed of the signal in the medium at rest"}
    ),
    "anisotropy": Quantity(
        "anisotropy",
        2,
        "ratio",
        {
            "a1": "relative change of the signal's speed with cos 2a, for the direction a",
            "a2": "relative change of the signal's speed with sin 2a, for the direction a",
        },
    ),
}

#: The names of each quantity's components.
GROUPS = {group: quantity.names for group, quantity in QUANTITIES.items()}
#: Each quantity's components, and then their standard deviations.
SAMPLED = tuple(name for q in QUANTITIES.values() for name in (*q.names, *q.std_names))
MEANINGS = {name: meaning for q in QUANTITIES.values() for name, meaning in q.meanings.items()}
MEANINGS |= {f"{name}_std": f"standard deviation of {name}" for name in MEANINGS}


def quantities_in(names: Collection[str]) -> list[Quantity]:
    """Return the quantities that have all their components among these names."""
    return [q for q in QUANTITIES.values() if all(name in names for name in q.names)]


def turned(samples: Named, turn: Complexes) -> Named:
    """Turn each quantity anticlockwise. Its components' errors are taken to be uncorrelated."""
    new = dict(samples)
    for quantity in (q for q in quantities_in(samples) if q.order):
        for name, row in zip(quantity.names, quantity.rotation(turn), strict=True):
            terms = list(zip(row, quantity.names, strict=True))
            new[name] = np.sum([weight * samples[other] for weight, other in terms], axis=0)
            if f"{name}_std" in samples:
                squares = [(weight * samples[f"{other}_std"]) ** 2 for weight, other in terms]
                new[f"{name}_std"] = np.sqrt(np.sum(squares, axis=0))
    return new
