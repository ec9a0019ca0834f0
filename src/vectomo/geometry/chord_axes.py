"""Coordinates in which the chord is on the real axis and the arc above it, as in the paper."""

from dataclasses import dataclass

import numpy as np

from vectomo._types import Complexes
from vectomo.geometry.hull import Hull


@dataclass(frozen=True)
class ChordAxes:
    """The similarity world = origin + scale * heading * local.

    Attributes
    ----------
    origin
        The middle of the chord.
    heading
        The direction of the chord, as a complex number of modulus 1.
    scale
        The radius of a disc with the domain's area.
    """

    origin: complex
    heading: complex
    scale: float

    @classmethod
    def of(cls, hull: Hull) -> "ChordAxes":
        """Return the axes of the hull's longest chord, or of the domain if there is no chord."""
        domain = hull.domain
        if hull.is_whole:
            origin, ahead = domain.centre, domain.boundary(np.zeros(1))[0]
        else:
            start, ahead = hull.chords[np.argmax(np.abs(np.diff(hull.chords)))]
            origin = (start + ahead) / 2
        return cls(complex(origin), complex((ahead - origin) / abs(ahead - origin)), domain.size)

    def to_local(self, points: Complexes) -> Complexes:
        """Convert points from world coordinates to these axes."""
        return (points - self.origin) / (self.scale * self.heading)

    def to_world(self, points: Complexes) -> Complexes:
        """Convert points from these axes to world coordinates."""
        return self.origin + self.scale * self.heading * points
