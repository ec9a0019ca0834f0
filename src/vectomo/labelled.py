"""The self-describing form of the library's data: named arrays with a format version."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from vectomo._version import __version__
from vectomo.geometry.domains import Ellipse
from vectomo.geometry.hull import Hull

if TYPE_CHECKING:
    import xarray

FORMAT_VERSION = 1

MEANINGS = {
    "x": "x coordinate",
    "y": "y coordinate",
    "angle": "direction of the ray, in radians anticlockwise from +x",
    "I0": "zeroth moment ray transform",
    "I1": "first moment ray transform, t = 0 nearest the coordinate origin",
    "sigma0": "standard deviation of I0",
    "sigma1": "standard deviation of I1",
    "f1": "x component of the field",
    "f2": "y component of the field",
    "f1_std": "standard deviation of f1",
    "f2_std": "standard deviation of f2",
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
    def of(cls, kind: str, variables: Variables, hull: Hull | None, **notes: Any) -> "Labelled":
        """Notes other than text are written as JSON."""
        header: dict[str, Any] = {
            "vectomo_kind": kind,
            "format_version": FORMAT_VERSION,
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
        return [name for name in ("x", "y", "angle") if name in self.variables]

    def to_xarray(self) -> "xarray.Dataset":
        import xarray  # slow to import, and not needed for computing

        described = {
            name: (dims, values, {"long_name": MEANINGS[name]})
            for name, (dims, values) in self.variables.items()
        }
        return xarray.Dataset(described, attrs=self.attributes).set_coords(self.coordinates)


def _plain(value: object) -> object:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)
