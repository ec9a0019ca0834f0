"""What each stored variable says of itself, by the CF conventions."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from vectomo import components
from vectomo.projection import Projection
from vectomo.units import DEGREE, stated_units

CONVENTIONS = "CF-1.11"
GRID_MAPPING = "crs"

MEANINGS = {
    "x": "x coordinate",
    "y": "y coordinate",
    "angle": "direction of the ray, in radians anticlockwise from +x",
    "offset": "signed distance of the line from the origin, -x sin(angle) + y cos(angle)",
    "I0": "zeroth moment ray transform",
    "I1": "first moment ray transform, t = 0 nearest the coordinate origin",
    "I2": "second moment ray transform, t = 0 nearest the coordinate origin",
    "sigma0": "standard deviation of I0",
    "sigma1": "standard deviation of I1",
    "sigma2": "standard deviation of I2",
    "lon": "longitude",
    "lat": "latitude",
    "z_start": "height of the path's start",
    "z_end": "height of the path's end",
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
_LONGITUDE = {"standard_name": "longitude", "units": "degrees_east"}
_LATITUDE = {"standard_name": "latitude", "units": "degrees_north"}
# A standard name states the medium, which only some files tell.
_STANDARD_NAMES = {
    "sea surface": {
        "f1": "surface_eastward_sea_water_velocity",
        "f2": "surface_northward_sea_water_velocity",
    }
}


def attributes_of(name: str, present: Collection[str], notes: Mapping[str, Any]) -> dict[str, str]:
    """Describe a variable. `notes` are a provenance or a result's details."""
    units, on_earth = stated_units(notes), "lon" in present
    attributes = {"long_name": meaning_of(name, on_earth, bool(notes.get("changes")))}
    if unit := units.get("x" if name in ("layout", "vertex_x", "vertex_y") else name):
        attributes["units"] = unit
    if name in ("lon", "lat"):
        attributes |= _LONGITUDE if name == "lon" else _LATITUDE
        if units.get("x") == DEGREE:  # x and y bear the standard names, and only one pair may
            attributes = {"long_name": attributes["long_name"], "units": DEGREE}
    elif name in ("x", "y") and on_earth and unit != DEGREE:
        attributes["standard_name"] = f"projection_{name}_coordinate"
    elif name in ("x", "y") and on_earth:
        attributes |= _LONGITUDE if name == "x" else _LATITUDE
    elif name in components.SAMPLED:
        component = name.removesuffix("_std")
        standard = _STANDARD_NAMES.get(str(notes.get("medium")), {}).get(component)
        if standard and unit and on_earth and not notes.get("changes"):
            attributes["standard_name"] = standard + " standard_error" * (name != component)
        if f"{name}_std" in present:
            attributes["ancillary_variables"] = f"{name}_std"
    return attributes


def grid_mapping(notes: Mapping[str, Any]) -> dict[str, Any]:
    """Describe the coordinates of a result on the Earth: projected ones, or degrees."""
    import pyproj  # slow to import, and most data are not geographic

    projection = Projection.of(notes)
    system = pyproj.CRS("EPSG:4326") if projection is None else projection.system
    attributes: dict[str, Any] = system.to_cf("WKT1_GDAL")
    return attributes


def meaning_of(name: str, on_earth: bool, are_changes: bool) -> str:
    """Return a variable's long name."""
    meaning = MEANINGS[name]
    if name in components.SAMPLED and on_earth:
        meaning = meaning.replace("x component", "eastward component", 1)
        meaning = meaning.replace("y component", "northward component", 1)
    is_change = are_changes and name in components.SAMPLED and not name.endswith("_std")
    return meaning + ", less its mean over time" * is_change
