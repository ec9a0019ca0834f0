"""Size limits and checks of options, applied before any memory is taken."""

from __future__ import annotations

import math
from numbers import Integral, Real

from vectomo.errors import InputError

# The least sizes are those that still determine a fit. The largest ones keep the arrays of a run
# within a few gigabytes, or its time within minutes.
MIN_RAYS = 50
MIN_FAN = 16  # for hilbert: sensors, and rays from each
MAX_RAYS = 50_000_000
MIN_PATHS = 3  # a uniform flow and speed have three unknowns
MAX_PATHS = 1_000_000  # distinct ones
MAX_PATH_ROWS = 10_000_000  # paths x frames
MAX_RESULT_VALUES = 50_000_000  # points x frames
MAX_POINTS = 20_000_000
MAX_ARRAY_VALUES = 2 * MAX_RAYS  # half of a sensor-by-direction array is inward rays
MAX_TEXT_BYTES = 4 * 2**30
MIN_TRIANGLES = 20
MAX_TRIANGLES = 100_000
MAX_CHORD_NODES = 10_000
MAX_MODES = 4096
MAX_MODE_VALUES = 200_000_000  # modes x triangles
MAX_NEIGHBOUR_PAIRS = 50_000_000
MAX_DEGREE = 256
MAX_QUADRATURE_NODES = 4096
MAX_SEED = 2**63 - 1  # the largest that a file's 64-bit integers hold


def check_count(name: str, value: object, lowest: int, highest: int) -> int:
    """Return `value` if it is a whole number in range."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}.")
    if not lowest <= int(value) <= highest:
        raise InputError(f"{name} must be from {lowest:,} to {highest:,}, not {int(value):,}.")
    return int(value)


def check_size(what: str, size: int, limit: int) -> None:
    """Refuse a size that is past its documented limit."""
    if size > limit:
        raise InputError(f"{size:,} {what} are past the limit of {limit:,}. Use fewer.")


def check_number(name: str, value: object, *, allow_zero: bool = False) -> float:
    """Return `value` if it is a finite positive number."""
    if isinstance(value, Real):
        number = float(value)
        if math.isfinite(number) and (number > 0 or (allow_zero and number == 0)):
            return number
    wanted = "zero or a positive number" if allow_zero else "a positive number"
    raise InputError(f"{name} must be {wanted}, not {value!r}.")
