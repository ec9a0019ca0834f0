"""Short descriptions of what was read, chosen and found."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo.components import GROUPS
from vectomo.fields.gridded import GriddedField
from vectomo.fields.measures import rms
from vectomo.geometry.hull import Hull
from vectomo.io.read.selection import as_text
from vectomo.measurement import paths as path_data
from vectomo.measurement.paths import Paths
from vectomo.measurement.rays import Rays, hull_of, moments_of, sensors_of, usable_values
from vectomo.reconstruction import Reconstruction, columns_of, samples_of

_PERCENTAGES = ("noise", "residual", "potential_share")
_LABELS = {"values": "used of I0, I1"}
_NAME_WIDTH = 20
_LISTED_ITEMS = 6  # a longer list is counted; the file holds it whole


def describe(data: Rays | Paths | Reconstruction | GriddedField, with_domain: bool = True) -> str:
    """Return one indented line per fact."""
    if isinstance(data, Rays):
        facts = _of_rays(data)
    elif isinstance(data, Paths):
        facts = _of_paths(data)
    elif isinstance(data, Reconstruction):
        facts = _of_result(data) | (_of_hull(data.hull) if with_domain and data.hull else {})
    else:
        facts = _of_field(data)
    return "\n".join(f"  {name:<{_NAME_WIDTH}} {text}" for name, text in facts.items())


def _of_rays(rays: Rays) -> dict[str, str]:
    moments, present = moments_of(rays), usable_values(rays)
    usable = present.any(axis=0)
    facts = {"rays": f"{len(rays):,}" + ("" if rays.offset is None else ", by angle and offset")}
    if not usable.all():
        facts["with empty values"] = f"{len(rays) - usable.sum():,}"
    if np.any(present != usable):
        counts = "; ".join(f"{has.sum():,}" for has in present)
        facts[", ".join(f"with {name}" for name in moments)] = counts
    if rays.offset is not None:
        for name, values in (("angles", rays.angle), ("offsets", rays.offset)):
            facts[name] = _distinct(values)
    elif usable.any():
        facts["sensors"] = f"{sensors_of(rays if usable.all() else rays[usable])[0].size:,}"
    sizes = {name: v[has] for (name, v), has in zip(moments.items(), present, strict=True)}
    if sizes := {name: values for name, values in sizes.items() if values.size}:
        facts[f"rms of {', '.join(sizes)}"] = _text([rms(values) for values in sizes.values()])
    if any(sigma is not None for sigma in (rays.sigma0, rays.sigma1, rays.sigma2)):
        facts["weights"] = "from the stated standard deviations"
    return _of_notes(rays.provenance, facts | _of_hull(hull_of(rays)))


def _of_paths(paths: Paths) -> dict[str, str]:
    usable = path_data.complete(paths)
    facts = {"rows": f"{len(paths):,}"}
    if not usable.all():
        facts["with empty values"] = f"{len(paths) - usable.sum():,}"
    if usable.any():
        kept = paths if usable.all() else paths[usable]
        name, values = path_data.measured_of(kept)
        start, end = path_data.ends_of(kept)
        facts["paths"] = f"{len(path_data.distinct_paths(kept)[0]):,}"
        facts["sources, receivers"] = f"{np.unique(start).size:,}; {np.unique(end).size:,}"
        if kept.frame is not None:
            facts["frames"] = _distinct(kept.frame)
        facts["x range"] = _range(np.append(start.real, end.real))
        facts["y range"] = _range(np.append(start.imag, end.imag))
        facts["lengths"] = _range(np.abs(end - start), digits=4)
        facts[name] = _range(values, digits=4)
        if kept.travel_time is not None:
            facts["length / time"] = f"{np.median(np.abs(end - start) / values):.4g} (median)"
    if paths.sigma is not None:
        facts["weights"] = "from the stated standard deviations"
    return _of_notes(paths.provenance, facts)


def _of_result(result: Reconstruction) -> dict[str, str]:
    facts = _of_notes(result.details, {"method": result.method})
    if result.frame is not None:
        facts["frames"] = _distinct(result.frame)
    inside = np.isfinite(next(iter(samples_of(result).values())))
    facts["points"] = f"{result.x.size:,}"
    if result.frame is None and (result.hull is not None or not inside.all()):
        facts["points"] += f", of which {inside.sum():,} in the hull"
    columns = columns_of(result) if inside.any() else {}
    for names in (names for names in GROUPS.values() if names[0] in columns):
        if len(names) == 1:
            facts[f"range of {names[0]}"] = _range(columns[names[0]][inside], digits=5)
            continue
        facts[f"rms of {', '.join(names)}"] = _text([rms(columns[n][inside]) for n in names])
        if deviations := [rms(columns[f"{n}_std"][inside]) for n in names if f"{n}_std" in columns]:
            facts["rms of their std"] = _text(deviations)
    return facts


def _of_field(field: GriddedField) -> dict[str, str]:
    facts = {
        "grid": f"{field.x.size} x {field.y.size}",
        "x range": _range(field.x),
        "y range": _range(field.y),
        "invalid vectors": f"{(~field.valid).sum():,} of {field.valid.size:,}",
        "rms of u, v": _text([rms(v[field.valid]) for v in (field.u, field.v)]),
    }
    return _of_notes({} if field.origin is None else {"projection_origin": field.origin}, facts)


def _of_hull(hull: Hull) -> dict[str, str]:
    ends = np.round(hull.degrees, 2)
    ends -= 360 * (ends[:, :1] // 360)  # a start that was rounded to 360 is shown as 0
    arcs = ", ".join("{:g} to {:g}".format(*arc) for arc in ends + 0.0)
    return {"domain": str(hull.domain), "arc (degrees)": arcs}


def _of_notes(notes: Mapping[str, Any], facts: dict[str, str]) -> dict[str, str]:
    """Return the facts, and after them the notes that they do not already state."""
    lines = dict(facts)
    for name, value in notes.items():
        if name == "projection_origin" and np.shape(value) == (2,):
            lines["origin (lon, lat)"] = "{:.9g}, {:.9g}; x and y are metres from it".format(*value)
        else:
            label = _LABELS.get(name, name.replace("_", " "))
            lines.setdefault(label, _text(value, name in _PERCENTAGES))
    return lines


def _distinct(values: NDArray[Any]) -> str:
    distinct = np.unique(values[np.isfinite(values)])
    if not distinct.size:
        return "none"
    return f"{distinct.size:,}, from {as_text(distinct[0])} to {as_text(distinct[-1])}"


def _range(values: NDArray[Any], digits: int = 9) -> str:
    """Nine digits show centimetres in map coordinates."""
    return f"{values.min():.{digits}g} to {values.max():.{digits}g}"


def _text(value: object, percentage: bool = False) -> str:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or (isinstance(value, Mapping | list | tuple) and not value):
        return "none"
    if isinstance(value, Mapping | list | tuple):
        is_nested = isinstance(value, Mapping) and any(
            isinstance(item, Mapping | list) for item in value.values()
        )
        if is_nested:  # as the findings are; the warnings describe them
            return ", ".join(str(key).replace("_", " ") for key in value)
        if len(value) > _LISTED_ITEMS:
            return f"{len(value):,} entries"
        if isinstance(value, Mapping):
            return ", ".join(f"{key} {_text(item)}" for key, item in value.items())
        items = [_text(item, percentage) for item in value]
        return ("; " if any("," in item for item in items) else ", ").join(items)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{100 * value:.3g}%" if percentage else f"{value:.4g}"
    return f"{value:,}" if isinstance(value, int) else str(value)
