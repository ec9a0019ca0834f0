"""The kriging method, from paths to a result."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from vectomo import limits
from vectomo._threads import serial_blas
from vectomo._types import Complexes, Progress, no_progress
from vectomo.faults.findings import details_of, warnings_of
from vectomo.kriging import report
from vectomo.kriging.data.record import Record
from vectomo.kriging.instrument.robust_fit import RobustFit
from vectomo.kriging.meter import part_of, rising
from vectomo.kriging.model import KrigedField
from vectomo.kriging.options import Options, checked_statements
from vectomo.kriging.warnings import data_warnings, impossible_warnings, layout_warnings
from vectomo.measurement.paths import Paths
from vectomo.reconstruction import Reconstruction, from_model

# The default points: so many per path of a frame, within bounds. Few paths resolve little.
_POINTS_PER_PATH, _FEWEST_POINTS, _MOST_POINTS = 8, 400, 2000
# One-way paths show a flow only if it lowers their left-out miss to this share. Less may be the
# work of anything else that depends on the direction, such as layers that bend the rays.
_CLEAR_FLOW = 0.6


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
    no_flow: bool = False,
    anisotropic: bool = False,
    independent_frames: bool = False,
    changes: bool = False,
) -> Reconstruction:
    """Recover the field, and from travel times the speed. See `vectomo.reconstruct`."""
    stated = checked_statements(divergence_free, noise, amplitude, decay, scale, potential_share)
    options = Options(stated, robust, cycle, no_flow, anisotropic, independent_frames, changes)
    progress = rising(progress)
    progress("arranging the paths", 0.0)
    record = Record.of(paths, flow=not no_flow, join_stamps=not independent_frames)
    options.check(record)
    if points is None:
        points = record.region.lattice(_default_count(record))
    size = points.size * record.clock.sweep.size
    limits.check_size("values (points times frames)", size, limits.MAX_RESULT_VALUES)

    with serial_blas():
        doubtful = record.one_way and not no_flow
        result = RobustFit(record, options, part_of(progress, 0.02, 0.5 if doubtful else 0.8))
        at_rest = _at_rest(result, part_of(progress, 0.5, 0.8)) if doubtful else None
        field = KrigedField(result, changes, at_rest)
        findings = report.findings_of(result, field.estimates)
    details = report.details(result, len(paths))
    if robust:
        details["faults"] = details_of(findings)
    warnings = [
        *warnings_of(findings),
        *data_warnings(result, details),
        *layout_warnings(result, details, at_rest is not None),
    ]
    used = np.bincount(record.path, result.correction.weights) > 0
    field.progress = part_of(progress, 0.8, 1)
    sampled = from_model(
        field,
        None,
        points,
        "kriging",
        details,
        warnings,
        frame=record.clock.stamps,
        layout=record.layout[used],
        residuals=report.residuals(result, findings),
    )
    field.progress = no_progress
    return replace(sampled, warnings=(*impossible_warnings(field), *sampled.warnings))


def _at_rest(result: RobustFit, progress: Progress) -> KrigedField | None:
    """Fit the corrected times without a flow, unless that is clearly worse."""
    stated = replace(result.options.stated, amplitude=None, potential_share=None)
    other = result.refitted(
        replace(result.options, stated=stated, no_flow=True), 1 / _CLEAR_FLOW, progress
    )
    return None if other is None else KrigedField(other, result.options.changes)


def _default_count(record: Record) -> int:
    wanted = _POINTS_PER_PATH * record.rows.size / record.frame_count
    if record.frame_count == 1:
        wanted = _MOST_POINTS
    room = limits.MAX_RESULT_VALUES // (2 * record.clock.sweep.size)
    return max(1, min(int(np.clip(wanted, _FEWEST_POINTS, _MOST_POINTS)), room))
