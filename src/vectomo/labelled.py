"""The self-describing form of the library's data: named arrays with a format version."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from vectomo import cf
from vectomo._version import __version__
from vectomo.components import SAMPLED
from vectomo.geometry.domains import Ellipse
from vectomo.geometry.hull import Hull
from vectomo.projection import Projection

if TYPE_CHECKING:
    import xarray

#: The newest version of the stored format. A file states the lowest version that can hold it.
FORMAT_VERSION = 3
_NEW_IN_FORMAT_2 = {"offset", "x_start", "frame", "speed", "layout"}
_NEW_IN_FORMAT_3 = {"I2", "sigma2", "z_start", "f11", "a1", "lon"}
_NOTES_OF_FORMAT_3 = ("grid_step", "changes", "radial_length")
_COORDINATES = (
    *("x", "y", "lon", "lat", "angle", "offset"),
    *("x_start", "y_start", "x_end", "y_end", "frame"),
)
_TITLES = {"field": "Field recovered by tomography"}

Variables = Mapping[str, tuple[tuple[str, ...], Any]]


@dataclass(frozen=True, eq=False)
class Labelled:
    """Arrays with named dimensions, and what a stored file says of itself."""

    variables: Variables
    attributes: dict[str, Any]
    #: The provenance or the details, which state the units and the projection.
    facts: Mapping[str, Any]

    @classmethod
    def of(cls, kind: str, variables: Variables, hull: Hull | None, **notes: Any) -> Labelled:
        """Add the header for data of this kind. Notes other than text are written as JSON."""
        facts = notes.get("provenance") or notes.get("details") or {}
        header: dict[str, Any] = {
            "vectomo_kind": kind,
            "format_version": _lowest_version(kind, variables, facts),
            "vectomo_version": __version__,
        }
        if hull is not None:
            header["domain"] = str(hull.domain) if isinstance(hull.domain, Ellipse) else "custom"
            header["arcs_degrees"] = json.dumps(hull.degrees)
        for name, note in notes.items():
            header[name] = note if isinstance(note, str) else json.dumps(note, default=_plain)
        return cls(variables, header, facts)

    @property
    def coordinates(self) -> list[str]:
        """The variables that say where and when the others were taken."""
        return [name for name in _COORDINATES if name in self.variables]

    @property
    def global_attributes(self) -> dict[str, Any]:
        """The header, and what the CF conventions ask of a file."""
        kind = self.attributes["vectomo_kind"]
        title = _TITLES.get(kind, f"Measurements along {kind}")
        conventional = {"Conventions": cf.CONVENTIONS, "title": title, "history": "made by vectomo"}
        return conventional | self.attributes

    def described(self) -> dict[str, tuple[tuple[str, ...], Any, dict[str, Any]]]:
        """Return each variable's dimensions, values and attributes, and any grid mapping."""
        mapping = cf.grid_mapping(self.facts) if "lon" in self.variables else None
        described: dict[str, Any] = {}
        for name, (dims, values) in self.variables.items():
            attributes = cf.attributes_of(name, self.variables, self.facts)
            if values.dtype.kind == "M":
                attributes.pop("units", None)  # those of the counts are the writer's choice
                attributes |= {"standard_name": "time", "units_metadata": "leap_seconds: none"}
            if dims == (name,) and values.dtype.kind == "M":
                attributes["axis"] = "T"
            elif dims == (name,) and name in ("x", "y") and "units" in attributes:
                attributes["axis"] = name.upper()  # CF asks an axis for its unit
                attributes.setdefault("standard_name", f"projection_{name}_coordinate")
            if mapping and name in SAMPLED:
                attributes["grid_mapping"] = cf.GRID_MAPPING
            described[name] = dims, values, attributes
        if mapping:
            described[cf.GRID_MAPPING] = (), np.array(0, np.int32), mapping
        return described

    def to_xarray(self) -> xarray.Dataset:
        """Return a dataset that follows the CF conventions."""
        import xarray  # slow to import, and not needed for computing

        dataset = xarray.Dataset(self.described(), attrs=self.global_attributes)
        return dataset.set_coords(self.coordinates)


def _lowest_version(kind: str, variables: Variables, facts: Mapping[str, Any]) -> int:
    if (
        _NEW_IN_FORMAT_3 & variables.keys()
        or any(facts.get(note) for note in _NOTES_OF_FORMAT_3)
        or (kind == "field" and "f1" not in variables)
        or (kind == "paths" and Projection.of(facts))
    ):
        return 3
    without_I1 = kind == "rays" and ("I1" not in variables or np.isnan(variables["I1"][1]).all())
    return 2 if without_I1 or _NEW_IN_FORMAT_2 & variables.keys() else 1


def _plain(value: object) -> object:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)
