"""Fields known at the nodes of a rectangular grid."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import scipy  # loads ndimage on first use, which most commands never reach

from vectomo._types import Complexes, Mask, Reals
from vectomo.errors import InputError
from vectomo.geometry.domains import TURN, Disc, Domain

_LEAST_VALID_SHARE = 0.5  # in a domain with less, the field is more filling than data
_FILL_SWEEPS = 50  # of a 3 x 3 mean; enough to smooth gaps some ten cells wide
_LEAST_RADIUS = 6  # cells; a smaller disc holds too little of the field to be a default domain
_RIM_POINTS = 721  # one per half degree, to test that a domain is on the grid
_NODES_PER_CELL = 2
_NODE_RANGE = (32, 512)  # the default for smooth fields, and two per cell across 256 cells


class Gridded:
    """What a vector and a tensor field on a grid have in common."""

    x: Reals
    y: Reals
    valid: Mask
    origin: tuple[float, float] | None

    def natural_domain(self) -> Disc:
        """Return the largest disc in the grid or, if that is mostly gaps, the largest without."""
        middle = [float(axis[0] + axis[-1]) / 2 for axis in (self.x, self.y)]
        disc = Disc(middle[0], middle[1], float(min(np.ptp(self.x), np.ptp(self.y))) / 2)
        if self.valid[self._within(disc)].mean() >= _LEAST_VALID_SHARE:
            return disc
        steps = [np.diff(axis).min() for axis in (self.y, self.x)]
        clear = scipy.ndimage.distance_transform_edt(np.pad(self.valid, 1), sampling=steps)[
            1:-1, 1:-1
        ]
        row, column = np.unravel_index(clear.argmax(), clear.shape)
        if clear[row, column] < _LEAST_RADIUS * max(steps):
            return disc  # `count_filled` then refuses it, and asks for a domain
        radius = clear[row, column] - max(steps)
        return Disc(float(self.x[column]), float(self.y[row]), float(radius))

    def count_filled(self, domain: Domain) -> int:
        """Count the filled vectors in a domain. Refuse one off the grid or mostly empty."""
        rim = domain.boundary(np.linspace(0, TURN, _RIM_POINTS))
        for axis, reach in ((self.x, rim.real), (self.y, rim.imag)):
            slack = np.diff(axis).max()
            if reach.min() < axis[0] - slack or reach.max() > axis[-1] + slack:
                raise InputError(
                    f"the domain {domain} reaches beyond the field's grid (x from {self.x[0]:g} "
                    f"to {self.x[-1]:g}, y from {self.y[0]:g} to {self.y[-1]:g}). "
                    "Choose one inside it (--domain)."
                )
        valid = self.valid[self._within(domain)]
        if valid.mean() < _LEAST_VALID_SHARE:
            raise InputError(
                f"the domain {domain} is mostly empty: only {valid.sum():,} of its "
                f"{valid.size:,} vectors are valid. Choose one where there are data (--domain)."
            )
        return int((~valid).sum())

    def quadrature_nodes(self, domain: Domain) -> int:
        """Return the Gauss nodes per ray that give two per cell across the domain."""
        cell = min(np.median(np.diff(axis)) for axis in (self.x, self.y))
        return int(np.clip(math.ceil(_NODES_PER_CELL * 2 * domain.size / cell), *_NODE_RANGE))

    def _within(self, domain: Domain) -> Mask:
        """Mark the nodes in the domain, or the nearest one if it holds none."""
        nodes: Complexes = self.x + 1j * self.y[:, None]
        gauge = domain.locate(nodes)[1]
        return gauge <= max(1.0, gauge.min())

    def _indices(self, x: Reals, y: Reals) -> Reals:
        """The fractional row and column of each point."""
        x, y = np.broadcast_arrays(x, y)
        return np.stack([_fractional_index(self.y, y), _fractional_index(self.x, x)])


@dataclass(frozen=True, eq=False)
class GriddedField(Gridded):
    """A field that interpolates bilinearly between the nodes of a rectangular grid.

    Calling it with (x, y) gives (f1, f2). Beyond the grid, it has the values of the nearest edge.

    Attributes
    ----------
    x, y : ndarray
        The grid lines, in ascending order.
    u, v : ndarray
        The components, with one row per y and one column per x. Gaps are filled.
    valid : ndarray of bool
        Which vectors were measured, as opposed to filled.
    origin : (float, float) or None
        If x and y are metres on a local plane, the longitude and latitude of (0, 0).
    """

    x: Reals
    y: Reals
    u: Reals
    v: Reals
    valid: Mask
    origin: tuple[float, float] | None = None

    @classmethod
    def filled(cls, x: Reals, y: Reals, u: Reals, v: Reals) -> GriddedField:
        """Build a field from vectors of which the invalid ones are NaN."""
        valid = _checked_validity(x, y, [u, v], "vector")
        return cls(x, y, _fill(u, valid), _fill(v, valid), valid)

    def __call__(self, x: Reals, y: Reals) -> tuple[Reals, Reals]:
        where = self._indices(x, y)
        return _interpolated(self.u, where), _interpolated(self.v, where)


@dataclass(frozen=True, eq=False)
class GriddedTensor(Gridded):
    """A symmetric tensor field, like `GriddedField`. Calling it gives (f11, f12, f22)."""

    x: Reals
    y: Reals
    f11: Reals
    f12: Reals
    f22: Reals
    valid: Mask
    origin: tuple[float, float] | None = None

    @classmethod
    def filled(cls, x: Reals, y: Reals, f11: Reals, f12: Reals, f22: Reals) -> GriddedTensor:
        """Build a field from tensors of which the invalid ones are NaN."""
        valid = _checked_validity(x, y, [f11, f12, f22], "tensor")
        return cls(x, y, _fill(f11, valid), _fill(f12, valid), _fill(f22, valid), valid)

    def __call__(self, x: Reals, y: Reals) -> tuple[Reals, ...]:
        where = self._indices(x, y)
        return tuple(_interpolated(part, where) for part in (self.f11, self.f12, self.f22))


def _checked_validity(x: Reals, y: Reals, parts: list[Reals], kind: str) -> Mask:
    """Mark the nodes that have every component."""
    valid = np.isfinite(parts).all(axis=0)
    if min(x.size, y.size) < 2:
        raise InputError(f"a field needs a grid of at least 2 x 2, not {x.size} x {y.size}.")
    if not valid.any():
        raise InputError(f"no {kind} is valid. Check the validity flag and the fill value.")
    return np.asarray(valid)


def _interpolated(part: Reals, where: Reals) -> Reals:
    flat = scipy.ndimage.map_coordinates(part, where.reshape(2, -1), order=1, mode="nearest")
    return np.asarray(flat.reshape(where.shape[1:]))


def _fractional_index(axis: Reals, values: Reals) -> Reals:
    return np.interp(values, axis, np.arange(axis.size, dtype=float))


def _fill(values: Reals, valid: Mask) -> Reals:
    """Give each gap its nearest valid value, then relax the gaps towards a harmonic surface."""
    if valid.all():
        return values
    nearest = scipy.ndimage.distance_transform_edt(
        ~valid, return_distances=False, return_indices=True
    )
    filled = values[tuple(nearest)]
    for _ in range(_FILL_SWEEPS):
        filled = np.where(valid, filled, scipy.ndimage.uniform_filter(filled, 3, mode="nearest"))
    return filled
