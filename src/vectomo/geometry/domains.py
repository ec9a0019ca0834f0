"""Convex domains, each given by a parametrisation of its boundary."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import astuple, dataclass
from functools import cached_property

import numpy as np

from vectomo._types import Complexes, Reals
from vectomo.errors import InputError

TURN = 2 * math.pi

# Means over the boundary use the trapezoidal rule, which is exact to rounding with this many
# nodes if the boundary is smooth.
_ONE_TURN = np.linspace(0, TURN, 512, endpoint=False)
_BISECTIONS = 52  # one for each bit of a double's fraction
_COLLINEAR = 1e-6  # points lie on a line if they leave it by less than this share of their spread
_FITTED_DIGITS = 12  # of a fitted circle, counted from the radius's first; the rest is rounding


def cross(a: Complexes | complex, b: Complexes | complex) -> Reals:
    """Return the plane cross product, which is positive where b points to the left of a."""
    return np.asarray(a.real * b.imag - a.imag * b.real)


def dot(a: Complexes | complex, b: Complexes | complex) -> Reals:
    """Return the plane dot product."""
    return np.asarray(a.real * b.real + a.imag * b.imag)


class Domain(ABC):
    """A strictly convex domain. Points are complex numbers, x + iy.

    A subclass gives `boundary` and `tangent`, with period 2 pi and running anticlockwise.
    The rest is found numerically, unless the subclass overrides it with a closed form.
    """

    @abstractmethod
    def boundary(self, omega: Reals) -> Complexes:
        """Return points of the boundary.

        Parameters
        ----------
        omega : ndarray
            Values of the boundary parameter, in radians.

        Returns
        -------
        complex ndarray
            The points, x + iy, in the shape of `omega`.
        """

    @abstractmethod
    def tangent(self, omega: Reals) -> Complexes:
        """Return the derivative of `boundary` with respect to its parameter.

        Parameters
        ----------
        omega : ndarray
            Values of the boundary parameter, in radians.

        Returns
        -------
        complex ndarray
            The tangent vectors, in the shape of `omega`.
        """

    @cached_property
    def centre(self) -> complex:
        """The mean of the boundary points over the parameter, x + iy."""
        return complex(self.boundary(_ONE_TURN).mean())

    @cached_property
    def size(self) -> float:
        """The radius of the disc of equal area."""
        swept = cross(self.boundary(_ONE_TURN) - self.centre, self.tangent(_ONE_TURN))
        return math.sqrt(swept.mean())

    def locate(self, points: Complexes) -> tuple[Reals, Reals]:
        r"""Return the polar coordinates of points, relative to the boundary.

        Parameters
        ----------
        points : complex ndarray
            The points, x + iy.

        Returns
        -------
        omega : ndarray
            The parameter of the boundary point in the same direction from the centre.
        gauge : ndarray
            0 at the centre, 1 on the boundary, and more outside.

        Notes
        -----
        .. math:: z = \mathrm{centre} + \mathrm{gauge} \, (\mathrm{boundary}(\omega) -
            \mathrm{centre})
        """
        first = self.boundary(np.zeros(1))[0] - self.centre
        bearing = np.angle((points - self.centre) / first) % TURN
        omega = _bisect(
            lambda w: np.angle((self.boundary(w) - self.centre) / first) % TURN - bearing,
            np.zeros(bearing.shape),
        )
        return omega, np.abs(points - self.centre) / np.abs(self.boundary(omega) - self.centre)

    def path_length(self, exits: Complexes, directions: Complexes) -> Reals:
        """Return the length of each ray inside the domain.

        Parameters
        ----------
        exits : complex ndarray
            The boundary points at which the rays leave the domain.
        directions : complex ndarray
            The rays' unit directions, which point outwards.

        Returns
        -------
        ndarray
            The distance from each ray's entry to its exit.
        """
        entry = _bisect(
            lambda w: -cross(directions, self.boundary(w) - exits), self.locate(exits)[0]
        )
        return np.abs(self.boundary(entry) - exits)


def _bisect(rising: Callable[[Reals], Reals], low: Reals) -> Reals:
    """Return where a function turns from negative to positive, within one turn after `low`."""
    for halving in range(1, _BISECTIONS + 1):
        middle = low + TURN / 2**halving
        low = np.where(rising(middle) < 0, middle, low)
    return low


@dataclass(frozen=True)
class Ellipse(Domain):
    r"""An ellipse.

    Parameters
    ----------
    cx, cy : float
        The centre.
    a, b : float
        The semi-axes.
    degrees : float
        The angle from +x to the semi-axis a, anticlockwise.

    Notes
    -----
    With alpha that angle, the boundary point of parameter omega is

    .. math:: c_x + i c_y + e^{i \alpha} (a \cos \omega + i b \sin \omega).
    """

    cx: float
    cy: float
    a: float
    b: float
    degrees: float = 0.0

    def __post_init__(self) -> None:
        if not all(map(math.isfinite, astuple(self))) or min(self.a, self.b) <= 0:
            raise InputError(f"the domain {self} needs finite numbers and positive radii.")

    def __str__(self) -> str:
        """Return the text that `parse_domain` reads back exactly."""
        kind, count = ("disc", 3) if self.a == self.b and self.degrees == 0 else ("ellipse", 5)
        numbers = (repr(float(value)).removesuffix(".0") for value in astuple(self)[:count])
        return f"{kind}:{','.join(numbers)}"

    @cached_property
    def centre(self) -> complex:
        """The centre, cx + i cy."""
        return complex(self.cx, self.cy)

    @cached_property
    def size(self) -> float:
        """The radius of the disc of equal area, sqrt(a b)."""
        return math.sqrt(self.a * self.b)

    @cached_property
    def axis(self) -> complex:
        """The unit vector along the semi-axis a."""
        return complex(np.exp(1j * math.radians(self.degrees)))

    def stretch(self, vectors: Complexes) -> Complexes:
        """Apply the linear part of the map from the unit disc onto the ellipse.

        Parameters
        ----------
        vectors : complex ndarray
            Vectors in the plane of the unit disc.

        Returns
        -------
        complex ndarray
            The vectors, scaled by a and b and then turned.
        """
        return self.axis * (self.a * vectors.real + 1j * self.b * vectors.imag)

    def shrink(self, vectors: Complexes) -> Complexes:
        """Apply the inverse of `stretch`.

        Parameters
        ----------
        vectors : complex ndarray
            Vectors in the plane of the ellipse.

        Returns
        -------
        complex ndarray
            The vectors in the plane of the unit disc.
        """
        aligned = vectors * self.axis.conjugate()
        return aligned.real / self.a + 1j * (aligned.imag / self.b)

    def boundary(self, omega: Reals) -> Complexes:
        return self.centre + self.stretch(np.exp(1j * omega))

    def tangent(self, omega: Reals) -> Complexes:
        return self.stretch(1j * np.exp(1j * omega))

    def locate(self, points: Complexes) -> tuple[Reals, Reals]:
        on_disc = self.shrink(points - self.centre)
        return np.angle(on_disc) % TURN, np.abs(on_disc)

    def path_length(self, exits: Complexes, directions: Complexes) -> Reals:
        heading = self.shrink(directions)
        return 2 * dot(self.shrink(exits - self.centre), heading) / dot(heading, heading)

    def exit_points(self, angle: Reals, offset: Reals) -> Complexes:
        """Return the points at which lines leave the ellipse.

        Parameters
        ----------
        angle : ndarray
            Each line's direction, in radians anticlockwise from +x.
        offset : ndarray
            -x sin(angle) + y cos(angle), for any point (x, y) of the line.

        Returns
        -------
        complex ndarray
            The points. For a line that misses the ellipse, it is the point nearest to it.
        """
        with np.errstate(invalid="ignore"):  # a missing angle or offset gives NaN
            theta = np.exp(1j * angle)
            heading = self.shrink(theta)
            heading /= np.abs(heading)
            miss = cross(heading, self.shrink(1j * theta * offset - self.centre))
            half_chord = np.sqrt(np.maximum(1 - miss**2, 0))
            return self.centre + self.stretch(heading * (half_chord + 1j * miss))


class Disc(Ellipse):
    """A disc. Its boundary parameter is the polar angle about the centre.

    Parameters
    ----------
    cx, cy : float
        The centre.
    radius : float
        The radius, which the attributes `a` and `b` both hold.
    """

    def __init__(self, cx: float = 0.0, cy: float = 0.0, radius: float = 1.0) -> None:
        super().__init__(cx, cy, radius, radius)

    def __repr__(self) -> str:
        return f"Disc({self.cx!r}, {self.cy!r}, {self.a!r})"


def parse_domain(domain: Domain | str) -> Domain:
    """Read 'disc:CX,CY,R' or 'ellipse:CX,CY,A,B,DEGREES'; a Domain is returned as it is."""
    if isinstance(domain, Domain):
        return domain
    kind, _, listed = str(domain).partition(":")
    try:
        numbers = [float(word) for word in listed.split(",")]
    except ValueError:
        numbers = []
    match kind.strip().lower(), len(numbers):
        case "disc" | "disk", 3:
            return Disc(*numbers)
        case "ellipse", 4 | 5:
            return Ellipse(*numbers)
    raise InputError(
        f"cannot read the domain {domain!r}. Write disc:CX,CY,R or ellipse:CX,CY,A,B,DEGREES."
    )


def circle_through(points: Complexes) -> Disc:
    """Return the circle that fits the points best, by linear least squares."""
    middle = points.mean()
    spread = np.abs(points - middle).max()
    scaled = (points - middle) / (spread or 1.0)
    design = np.column_stack([2 * scaled.real, 2 * scaled.imag, np.ones(scaled.size)])
    (x, y, rest), _, rank, _ = np.linalg.lstsq(design, np.abs(scaled) ** 2, rcond=_COLLINEAR)
    if rank < design.shape[1]:
        raise InputError(
            "the sensors lie on one straight line, so no circle passes through them. "
            "Check the columns x and y, or state the domain (--domain)."
        )
    centre = middle + spread * complex(x, y)
    radius = float(spread * math.sqrt(rest + x * x + y * y))
    # Digits below the fit's own accuracy would make a centred disc look off-centre.
    digits = _FITTED_DIGITS - math.floor(math.log10(radius))
    return Disc(*(round(float(v), digits) + 0.0 for v in (centre.real, centre.imag, radius)))
