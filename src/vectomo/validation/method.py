"""Leaves out parts of the data in turn, fits the rest, and scores the predictions."""

from __future__ import annotations

import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from vectomo import limits
from vectomo._types import Mask, Named, Progress, Reals, no_progress
from vectomo.errors import InputError, VectomoWarning, errors_prefixed_with, warn
from vectomo.measurement.paths import Paths, ends_of, lengths_of
from vectomo.measurement.rays import Rays, hull_of
from vectomo.methods import method_for, reconstruct
from vectomo.prediction import measured_columns, require_predictor, sigma_name
from vectomo.reconstruction import Reconstruction
from vectomo.units import field_unit, stated_units
from vectomo.validation.folds import Folds, are_radials, folds_of, usable_rows
from vectomo.validation.pairs import directed_paths
from vectomo.validation.scores import Scores, Validation
from vectomo.validation.uniform import responses, uniform_predictions
from vectomo.validation.verdicts import verdicts

_MOST_FOLDS = 1000


def validate(
    data: Rays | Paths,
    method: str | None = None,
    *,
    folds: int = 5,
    patch: float | None = None,
    progress: Progress = no_progress,
    **options: Any,
) -> Validation:
    """Find how well a method predicts measurements that it was not shown.

    Each part of the data is left out once, and the method is run afresh on the rest. Of paths,
    a part is whole pairs of sensors, in both directions and all frames. Of radials it is square
    patches, which differ from frame to frame. Of rays it is whole sensors, or whole views of a
    sinogram. The parts depend on the data alone, so that options can be compared.

    Parameters
    ----------
    data : Rays or Paths
        The measurements.
    method : {"spectral", "kriging"}, optional
        As for `reconstruct`.
    folds : int
        The number of parts. The method runs once for each, and once on all the data.
    patch : float, optional
        For radials, the side of a patch in the unit of the coordinates. By default a patch
        holds about ten radials of a frame.
    progress : callable, optional
        Called with the name of the stage and the fraction done.
    **options
        The method's options, as for `reconstruct`.

    Returns
    -------
    Validation
        The misses beside a uniform field's, the share inside the 95% band, and each prediction.

    Raises
    ------
    InputError
        If the data are too few to divide, or the method cannot predict measurements.

    Warns
    -----
    VectomoWarning
        For each entry of the validation's `warnings`.
    """
    if not isinstance(data, Rays | Paths):
        raise InputError(f"validate takes Rays or Paths, not {type(data).__name__}.")
    method = method_for(data, method)
    require_predictor(method)
    for name in options.keys() & {"at", "grid"}:
        raise InputError(f"validate makes no map, so it has no option {name}.")
    options.pop("changes", None)  # it alters what is shown of a fit, and not the fit
    parts = folds_of(data, limits.check_count("folds", folds, 2, _MOST_FOLDS), patch)
    count = parts.index.max() + 1

    def fit(shown: Rays | Paths, turn: int) -> Reconstruction:
        def tell(stage: str, fraction: float) -> None:
            progress(f"fit {turn + 1} of {count + 1}: {stage}", (turn + fraction) / (count + 1))

        return reconstruct(shown, method, at=_middle(data), progress=tell, **options)

    names = measured_columns(data)
    values, deviations = ({name: np.full(len(data), np.nan) for name in names} for _ in range(2))
    moved = 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", VectomoWarning)
        whole = fit(data, 0)
        for k in range(count):
            hidden = parts.index == k
            with errors_prefixed_with(f"with part {k + 1} of {count} left out"):
                result = fit(_without(data, hidden), k + 1)
            asked, shifted = _in_frames_of(result, data[hidden])
            answer, moved = result.predict(asked), moved + shifted
            for name in names:
                values[name][hidden] = getattr(answer, name)
                deviations[name][hidden] = getattr(answer, sigma_name(data, name))

    scores = _scores(data, whole, parts, values, deviations)
    messages = [*whole.warnings, *(text for item in scores.items() for text in verdicts(*item))]
    if moved:
        messages.append(
            f"{moved:,} rows were left out with their whole frame. They were predicted at the "
            "nearest other frame, which adds to their miss."
        )
    for message in messages:
        warn(message)
    details = whole.details
    return Validation(scores, data, parts.index, parts.description, method, details, (*messages,))


def _middle(data: Rays | Paths) -> tuple[list[float], list[float]]:
    """Return one point among the sensors: a fit needs some, and more would cost time."""
    if isinstance(data, Rays):
        middle = hull_of(data).outline().mean()
    else:
        middle = np.mean([ends[usable_rows(data)] for ends in ends_of(data)])
    return [middle.real], [middle.imag]


def _without(data: Rays | Paths, hidden: Mask) -> Rays | Paths:
    blanked: dict[str, Any] = {
        name: np.where(hidden, np.nan, values) for name, values in measured_columns(data).items()
    }
    return replace(data, **blanked)


def _in_frames_of(result: Reconstruction, asked: Any) -> tuple[Any, int]:
    """Move each row to the nearest frame that the result has, and count those that moved."""
    if result.frame is None:
        return asked, 0
    after = np.searchsorted(result.frame, asked.frame)
    early, late = (result.frame.take(k, mode="clip") for k in (after - 1, after))
    nearest = np.where(abs(asked.frame - early) < abs(late - asked.frame), early, late)
    return replace(asked, frame=nearest), int(np.sum(nearest != asked.frame))


def _scores(
    data: Rays | Paths, whole: Reconstruction, parts: Folds, values: Named, deviations: Named
) -> dict[str, Scores]:
    assert whole.residuals is not None
    usable, series, frame = parts.index >= 0, None, np.zeros(len(data), int)
    if isinstance(data, Paths) and data.frame is not None:
        frame, series = np.unique(data.frame, return_inverse=True)[1], np.zeros(len(data), int)
        series[usable] = directed_paths(data[usable], are_radials(data))
        series = series if frame[usable].any() else None
    found = {}
    for channel in whole.residuals.channels:
        name = column = channel.name
        measured = np.where(usable, _unslipped(measured_columns(data)[column], whole), np.nan)
        faulty = np.zeros(len(data), bool)
        faulty[channel.rows] = channel.suspect
        trusted = np.isfinite(measured) & ~faulty
        if not (scored := trusted & np.isfinite(values[column])).any():
            raise InputError(f"no value of {column} could be predicted from the other folds.")
        design = responses(data, column, has_flow=whole.f1 is not None)
        unit, per = stated_units(data.provenance).get(column), np.ones(1)
        if isinstance(data, Paths) and column == "I0" and are_radials(data):
            name, unit, per = "radial_velocity", field_unit(data.provenance), lengths_of(data)[0]
        own = measured / per, values[column] / per, deviations[column] / per
        rivals = (
            Scores(*own, uniform / per, scored, faulty, series, unit)
            for uniform in uniform_predictions(design, measured, trusted, parts.index, frame)
        )
        found[name] = min(rivals, key=lambda s: s.uniform_change_miss or s.uniform_miss)
    return found


def _unslipped(measured: Reals, whole: Reconstruction) -> Reals:
    slips = np.zeros(measured.size)
    slips[whole.details.get("slipped_rows", [])] = whole.details.get("slipped_times", [])
    return measured - slips
