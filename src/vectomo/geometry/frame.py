"""The paper's standard position: the chord on the real axis, the arc above it."""

from dataclasses import dataclass

import numpy as np

from vectomo._types import Complexes
from vectomo.geometry.hull import Hull


@dataclass(frozen=True)
class Frame:
    """The similarity world = origin + scale * heading * local, with |heading| = 1."""

    origin: complex
    heading: complex
    scale: float

    @classmethod
    def of(cls, hull: Hull) -> "Frame":
        """The frame of the hull's longest chord, or of the domain if there is no chord."""
        domain = hull.domain
        if hull.is_whole:
            origin, ahead = domain.centre, domain.boundary(np.zeros(1))[0]
        else:
            start, ahead = hull.chords[np.argmax(np.abs(np.diff(hull.chords)))]
            origin = (start + ahead) / 2
        return cls(complex(origin), complex((ahead - origin) / abs(ahead - origin)), domain.size)

    def to_local(self, points: Complexes) -> Complexes:
        return (points - self.origin) / (self.scale * self.heading)

    def to_world(self, points: Complexes) -> Complexes:
        return self.origin + self.scale * self.heading * points
