"""Longitude and latitude on the WGS84 ellipsoid, and the plane on which the work is done."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from vectomo._types import Complexes, Reals
from vectomo.errors import InputError

#: The note that marks paths of stored format 2, which lie on a sphere's equirectangular plane.
ON_A_SPHERE = "projected_on_a_sphere"
_STEP = 100.0  # metres either way, for the central difference that gives the scale and the east
_POLAR = 89.9  # nearer to a pole, the oblique projection's formulas lose digits
_CUT_GAP = 1.5  # a gap must be this many times the others, so a global grid stays as it is


@dataclass(frozen=True)
class Projection:
    """The stereographic projection about an origin, in degrees. Points are x + iy, in metres.

    It keeps angles everywhere, the poles included. At a distance r from the origin it enlarges
    lengths by about (r / 2R)^2, where R is the Earth's radius.
    """

    lon: float
    lat: float

    @classmethod
    def about(cls, origin: object) -> Projection:
        """Return the projection about a user's (longitude, latitude)."""
        try:
            lon, lat = np.asarray(origin, float).tolist()
            if math.isfinite(lon) and abs(lat) <= 90:
                return cls(lon, lat)
        except (TypeError, ValueError):
            pass
        raise InputError(f"a projection's origin must be (longitude, latitude), not {origin!r}.")

    @classmethod
    def around(cls, lon: Reals, lat: Reals) -> Projection:
        """Return the projection about the middle of places, or about a pole that they surround."""
        lon, lat = joined(lon[np.isfinite(lon)]), lat[np.isfinite(lat)]
        middle = float(lat.min() + lat.max()) / 2
        if abs(middle) > _POLAR or (np.ptp(lon) > 180 and lat.min() * lat.max() > 0):
            middle = math.copysign(90, middle)
        return cls(float(lon.min() + lon.max()) / 2, middle)

    @classmethod
    def of(cls, notes: Mapping[str, Any]) -> Projection | None:
        """Return the projection that a provenance or a result's details state, if any."""
        origin = notes.get("projection_origin")
        return None if origin is None or notes.get(ON_A_SPHERE) else cls.about(origin)

    @property
    def origin(self) -> tuple[float, float]:
        """The longitude and latitude of (0, 0)."""
        return self.lon, self.lat

    def forward(self, lon: Reals, lat: Reals) -> Complexes:
        """Return the points of places. Those that are not on the Earth give NaN."""
        x, y = _applied(self._map, (lon - self.lon + 180) % 360 - 180 + self._meridian, lat)
        return x + 1j * y

    def inverse(self, points: Complexes) -> tuple[Reals, Reals]:
        """Return the longitudes and latitudes. Longitudes are within 180 of the origin's."""
        lon, lat = _applied(self._map, np.real(points), np.imag(points), inverse=True)
        return (lon - self.lon + 180) % 360 - 180 + self.lon, lat

    def east(self, points: Complexes) -> Complexes:
        """Return the direction of true east in the map's axes, as unit complex numbers."""
        return np.exp(1j * np.angle(self._metre_east(points)))

    def scale(self, points: Complexes) -> Reals:
        """Return the length on the map of one metre on the ground."""
        return np.abs(self._metre_east(points))

    def distances(self, start: Complexes, end: Complexes) -> Reals:
        """Return the lengths of the geodesics between points."""
        return _applied(self._ellipsoid.inv, *self.inverse(start), *self.inverse(end))[2]

    @property
    def system(self) -> Any:
        """The coordinate reference system, as pyproj describes it."""
        return self._map.crs

    def _metre_east(self, points: Complexes) -> Complexes:
        lon, lat = self.inverse(points)
        ahead, behind = (
            self.forward(*_applied(self._ellipsoid.fwd, lon, lat, 90.0, step)[:2])
            for step in (_STEP, -_STEP)
        )
        return (ahead - behind) / (2 * _STEP)

    @property
    def _meridian(self) -> float:
        return self.lon if abs(self.lon) <= 180 else (self.lon + 180) % 360 - 180

    @cached_property
    def _map(self) -> Any:
        import pyproj  # slow to import, and most data are not geographic

        return pyproj.Proj(f"+proj=stere +lon_0={self._meridian} +lat_0={self.lat} +datum=WGS84")

    @cached_property
    def _ellipsoid(self) -> Any:
        return self._map.crs.get_geod()


def joined(lon: Reals, among: Reals | None = None) -> Reals:
    """Return longitudes that run on across 0 or 180 degrees, if their region is cut there.

    The region is that of the longitudes `among`, or else their own.
    """
    region = lon if among is None else among
    distinct = np.unique(region[np.isfinite(region)])
    gaps = np.diff(distinct, append=distinct[0] + 360)  # the last is the gap round the back
    widest = int(gaps.argmax())
    if widest == gaps.size - 1 or gaps[widest] < _CUT_GAP * np.delete(gaps, widest).max():
        return lon
    shifts = (360, 0) if distinct[0] < 0 else (0, -360)
    return lon + np.where(lon < distinct[widest] + gaps[widest] / 2, *shifts)


def _applied(function: Any, *arrays: Any, **options: bool) -> list[Reals]:
    """Call pyproj on arrays that broadcast. Its mark of a failure, infinity, becomes NaN."""
    shape = np.broadcast_shapes(*map(np.shape, arrays))
    # A spare entry keeps pyproj from taking an array of one value for a number.
    flat = [np.append(np.broadcast_to(array, shape), 0.0) for array in arrays]
    found = (part[:-1].reshape(shape) for part in function(*flat, **options))
    return [np.where(np.isfinite(part), part, np.nan) for part in found]
