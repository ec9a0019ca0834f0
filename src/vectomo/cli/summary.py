"""Short descriptions of what was read, chosen and found."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo.cli.notes import in_unit, text_of, with_notes
from vectomo.components import GROUPS, quantities_in
from vectomo.fields.gridded import GriddedField, GriddedTensor
from vectomo.fields.measures import rms
from vectomo.geometry.hull import Hull
from vectomo.io.interpret.times import format_time_stamps
from vectomo.io.read.selection import as_text
from vectomo.measurement import paths as path_data
from vectomo.measurement.paths import Paths
from vectomo.measurement.rays import Rays, hull_of, moments_of, sensors_of, usable_values
from vectomo.reconstruction import Reconstruction, samples_of
from vectomo.units import field_unit, length_unit, stated_units

_NAME_WIDTH = 20


def describe(
    data: Rays | Paths | Reconstruction | GriddedField | GriddedTensor, with_domain: bool = True
) -> str:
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
        facts[f"rms of {', '.join(sizes)}"] = text_of([rms(values) for values in sizes.values()])
    if any(sigma is not None for sigma in (rays.sigma0, rays.sigma1, rays.sigma2)):
        facts["weights"] = "from the stated standard deviations"
    return with_notes(facts | _of_hull(hull_of(rays)), rays.provenance)


def _of_paths(paths: Paths) -> dict[str, str]:
    usable, are_radials = path_data.complete(paths), "radial_length" in paths.provenance
    facts = {"radials" if are_radials else "rows": f"{len(paths):,}"}
    if not usable.all():
        facts["with empty values"] = f"{len(paths) - usable.sum():,}"
    if usable.any():
        facts |= _of_rows(paths if usable.all() else paths[usable], are_radials)
    if paths.sigma is not None:
        facts["weights"] = "from the stated standard deviations"
    return with_notes(facts, paths.provenance)


def _of_rows(paths: Paths, are_radials: bool) -> dict[str, str]:
    (name, values), (start, end) = path_data.measured_of(paths), path_data.ends_of(paths)
    length, speed = length_unit(paths.provenance), field_unit(paths.provenance)
    units, lengths = stated_units(paths.provenance), path_data.lengths_of(paths)[0]
    facts = {"places" if are_radials else "paths": f"{len(path_data.distinct_paths(paths)[0]):,}"}
    if not are_radials:
        facts["sources, receivers"] = f"{np.unique(start).size:,}; {np.unique(end).size:,}"
    if paths.frame is not None:
        facts["frames"] = in_unit(_distinct(paths.frame), units.get("frame"))
    ends = (start + end) / 2 if are_radials else np.append(start, end)
    facts["x range"] = in_unit(_range(ends.real), length)
    facts["y range"] = in_unit(_range(ends.imag), length)
    if are_radials:
        return facts | {"radial velocity": in_unit(_range(values / lengths, digits=4), speed)}
    if paths.z_start is not None and paths.z_end is not None:
        facts["heights"] = in_unit(_range(np.append(paths.z_start, paths.z_end)), length)
    facts["lengths"] = in_unit(_range(lengths, digits=4), length)
    facts[name] = in_unit(_range(values, digits=4), units.get(name))
    if paths.travel_time is not None:
        facts["length / time"] = in_unit(f"{np.median(lengths / values):.4g}", speed) + " (median)"
    return facts


def _of_result(result: Reconstruction) -> dict[str, str]:
    facts, units = with_notes({"method": result.method}, result.details), result.units
    if result.frame is not None:
        facts["frames"] = in_unit(_distinct(result.frame), units.get("frame"))
    samples = samples_of(result)
    inside = np.isfinite(next(iter(samples.values())))
    facts["points"] = f"{result.x.size:,}"
    if "grid_step" in result.details:
        facts["points"] += " ({} x {})".format(*result.x.shape[::-1])
    if result.frame is None and (result.hull is not None or not inside.all()):
        facts["points"] += f", of which {inside.sum():,} in the hull"
    for quantity in quantities_in(samples) if inside.any() else ():
        names, unit = quantity.names, units.get(quantity.names[0])
        values = [samples[name][inside] for name in names]
        if len(names) == 1:
            facts[f"range of {names[0]}"] = in_unit(_range(values[0], digits=5), unit)
        else:
            facts[f"rms of {', '.join(names)}"] = in_unit(text_of([*map(rms, values)]), unit)
        if bars := [rms(samples[name][inside]) for name in quantity.std_names if name in samples]:
            is_first = "rms of their std" not in facts and len(names) > 1
            label = "rms of their std" if is_first else f"std of {', '.join(names)}"
            facts[label] = in_unit(text_of(bars), unit) + " (rms)" * (not is_first)
    return facts


def _of_field(field: GriddedField | GriddedTensor) -> dict[str, str]:
    is_tensor = isinstance(field, GriddedTensor)
    kind, names = ("tensors", GROUPS["tensor"]) if is_tensor else ("vectors", ("u", "v"))
    facts = {
        "grid": f"{field.x.size} x {field.y.size}",
        "x range": _range(field.x),
        "y range": _range(field.y),
        f"invalid {kind}": f"{(~field.valid).sum():,} of {field.valid.size:,}",
        f"rms of {', '.join(names)}": text_of([rms(getattr(field, n)[field.valid]) for n in names]),
    }
    return with_notes(facts, {} if field.origin is None else {"projection_origin": field.origin})


def _of_hull(hull: Hull) -> dict[str, str]:
    ends = np.round(hull.degrees, 2)
    ends -= 360 * (ends[:, :1] // 360)  # a start that was rounded to 360 is shown as 0
    arcs = ", ".join("{:g} to {:g}".format(*arc) for arc in ends + 0.0)
    return {"domain": str(hull.domain), "arc (degrees)": arcs}


def _distinct(values: NDArray[Any]) -> str:
    distinct = np.unique(values[np.isfinite(values)])
    if not distinct.size:
        return "none"
    ends = distinct[[0, -1]]
    first, last = format_time_stamps(ends) if ends.dtype.kind == "M" else map(as_text, ends)
    return f"{distinct.size:,}, from {first} to {last}"


def _range(values: NDArray[Any], digits: int = 9) -> str:
    """Nine digits show centimetres in map coordinates."""
    return f"{values.min():.{digits}g} to {values.max():.{digits}g}"
