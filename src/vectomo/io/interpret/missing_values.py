"""Finds the numbers, such as -9999 or 1e30, that stand for missing values."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from vectomo._types import Mask, Reals
from vectomo.errors import warn
from vectomo.faults.outliers import obvious_sentinels
from vectomo.io.read.file_arrays import FileArrays

_SINGLE_PRECISION = 2e-7  # a marker stored in 32 bits differs from its decimal form by this much
_HUGE = 1e19  # 1e20, 1e30, NetCDF's 9.97e36 and the largest floats are all above this
_NINES = [float("9" * digits) / 10**point for digits in range(2, 11) for point in range(digits - 1)]
_USUAL = np.array(
    sorted(
        {*_NINES, 9.99, 9.999, 9.99e9, 9.999e9, 8888, 32767, 32768, 65535, 2**31 - 1, 2**31}
        | {10.0**power for power in range(6, 19)}
    )
)
# A usual marker is believed if it is this many times the size of all other values. Coordinates
# need more, since a sensor may well stand at 999.
_FAR_VALUE, _FAR_COORDINATE = 3, 30
# Among measured values it is also believed if it is this many times as frequent as any other.
_FREQUENT = 3
# Any other whole number must be at least this large, and this many times the size of the rest.
_LEAST_UNUSUAL, _FAR_UNUSUAL = 500, 100


def without_sentinels(
    file: FileArrays, values: Collection[str] = (), coordinates: Collection[str] = ()
) -> FileArrays:
    """Replace the stated markers by NaN, and also the usual ones, with a warning.

    A stated marker that is an ordinary coordinate, such as 0, leaves the coordinates alone.
    """
    arrays = dict(file.arrays)
    found: dict[str, dict[str, int]] = {}
    for role in (role for role in (*coordinates, *values) if role in arrays):
        is_value, column = role in values, arrays[role]
        for marker in file.request.missing:
            marked = _equal(column, marker)
            if is_value or _is_outside(marker, column[~marked & np.isfinite(column)]):
                column = np.where(marked, np.nan, column)
        for marker in () if file.is_stored else _markers_in(column, is_value):
            marked = _equal(column, marker)
            found.setdefault(_spelled(marker), {})[role] = int(marked.sum())
            column = np.where(marked, np.nan, column)
        arrays[role] = column
    for spelled, counts in found.items():
        where = " and ".join(f"{count:,} of {role}" for role, count in counts.items())
        warn(
            f"The value {spelled} looks like a marker, and was taken as missing in {where}. "
            f"State it with --missing {spelled}."
        )
    return replace(file, arrays=arrays)


def _markers_in(column: Reals, is_value: bool) -> list[float]:
    finite = column[np.isfinite(column)]
    large = finite[np.abs(finite) >= _USUAL[0] * (1 - _SINGLE_PRECISION)]
    sizes = np.abs(large)
    nearest = _USUAL[np.searchsorted(_USUAL[:-1], sizes * (1 - _SINGLE_PRECISION))]
    suspects = np.unique(large[_equal(sizes, nearest) | (sizes > _HUGE)])
    if is_value:
        suspects = np.union1d(suspects, _repeated_extremes(finite))
    others = finite[~np.isin(finite, suspects)] if suspects.size else suspects
    if not others.size or suspects.size > _USUAL.size:  # all of the data may be huge in their unit
        return []
    reach = (_FAR_VALUE if is_value else _FAR_COORDINATE) * np.abs(others).max()
    commonest = np.unique(others[others != 0], return_counts=True)[1].max(initial=1)
    return [
        marker
        for marker in suspects.tolist()
        if abs(marker) > reach > 0
        or abs(marker) > _HUGE > reach
        or (is_value and np.sum(finite == marker) >= _FREQUENT * commonest)
    ]


def _repeated_extremes(finite: Reals) -> list[float]:
    """Return markers of no usual form: large whole numbers that recur far outside the rest."""
    sizes = np.maximum(np.abs(finite), (_LEAST_UNUSUAL - 1) / _FAR_UNUSUAL)
    extremes = finite[obvious_sentinels(sizes, _FAR_UNUSUAL, most=1)]
    return np.unique(extremes).tolist() if extremes.size > 1 else []


def _equal(values: Reals, marker: Reals | float) -> Mask:
    with np.errstate(invalid="ignore", over="ignore"):
        return np.abs(values - marker) <= _SINGLE_PRECISION * np.abs(marker)


def _is_outside(marker: float, others: Reals) -> bool:
    """Return whether a marker is farther from the other values than they are from each other."""
    if not others.size:
        return False
    return max(others.min() - marker, marker - others.max()) > _FAR_VALUE * np.ptp(others)


def _spelled(marker: float) -> str:
    digits = 7 if abs(marker) > _HUGE or not marker.is_integer() else 10
    return re.sub(r"e\+0?", "e", f"{marker:.{digits}g}")
