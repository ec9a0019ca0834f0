"""The kriging method, from paths to a result."""

import numpy as np
from numpy.typing import ArrayLike

from vectomo import limits
from vectomo._threads import serial_blas
from vectomo._types import Complexes, Progress, no_progress
from vectomo.errors import InputError
from vectomo.faults.findings import details_of, warnings_of
from vectomo.kriging import report
from vectomo.kriging.data.record import Record
from vectomo.kriging.data.sensors import groups_of
from vectomo.kriging.instrument.robust_fit import RobustFit
from vectomo.kriging.model import KrigedField
from vectomo.kriging.prior.spectrum import Stated
from vectomo.kriging.warnings import data_warnings, layout_warnings
from vectomo.measurement.paths import Paths
from vectomo.reconstruction import Reconstruction, from_model

# The default points: so many per path of a frame, within bounds. Few paths resolve little.
_POINTS_PER_PATH, _FEWEST_POINTS, _MOST_POINTS = 8, 400, 2000
_STEEPEST_DECAY = 50  # a steeper spectrum is a single band


def reconstruct(
    paths: Paths,
    points: Complexes | None = None,
    progress: Progress = no_progress,
    *,
    divergence_free: bool = False,
    robust: bool = True,
    noise: ArrayLike | None = None,
    amplitude: float | None = None,
    decay: float | None = None,
    scale: float | None = None,
    potential_share: float | None = None,
    cycle: float | None = None,
) -> Reconstruction:
    """Recover the field, and from travel times the speed. See `vectomo.reconstruct`."""
    stated = _checked(divergence_free, noise, amplitude, decay, scale, potential_share)
    progress("arranging the paths", 0.0)
    record = Record.of(paths)
    if cycle is not None:
        _check_cycle(record, cycle)
    if points is None:
        points = record.region.lattice(_default_count(record))
    size = points.size * record.frame_count
    limits.check_size("values (points times frames)", size, limits.MAX_RESULT_VALUES)

    with serial_blas():
        result = RobustFit(record, groups_of(paths, record), stated, robust, cycle, progress)
        findings = report.findings_of(result)
        field = KrigedField(result.fit, result.correction.scale_deviation)
    progress("finding the error bars", 0.8)
    details = report.details(result, len(paths))
    if robust:
        details["faults"] = details_of(findings)
    warnings = [
        *warnings_of(findings),
        *data_warnings(result, details, stated),
        *layout_warnings(result, details, stated),
    ]
    used = np.bincount(record.path, result.correction.weights) > 0
    return from_model(
        field,
        None,
        points,
        "kriging",
        details,
        warnings,
        frame=record.frames,
        layout=record.layout[used],
        residuals=report.residuals(result, findings),
    )


def _default_count(record: Record) -> int:
    wanted = _POINTS_PER_PATH * record.rows.size / record.frame_count
    if record.frame_count == 1:
        wanted = _MOST_POINTS
    room = limits.MAX_RESULT_VALUES // (2 * record.frame_count)
    return max(1, min(int(np.clip(wanted, _FEWEST_POINTS, _MOST_POINTS)), room))


def _checked(
    divergence_free: bool,
    noise: ArrayLike | None,
    amplitude: float | None,
    decay: float | None,
    scale: float | None,
    share: float | None,
) -> Stated:
    level = None
    if noise is not None:
        if np.size(noise) != 1:
            raise InputError(f"paths take one noise level, not {noise!r}.")
        level = limits.check_number("noise", np.ravel(noise).tolist()[0], allow_zero=True)
        if level > 1:
            raise InputError(f"noise levels are fractions, not {level:g}: write 0.06 for 6%.")
    for name, value in (("amplitude", amplitude), ("decay", decay), ("scale", scale)):
        if value is not None:
            limits.check_number(name, value)
    if decay is not None and not 1 < decay <= _STEEPEST_DECAY:
        raise InputError(
            f"decay must be above 1, for a finite variance, and at most {_STEEPEST_DECAY}, not "
            f"{decay:g}. It is 5/3 in turbulence."
        )
    if share is not None and limits.check_number("potential_share", share, allow_zero=True) > 1:
        raise InputError(f"potential_share must be from 0 to 1, not {share:g}.")
    if divergence_free and share:
        raise InputError("divergence_free means a potential_share of 0. Give only one of them.")
    return Stated(amplitude, scale, decay, 0.0 if divergence_free else share, level)


def _check_cycle(record: Record, cycle: float) -> None:
    if record.speed is None:
        raise InputError("cycle applies to travel times, but these paths hold I0.")
    typical = float(np.median(record.measured))
    if limits.check_number("cycle", cycle) > typical:
        raise InputError(
            f"the cycle, {cycle:g}, is longer than the typical travel time, {typical:g}. "
            "Give it in the unit of the times."
        )
