"""Puts each row's instant together from the columns of date and time that a file has."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo._types import Reals
from vectomo.errors import InputError, warn
from vectomo.io.interpret import calendars, numeric_times
from vectomo.io.interpret.dates import full_year
from vectomo.io.interpret.labels import distinct_texts
from vectomo.io.interpret.numeric_times import DAY, from_parts, from_seconds
from vectomo.io.interpret.times import as_instants, zone_of
from vectomo.io.interpret.zones import to_utc, zone_in_name, zone_in_title
from vectomo.io.read.file_arrays import FileArrays

_SECONDS_IN = {"hour": 3600, "minute": 60, "second": 1, "millisecond": 1e-3}
_DUMMY_DATES = np.datetime64("1905")  # spreadsheets put a time of day on a date before this


@dataclass
class Instants:
    """Time stamps or numbers, with the roles that they were made of."""

    values: NDArray[Any]
    roles: list[str] = field(default_factory=list)
    #: The unit of numbers, if it is known.
    unit: str | None = None
    #: Whether they are seconds since midnight, on days that the file does not tell.
    is_clock: bool = False
    #: Whether they are stamps that state no zone of their own.
    is_local: bool = False


def instants_of(file: FileArrays) -> Instants | None:
    """Return the instants from `frame`, or else from the columns of date and time."""
    instants = _put_together(file)
    if instants and instants.is_local and np.any((zones := _zones(file, instants.roles)) != ""):
        stamps = to_utc(instants.values, np.broadcast_to(zones, instants.values.shape))
        return Instants(stamps, [*instants.roles, "time_zone"])
    return instants


def _put_together(file: FileArrays) -> Instants | None:
    if "frame" in file.arrays:
        return _column(file, "frame")
    date = _date(file)
    time = _column(file, "time") if "time" in file.arrays else None
    if date and time and not (time.values.dtype.kind == "M" and np.any(time.values > _DUMMY_DATES)):
        time = _date_and_time(file, date, time)
    elif (
        time and time.values.dtype.kind in "fiu" and not time.is_clock and time.unit in (None, "s")
    ):
        seconds = numeric_times.clocks_about_midnight(time.values)
        time = time if seconds is None else Instants(seconds, time.roles, "s", is_clock=True)
    instants = _with_smaller_parts(file, time or date)
    return instants or (_column(file, "step") if "step" in file.arrays else None)


def _column(file: FileArrays, role: str) -> Instants:
    values, label = file.arrays[role], file.labels[role]
    if file.is_stored:
        return Instants(as_instants(values), [role])
    if values.dtype.kind == "U":
        read, first = as_instants(values, _name(file, role)), str(values[np.argmax(values != "")])
        if read.dtype.kind == "M":
            return Instants(read, [role], is_local=not zone_of(first))
        if ":" in first:
            return Instants(read, [role], "s", is_clock=True)
        values = read
    if values.dtype.kind in "Mm":
        return Instants(values, [role], "s" if values.dtype.kind == "m" else None)
    stamps = calendars.decoded(values, label.unit, label.calendar)
    if stamps is not None:
        return Instants(stamps, [role])
    if calendars.is_cf_time(label.unit):
        warn(f"{label.text} is in {label.unit}, which give no ordinary dates, and stays a number.")
        return Instants(values, [role])
    stamps = numeric_times.spelt_dates(values, 12 if role in ("frame", "step") else 8)
    if stamps is not None:
        return Instants(stamps, [role], is_local=True)
    if (stamps := numeric_times.counted_dates(values, label)) is not None:
        return Instants(stamps, [role], is_local="date" in label.key)
    if role == "date" and (short := numeric_times.short_dates(values)) is not None:
        return Instants(as_instants(short, _name(file, role)), [role], is_local=True)
    unit = file.stated_units(role).get(role)
    if not unit and (seconds := numeric_times.stated_clocks(values, label)) is not None:
        return Instants(seconds, [role], "s", is_clock=True)
    return Instants(values, [role], unit)


def _date(file: FileArrays) -> Instants | None:
    if "date" in file.arrays:
        return _column(file, "date")
    parts = {role: _numbers(file, role) for role in ("year", "month", "day", "day_of_year")}
    year, month, day, day_of_year = parts.values()
    roles = [role for role, values in parts.items() if values is not None]
    if year is None or (day_of_year is None and (month is None or day is None)):
        days = day if day_of_year is None else day_of_year
        return None if days is None or "month" in roles else Instants(days, roles[-1:], "d")
    year = full_year(year)
    if month is not None and day is not None:
        if (dates := from_parts(year, month, day)) is None:
            raise InputError("its columns of year, month and day give a date that does not exist.")
        return Instants(dates, roles, is_local=True)
    assert day_of_year is not None
    dates = from_seconds(DAY * (day_of_year - 1), from_parts(year, *np.ones((2, 1))))
    return Instants(dates, roles, is_local=True)


def _date_and_time(file: FileArrays, date: Instants, time: Instants) -> Instants:
    roles, days = [*date.roles, *time.roles], date.values
    if time.values.dtype.kind == "M":
        seconds = (time.values - time.values.astype("datetime64[D]")) / np.timedelta64(1, "s")
    elif time.values.dtype.kind == "m":
        seconds = time.values / np.timedelta64(1, "s")
    elif time.is_clock:
        seconds = time.values
    elif np.unique(days).size == 1 and np.nanmin(time.values) < 10**4 and not time.unit:
        return time  # one day's numbers need no unit to be in order
    else:
        seconds = numeric_times.stated_clocks(time.values, file.labels["time"])
        if seconds is None:
            seconds = numeric_times.guessed_clocks(time.values, file.labels["time"])
        if seconds is None or np.nanmax(seconds) > DAY:
            return time  # it runs on from day to day
    if days.dtype.kind != "M":  # the days of a record, counted
        return Instants(DAY * (days - np.nanmin(days)) + seconds, roles, "s")
    return Instants(from_seconds(seconds, days.astype("datetime64[D]")), roles, is_local=True)


def _with_smaller_parts(file: FileArrays, whole: Instants | None) -> Instants | None:
    """Add columns of hours, minutes and so on, from the first that the instants do not yet hold."""
    for role, size in _SECONDS_IN.items():
        part = _numbers(file, role)
        if part is None:
            continue
        if whole is None:
            if role != "millisecond" and file.labels[role].key != "min":  # it may be a minimum
                whole = Instants(
                    part * size, [role], "s", role == "hour" and "minute" in file.arrays
                )
            continue
        roles, larger = [*whole.roles, role], {"hour": DAY, "millisecond": 1}.get(role, 60 * size)
        if role == "hour" and np.nanmax(part) > 24 and "minute" not in file.arrays:
            clocks = numeric_times.spelt_clocks(100 * part)
            part = part if clocks is None else clocks / size
        if np.nanmax(part) * size > larger or (role == "minute" and "hour" not in whole.roles):
            continue
        if whole.values.dtype.kind == "M":
            clock = (whole.values - whole.values.astype("datetime64[D]")) / np.timedelta64(1, "s")
            if not np.any(clock % larger > 0):
                whole = replace(whole, values=from_seconds(part * size, whole.values), roles=roles)
        elif whole.unit in ("s", "d"):
            seconds = whole.values * (DAY if whole.unit == "d" else 1)
            if not np.any(seconds % larger > 0):
                whole = replace(whole, values=seconds + part * size, roles=roles, unit="s")
    return whole


def _numbers(file: FileArrays, role: str) -> Reals | None:
    values = file.arrays.get(role)
    return values.astype(float) if values is not None and values.dtype.kind in "fiu" else None


def _name(file: FileArrays, role: str) -> str:
    """Return a column's name, with any unit that the row below it states."""
    label = file.labels[role]
    return label.text if label.unit in label.text else f"{label.text} ({label.unit})"


