"""What a result says that other rays or paths would measure."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from vectomo._types import Named
from vectomo.errors import InputError, warn
from vectomo.measurement.paths import ENDS, Paths, ends_of, measured_of
from vectomo.measurement.rays import Rays, moments_of
from vectomo.projection import Projection
from vectomo.units import result_units

if TYPE_CHECKING:
    from vectomo.reconstruction import Reconstruction

Data = TypeVar("Data", Rays, Paths)
#: For each measured column of rays, that of its standard deviation. Paths have `sigma`.
RAY_SIGMAS = {"I0": "sigma0", "I1": "sigma1", "I2": "sigma2"}
#: Methods that fit no model of the measurements and their noise.
EXPLICIT_METHODS = ("bukhgeim", "hilbert")


def predicted(result: Reconstruction, model: Any, data: Data) -> Data:
    """Return the data with the model's predictions in place of the measurements."""
    require_predictor(result.method)
    if result.details.get("changes"):
        raise InputError(
            "a result of changes lacks the record's mean, so it predicts no measurement. "
            "Reconstruct without `changes`."
        )
    kind = Rays if result.layout is None else Paths
    if not isinstance(data, kind):
        raise InputError(
            f"this result is from {kind.__name__.lower()}, so it predicts {kind.__name__}, "
            f"not {type(data).__name__}."
        )
    _check_units(result, data)
    if isinstance(data, Rays):
        return with_values(data, *model.predict(data))
    _check_paths(result, data)
    answer = with_values(data, *model.predict(_on_the_map_of(result.details, data)))
    if result.frame is not None and data.frame is not None:
        lacking = np.isfinite(data.frame) & ~np.isin(data.frame, result.frame)
        if count := np.sum(lacking & np.isnan(measured_of(answer)[1])):
            warn(f"{count:,} rows are in frames that the result lacks, and are NaN.")
    return answer


def require_predictor(method: str) -> None:
    """Refuse a method that cannot say how far a prediction may miss."""
    if method in EXPLICIT_METHODS:
        raise InputError(
            f"{method} fits no model of the measurements, so it cannot predict them. Use spectral."
        )


def measured_columns(data: Rays | Paths) -> Named:
    """Return the measured values by name: the moments of rays, or the one column of paths."""
    return moments_of(data) if isinstance(data, Rays) else dict([measured_of(data)])


def sigma_name(data: Rays | Paths, column: str) -> str:
    """Return the name of a measured column's standard deviation."""
    return RAY_SIGMAS[column] if isinstance(data, Rays) else "sigma"


def with_values(data: Data, values: Named, deviations: Named) -> Data:
    """Return the data with other measured values and standard deviations."""
    columns: dict[str, Any] = {}
    for name in values:
        known = np.isfinite(values[name] + deviations[name])
        if name == "travel_time":
            known &= values[name] > 0
        columns[name] = np.where(known, values[name], np.nan)
        # A standard deviation must be positive, even that of a field which is exactly zero.
        positive = np.maximum(deviations[name], np.sqrt(np.finfo(float).tiny))
        columns[sigma_name(data, name)] = np.where(known, positive, np.nan)
    return replace(data, **columns)


def _check_units(result: Reconstruction, data: Rays | Paths) -> None:
    own = result.units
    for name, unit in result_units(data.provenance, own).items():
        if unit != own[name]:
            raise InputError(
                f"the result has {name} in {own[name]}, but these data imply {unit}. "
                "Convert them to the units of the data that were fitted."
            )


def _check_paths(result: Reconstruction, paths: Paths) -> None:
    fitted, given = "I0" if result.speed is None else "travel_time", measured_of(paths)[0]
    if given != fitted:
        raise InputError(f"this result predicts {fitted}, but these paths hold {given}.")
    own, other = (
        "no frames" if frame is None else "time stamps" if frame.dtype.kind == "M" else "numbers"
        for frame in (result.frame, paths.frame)
    )
    if own != other:
        raise InputError(
            f"the paths need frames of the result's kind: it has {own}, and they have {other}."
        )


def _on_the_map_of(details: Mapping[str, Any], paths: Paths) -> Paths:
    """Return the paths on a result's plane. Each record is projected about its own middle."""
    own, other = Projection.of(details), Projection.of(paths.provenance)
    if own == other:
        return paths
    if own is None:
        raise InputError("these paths were projected from degrees, but the result's were not.")
    start, end = (z if other is None else own.forward(*other.inverse(z)) for z in ends_of(paths))
    ends: dict[str, Any] = dict(
        zip(ENDS, (start.real, start.imag, end.real, end.imag), strict=True)
    )
    notes = {**paths.provenance, "projection_origin": list(own.origin)}
    return replace(paths, **ends, provenance=notes)
