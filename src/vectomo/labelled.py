"""The self-describing form of the library's data: named arrays with a format version."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from vectomo import components
from vectomo._version import __version__
from vectomo.geometry.domains import Ellipse
from vectomo.geometry.hull import Hull

if TYPE_CHECKING:
    import xarray

#: The newest version of the stored format. A file states the lowest version that can hold it.
FORMAT_VERSION = 2
_NEW_IN_FORMAT_2 = {"offset", "x_start", "frame", "speed", "layout"}
_COORDINATES = ("x", "y", "angle", "offset", "x_start", "y_start", "x_end", "y_end", "frame")

MEANINGS = {
    "x": "x coordinate",
    "y": "y coordinate",
    "angle": "direction of the ray, in radians anticlockwise from +x",
    "offset": "signed distance of the line from the origin, -x sin(angle) + y cos(angle)",
    "I0": "zeroth moment ray transform",
    "I1": "first moment ray transform, t = 0 nearest the coordinate origin",
    "sigma0": "standard deviation of I0",
    "sigma1": "standard deviation of I1",
    "x_start": "x coordinate of the path's start",
    "y_start": "y coordinate of the path's start",
    "x_end": "x coordinate of the path's end",
    "y_end": "y coordinate of the path's end",
    "travel_time": "time that the signal takes from start to end",
    "sigma": "standard deviation of the measured value",
    "frame": "instant of the measurement",
    "source": "label of the sensor at the path's start",
    "receiver": "label of the sensor at the path's end",
    **components.MEANINGS,
    "layout": "x_start, y_start, x_end and y_end of each path used",
    "vertex_x": "x coordinate of a mesh vertex",
    "vertex_y": "y coordinate of a mesh vertex",
    "triangles": "vertex numbers of a triangle, from 0, anticlockwise",
}

Variables = Mapping[str, tuple[tuple[str, ...], Any]]


@dataclass(frozen=True, eq=False)
class Labelled:
    """Arrays with named dimensions, and what a stored file says of itself."""

    variables: Variables
    attributes: dict[str, Any]

    @classmethod
    def of(cls, kind: str, variables: Variables, hull: Hull | None, **notes: Any) -> Labelled:
        """Add the header for data of this kind. Notes other than text are written as JSON."""
        header: dict[str, Any] = {
            "vectomo_kind": kind,
            "format_version": _lowest_version(kind, variables),
            "vectomo_version": __version__,
        }
        if hull is not None:
            header["domain"] = str(hull.domain) if isinstance(hull.domain, Ellipse) else "custom"
            header["arcs_degrees"] = json.dumps(hull.degrees)
        for name, note in notes.items():
            header[name] = note if isinstance(note, str) else json.dumps(note, default=_plain)
        return cls(variables, header)

    @property
    def coordinates(self) -> list[str]:
        """The variables that say where and when the others were taken."""
        return [name for name in _COORDINATES if name in self.variables]

    def to_xarray(self) -> xarray.Dataset:
        """Return a dataset in which each variable has its meaning as `long_name`."""
        import xarray  # slow to import, and not needed for computing

        described = {
            name: (dims, values, {"long_name": MEANINGS[name]})
            for name, (dims, values) in self.variables.items()
        }
        return xarray.Dataset(described, attrs=self.attributes).set_coords(self.coordinates)


def _lowest_version(kind: str, variables: Variables) -> int:
    without_I1 = kind == "rays" and ("I1" not in variables or np.isnan(variables["I1"][1]).all())
    return 2 if without_I1 or _NEW_IN_FORMAT_2 & variables.keys() else 1


def _plain(value: object) -> object:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)