def _zones(file: FileArrays, roles: list[str]) -> NDArray[Any]:
    """Return the zone of each row, or the one that these columns state in their names."""
    if "time_zone" in file.arrays:
        zones, which = np.unique(file.arrays["time_zone"], return_inverse=True)
        return np.array([_as_zone(zone) for zone in zones.tolist()])[which]
    clock = file.arrays[roles[-1]]
    if len(roles) > 1 and clock.dtype.kind == "U":  # as in 12:00:00 CEST, beside a date
        texts, which = distinct_texts(clock)
        if any(own := [zone_of(text) for text in texts]):
            return np.array(own)[which]
    return np.array(stated_zone(file, roles))


def stated_zone(file: FileArrays, roles: Sequence[str]) -> str:
    """Return the zone that the names of these columns state, or else the file's title."""
    names = [_name(file, role) for role in roles if role in file.arrays]
    return max(map(zone_in_name, names), default="") or zone_in_title(file.title)


def _as_zone(cell: str | float) -> str:
    if isinstance(cell, str) or np.isnan(cell):
        return cell if isinstance(cell, str) else ""
    if abs(cell) >= 100:  # as in +0200
        return f"{cell:+05.0f}"
    return f"{'-' if cell < 0 else '+'}{int(abs(cell))}:{round(60 * (abs(cell) % 1)):02}"
