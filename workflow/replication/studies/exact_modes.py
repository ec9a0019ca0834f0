"""Exact values of the paper's modes, to put in the place of a stage of its algorithm."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from vectomo._threads import thread_count
from vectomo._types import Complexes, Field
from vectomo.bukhgeim.cauchy import Trace
from vectomo.bukhgeim.chord import Chord
from vectomo.geometry.chord_axes import ChordAxes
from vectomo.geometry.domains import TURN, Ellipse, dot
from vectomo.measurement.transform import moments


def exact_modes(
    field: Field, ellipse: Ellipse, axes: ChordAxes, points: Complexes, directions: int, count: int
) -> tuple[Complexes, Complexes]:
    """Return the first `count` even modes of v0 and odd modes of v1 at points in the `axes`.

    The transport solutions are integrals along the ray that ends at the point. They are found by
    quadrature in evenly spaced `directions`, and use nothing of the paper's method.
    """
    turns = np.exp(1j * np.arange(directions) * TURN / directions)
    ends, theta = (
        a.ravel() for a in np.broadcast_arrays(axes.to_world(points)[:, None], axes.heading * turns)
    )
    place, heading = ellipse.shrink(ends - ellipse.centre), ellipse.shrink(theta)
    # Each ray's length back to the boundary is the root of a quadratic.
    a, b = dot(heading, heading), dot(place, heading)
    lengths = (b + np.sqrt(b * b + a * (1 - dot(place, place)))) / a
    I0, I1 = moments(field, ends, theta, lengths, threads=thread_count())
    u0, u1 = (
        np.fft.ifft(u.reshape(-1, directions))
        for u in (I0 / axes.scale, (dot(ends, theta) * I0 - I1) / axes.scale**2)
    )
    return u0[:, 2 : 2 * count + 1 : 2], u1[:, 1 : 2 * count : 2]


@dataclass(frozen=True, eq=False)
class KnownChord(Chord):
    """Answers Step 5 and then Step 8 with given values."""

    answers: Iterator[Complexes]

    @classmethod
    def answering(cls, chord: Chord, even: Complexes, odd: Complexes) -> "KnownChord":
        """Return a chord with the same nodes, for one run of the algorithm."""
        return cls(chord.nodes, chord.weights, chord.factor, iter((even, odd)))

    def solve(self, right_side: Complexes) -> Trace:
        """Ignore the equation, and return the next of the given values."""
        return Trace(self.nodes, self.weights, next(self.answers))
