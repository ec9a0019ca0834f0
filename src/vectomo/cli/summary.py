"""Short descriptions of what was read and chosen."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from vectomo.fields.gridded import GriddedField
from vectomo.fields.measures import rms
from vectomo.geometry.hull import Hull
from vectomo.measurement.rays import Rays, complete, hull_of, sensors_of
from vectomo.reconstruction import Reconstruction

_PERCENTAGES = ("noise", "residual")


def describe(data: Rays | Reconstruction | GriddedField) -> str:
    if isinstance(data, Rays):
        facts = _of_rays(data)
    elif isinstance(data, Reconstruction):
        facts = _of_result(data)
    else:
        facts = _of_field(data)
    return "\n".join(f"  {name.replace('_', ' '):<21}{text}" for name, text in facts.items())


def _of_rays(rays: Rays) -> dict[str, str]:
    usable = complete(rays)
    facts = {"rays": f"{len(rays):,}"}
    if not usable.all():
        facts["with empty values"] = f"{len(rays) - usable.sum():,}"
    if usable.any():
        kept = rays if usable.all() else rays[usable]
        facts["sensors"] = f"{sensors_of(kept)[0].size:,}"
        facts["rms of I0, I1"] = _text([rms(kept.I0), rms(kept.I1)])
    if rays.sigma0 is not None or rays.sigma1 is not None:
        facts["weights"] = "from the stated standard deviations"
    return facts | _of_hull(hull_of(rays)) | _of_notes(rays.provenance)


def _of_result(result: Reconstruction) -> dict[str, str]:
    inside = np.isfinite(result.f1)
    facts = {"method": result.method, **_of_notes(result.details)}
    facts["points"] = f"{inside.size:,}, of which {inside.sum():,} in the hull"
    if inside.any():
        facts["rms of f1, f2"] = _text([rms(v[inside]) for v in (result.f1, result.f2)])
        if result.f1_std is not None and result.f2_std is not None:
            facts["rms of their std"] = _text(
                [rms(v[inside]) for v in (result.f1_std, result.f2_std)]
            )
    return facts if result._hull is None else facts | _of_hull(result._hull)


def _of_field(field: GriddedField) -> dict[str, str]:
    return {
        "grid": f"{field.x.size} x {field.y.size}",
        "x range": _text(field.x[[0, -1]].tolist()),
        "y range": _text(field.y[[0, -1]].tolist()),
        "invalid vectors": f"{(~field.valid).sum():,} of {field.valid.size:,}",
        "rms of u, v": _text([rms(v[field.valid]) for v in (field.u, field.v)]),
    }


def _of_hull(hull: Hull) -> dict[str, str]:
    arcs = ", ".join("{:g} to {:g}".format(*np.round(arc, 2) + 0.0) for arc in hull.degrees)
    return {"domain": str(hull.domain), "arc (degrees)": arcs}


def _of_notes(notes: Mapping[str, Any]) -> dict[str, str]:
    return {name: _text(value, name in _PERCENTAGES) for name, value in notes.items()}


def _text(value: object, percentage: bool = False) -> str:
    if isinstance(value, list):
        return ", ".join(_text(item, percentage) for item in value)
    if isinstance(value, float):
        return f"{100 * value:.3g}%" if percentage else f"{value:.4g}"
    return f"{value:,}" if isinstance(value, int) else str(value)
