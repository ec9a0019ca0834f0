"""Decodes times of the CF conventions, such as 'hours since 1950-01-01', in any calendar."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo.errors import InputError
from vectomo.io.interpret.times import finest, parse_time_stamps
from vectomo.io.interpret.units import TIME, parse_unit

_SINCE = re.compile(r"\s*(\w+) +(?:since|after|from|ref) +(\S.*?)\s*", re.I)
# UDUNITS lets a zone's offset go without its sign, and any field without its leading zero.
_EPOCH = re.compile(
    r"(-?\d{1,4})-(\d\d?)-(\d\d?)(?:[T ]+(\d\d?)(?::(\d\d?)(?::(\d\d?(?:\.\d*)?))?)?)? *(.*)"
)
_REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian", "julian", "utc", "tai")
_UNIX_DAY = 2_440_588  # the Julian day number of 1970-01-01
_LONGEST = 3e11  # seconds: ten thousand years


def is_cf_time(units: str) -> bool:
    """Return whether a unit counts from a date."""
    return bool(re.search(r"\w +since +-?\d", units, re.I))


def decoded(counts: NDArray[Any], units: str, calendar: str = "") -> NDArray[Any] | None:
    """Return time stamps in UTC, or None if they have no dates in the Gregorian calendar.

    A model's calendar keeps its dates: its 1 March is 1 March, whatever its February was.
    """
    calendar = calendar.lower() or "standard"
    if (parsed := _parsed(units, calendar)) is None:
        return None
    step, epoch, extra = parsed
    missing = np.ma.getmaskarray(counts) | ~np.isfinite(np.asarray(counts))
    counts = np.where(missing, 0, np.asarray(counts))
    if np.abs(counts.astype(float)).max(initial=0) * step > _LONGEST:
        return None
    whole = np.floor(counts).astype(np.int64) if counts.dtype.kind == "f" else counts.astype(int)
    if step < 1:
        seconds, rest = np.divmod(whole, round(1 / step))
    else:
        seconds, rest = whole * round(step), 0 * whole
    digits = 9 if step <= 1e-6 else 6  # in a float of longer units, the rest is only noise
    ticks = np.rint(((rest + (counts - whole)) * step + extra) * 10**digits).astype(np.int64)
    carried, ticks = np.divmod(ticks, 10**digits)
    days, seconds = np.divmod(seconds + carried, 86_400)
    if (dates := _dates(days, epoch, calendar)) is None:
        return None
    stamps = finest(np.where(missing, np.datetime64("NaT"), dates + seconds.astype("m8[s]")))
    fraction = ticks.astype("m8[ns]" if digits == 9 else "m8[us]")
    return np.asarray(stamps + fraction.astype(stamps.dtype.str.replace("M", "m")))


def encoded(text: str, units: str, calendar: str) -> float | None:
    """Return the count that stands for a date such as 2000-02-30, if the calendar has it."""
    start, date = _parsed(units, calendar), _parsed(f"days since {text}", calendar)
    if start is None or date is None:
        return None
    return float(((date[1] - start[1]).total_seconds() + date[2] - start[2]) / start[0])


def _parsed(units: str, calendar: str) -> tuple[float, Any, float] | None:
    """Return the seconds of one count, the epoch's day, and its seconds after midnight UTC."""
    if (since := _SINCE.fullmatch(units)) is None:
        return None
    import cftime

    unit = parse_unit(since[1])
    step = unit.size if unit and unit.powers == TIME else None
    if calendar == "360_day" and since[1].lower().startswith("month"):
        step = 30 * 86_400
    try:
        epoch = _EPOCH.fullmatch(since[2]) or _EPOCH.fullmatch(
            str(parse_time_stamps(np.array([since[2]]))[0])
        )
        if step is None or epoch is None:
            return None
        zone = f"+{epoch[7]}" if epoch[7][:1].isdigit() else epoch[7]
        behind = parse_time_stamps(np.array([f"1970-01-01 00:00 {zone}"]))[0].astype(float) / 1e9
        extra = np.dot([float(part or 0) for part in epoch.group(4, 5, 6)], [3600, 60, 1]) + behind
        year, month, day = map(int, epoch.group(1, 2, 3))
        with _quietly():
            known = "standard" if calendar in ("utc", "tai") else calendar
            zero = True if year == 0 else None
            return (
                step,
                cftime.datetime(year, month, day, calendar=known, has_year_zero=zero),
                extra,
            )
    except (InputError, ValueError):
        return None


def _dates(days: NDArray[Any], epoch: Any, calendar: str) -> NDArray[Any] | None:
    if calendar in _REAL_CALENDARS:
        return np.asarray(days + epoch.toordinal() - _UNIX_DAY).astype("datetime64[D]")
    import cftime

    distinct, which = np.unique(days, return_inverse=True)
    with _quietly():
        dates = cftime.num2date(distinct, f"days since {epoch.isoformat()}", calendar)
    try:
        texts = [f"{date.year:04}-{date.month:02}-{date.day:02}" for date in dates]
        return np.array(texts, "datetime64[D]")[which].reshape(np.shape(days))
    except ValueError:  # such as 30 February
        return None


@contextmanager
def _quietly() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of years before 1, which CF advises against
        yield
