"""Reads dates and times of day that a logger has written as numbers."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo._types import Reals
from vectomo.errors import warn
from vectomo.io.interpret.labels import Label
from vectomo.io.interpret.times import finest
from vectomo.io.interpret.units import TIME, parse_unit

DAY = 86_400  # seconds
_YEARS = (1900, 2100)  # in which a long number is believed to spell a date
# Programs count days from these. Each is believed for the years 1970 to 2100.
_DAY_COUNTS = {"spreadsheet": -25_569, "MATLAB": -719_529, "Julian": -2_440_587.5}
_MODIFIED_JULIAN = -40_587
_UNIX_DAYS = (0, 47_482)
_RECENT_SERIALS = (36_526, 54_789)  # the years 2000 to 2049 in a spreadsheet
_UNIX_SECONDS = (1e8, 4.1e9)


def from_seconds(seconds: Reals, since: NDArray[Any] | None = None) -> NDArray[Any]:
    """Return the stamps at so many seconds after others, or after the start of 1970."""
    start = np.datetime64("1970", "us") if since is None else since.astype("datetime64[us]")
    return finest(start + np.rint(seconds * 1e6).astype("timedelta64[us]"))


def from_parts(year: Reals, month: Reals, day: Reals) -> NDArray[Any] | None:
    """Return dates, or None if one of them does not exist. A day may have a fraction."""
    months = (12.0 * (year - 1970) + month - 1).astype("timedelta64[M]") + np.datetime64("1970-01")
    dates = from_seconds(DAY * (day - 1.0), months)
    wrong = (dates.astype("datetime64[M]") != months) | (month < 1) | (month > 12)
    return None if np.any(wrong & ~np.isnat(dates)) else dates


def spelt_dates(numbers: NDArray[Any], shortest: int) -> NDArray[Any] | None:
    """Read 20240517, 202405171230 or 20240517123000.5, if it has at least so many digits."""
    known = numbers[np.isfinite(numbers)]
    for digits in (d for d in (8, 10, 12, 14, 17) if d >= shortest and known.size):
        scale = 10 ** (digits - 8)
        date, clock = np.divmod(numbers, scale)
        if np.all((known >= _YEARS[0] * 10**4 * scale) & (known < _YEARS[1] * 10**4 * scale)):
            seconds = spelt_clocks(clock * 10.0 ** (14 - digits)) if digits > 8 else DAY * clock
            dates = from_parts(date // 10**4, date // 100 % 100, date % 100)
            return None if dates is None or seconds is None else from_seconds(seconds, dates)
    return None


def short_dates(numbers: NDArray[Any]) -> NDArray[Any] | None:
    """Return 240517 as the text 24/05/17, if all the numbers may be such dates."""
    distinct, which = np.unique(numbers, return_inverse=True)
    months = distinct // 100 % 100
    if not np.all((distinct % 1 == 0) & (distinct > 10**4) & (distinct < 10**6) & (months > 0)):
        return None
    texts = [f"{n // 10**4:02}/{n // 100 % 100:02}/{n % 100:02}" for n in distinct.astype(int)]
    return np.array(texts)[which] if months.max() <= 31 else None


def spelt_clocks(hhmmss: Reals) -> Reals | None:
    """Return the seconds since midnight, or None if a number is no time of day."""
    hours, minutes, seconds = hhmmss // 10**4, hhmmss // 100 % 100, hhmmss % 100
    impossible = (hhmmss < 0) | (hours > 24) | (minutes >= 60) | (seconds >= 61)
    return None if impossible.any() else 3600.0 * hours + 60 * minutes + seconds


def counted_dates(numbers: NDArray[Any], label: Label) -> NDArray[Any] | None:
    """Read the days of a spreadsheet, MATLAB or an astronomer, or the seconds of Unix."""
    ends = np.array([np.nanmin(numbers), np.nanmax(numbers)], float)
    name = f"{label.key} {label.unit}".lower()
    for per_second in (1, 1e3, 1e6, 1e9) if re.search("unix|epoch|posix", name) else ():
        if _within(ends / per_second, _UNIX_SECONDS):
            return from_seconds(numbers / per_second)
    if re.search("date|jd|serial", name) and not label.unit:
        for start in [_MODIFIED_JULIAN] if "mjd" in name else _DAY_COUNTS.values():
            if _within(ends + start, _UNIX_DAYS):
                return from_seconds(np.round(DAY * (numbers + start), 3))  # as far as a float goes
    if label.key == "timestamp" and not label.unit and _within(ends, _RECENT_SERIALS):
        warn(
            f"The numbers in {label.text!r} were taken to be a spreadsheet's dates. If they are "
            "not, state their unit, as in 'timestamp (s)'."
        )
        return counted_dates(numbers, Label("date", "date"))
    return None


def stated_clocks(numbers: NDArray[Any], label: Label) -> Reals | None:
    """Return seconds, if the column's name states a unit or a form such as HHMM."""
    if form := re.search(r"hhmm(ss)?|hourminute", f"{label.key} {label.unit}".lower()):
        return spelt_clocks(numbers * (1.0 if form[1] else 100.0))
    unit = parse_unit(label.unit)
    return numbers * float(unit.size) if unit and unit.powers == TIME else None


def clocks_about_midnight(numbers: NDArray[Any]) -> Reals | None:
    """Return seconds, if the numbers lie at both ends of a day, as HHMMSS or as seconds."""
    for seconds in (spelt_clocks(numbers), 1.0 * numbers):
        if seconds is not None:
            early, late = (
                (seconds >= 0) & (seconds < 3600),
                (seconds > DAY - 3600) & (seconds <= DAY),
            )
            if early.any() and late[0] and np.all(early | late | np.isnan(seconds)):
                return seconds
    return None


def guessed_clocks(numbers: NDArray[Any], label: Label) -> Reals | None:
    """Return the seconds since midnight of numbers beside a date, and say how they were read."""
    largest = np.nanmax(numbers)
    readings = {
        "fractions of a day": DAY * numbers if 0 < largest < 1 else None,
        "hours": 3600.0 * numbers if largest <= 24 else None,
        "HHMM": spelt_clocks(100.0 * numbers) if not np.any(numbers % 1 > 0) else None,
        "HHMMSS": spelt_clocks(numbers),
        "seconds": 1.0 * numbers if largest <= DAY else None,
    }
    for form, seconds in readings.items():
        if seconds is not None:
            warn(
                f"The numbers in {label.text!r} were taken to be the time of day in {form}. To "
                "state that, name the column as in 'time (HHMMSS)' or 'time (s)'."
            )
            return np.round(seconds, 3 if largest < 1 else 6)
    return None


def _within(values: Reals, limits: tuple[float, float]) -> bool:
    return bool(np.all((limits[0] <= values) & (values <= limits[1])))
