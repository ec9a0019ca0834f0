"""Reads time stamps as people and loggers write them, and writes them as ISO 8601."""

import re
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo.errors import InputError, errors_prefixed_with
from vectomo.io.interpret.dates import parse_dates
from vectomo.io.interpret.labels import distinct_texts
from vectomo.io.interpret.zones import split_zone, to_utc

_MERIDIEM = r"(?: ?([AP])\.?M\b\.?)?"
_CLOCK = re.compile(rf"(?<![\d+])(\d+):(\d\d?)(?::(\d\d?)(?:[.,:](\d*))?)?{_MERIDIEM}", re.I)
# After a whole date, a time of day needs no colons: 20240517T1230, 2024-05-17_12-30-00.
_BARE_CLOCK = re.compile(
    r"(?:\d{8}|\d{4}[-./]\d\d[-./]\d\d|\d\d[-./]\d\d[-./]\d{4})[T _-]"
    rf"(\d\d)(?:[-._h]?(\d\d)(?:[-._]?(\d\d)(?:[.,](\d*))?)?)?(?![\d:]){_MERIDIEM}"
)
_DATE = re.compile(r"\d{4}[-./]\d\d?[-./]\d\d?|\d\d?([-./ ])(\d\d?|[A-Za-z]{3,9})\1(\d\d){1,2}")
_SECOND = 10**9  # nanoseconds
_DAY = 86_400 * _SECOND
# datetime64[ns] holds these, and NumPy wraps other years round without an error.
_FIRST, _LAST = np.datetime64("1678"), np.datetime64("2262")


def as_instants(frames: NDArray[Any], name: str = "") -> NDArray[Any]:
    """Convert frames that a file holds as text to numbers or time stamps."""
    if frames.dtype.kind != "U":
        return frames
    try:
        return np.where(frames == "", "nan", frames).astype(float)
    except ValueError:
        with errors_prefixed_with(name or "frame"):
            return parse_time_stamps(frames, name)


def parse_time_stamps(texts: NDArray[Any], name: str = "") -> NDArray[Any]:
    """Convert text to datetime64 in UTC. Times of day without a date become seconds.

    Empty text is a missing value. The column's `name` may state the order of day, month and year.
    """
    distinct, which = distinct_texts(texts)
    parts = [_parts(text.strip()) for text in distinct]
    known = np.array([bool(text.strip()) for text in distinct], bool)
    clocks = np.array([clock for _, clock, _ in parts], np.int64)
    if not any(day for day, _, _ in parts) and np.all(clocks >= 0):
        return np.where(known, clocks / _SECOND, np.nan)[which]
    dates = parse_dates({day: None for day, _, _ in parts if day}, name)
    for text, (day, clock, _) in zip(distinct, parts, strict=True):
        if text.strip() and not (day in dates and 0 <= clock < _DAY + 3600 * _SECOND):
            raise InputError(
                f"{text[:40]!r} is neither a number nor a time stamp such as "
                "2024-05-17T12:30:00. Correct it."
            )
    numbered = {day: np.datetime64(date) for day, date in dates.items()}
    days = finest(np.array([numbered.get(day) for day, _, _ in parts], "datetime64[D]"))
    local = days + clocks.astype("m8[ns]").astype(days.dtype.str.replace("M", "m"))
    return to_utc(local, np.array([zone for _, _, zone in parts], str))[which]


def zone_of(text: str) -> str:
    """Return the zone that a time stamp states, if any."""
    return _parts(text.strip())[2]


def looks_like(text: str) -> str | None:
    """Return "time" for a text with a time of day, "date" for a date alone, or else None."""
    if _CLOCK.search(text) or _BARE_CLOCK.match(text):
        day, clock, _ = _parts(text)
        return "time" if clock >= 0 and (not day or len(re.findall(r"\d", day)) > 2) else None
    return "date" if _DATE.fullmatch(text) else None


def finest(stamps: NDArray[Any]) -> NDArray[Any]:
    """Return stamps in nanoseconds or, if their years do not allow that, in microseconds."""
    years = stamps.astype("datetime64[Y]")
    fits = not np.any((years < _FIRST) | (years >= _LAST))
    return stamps.astype("datetime64[ns]" if fits else "datetime64[us]")


def format_time_stamps(stamps: NDArray[Any]) -> NDArray[Any]:
    """Return ISO 8601 text with as many decimals as the stamps need, and none for a missing one."""
    text = np.datetime_as_string(stamps, unit=coarsest_unit(stamps))
    return np.where(np.isnat(stamps), "", text)


def coarsest_unit(stamps: NDArray[Any]) -> Any:
    """Return the coarsest of s, ms, us and ns that holds all the stamps exactly."""
    known = stamps[~np.isnat(stamps)]
    exact = (u for u in ("s", "ms", "us") if np.all(known.astype(f"datetime64[{u}]") == known))
    return next(exact, "ns")


def _parts(text: str) -> tuple[str, int, str]:
    """Return the date, the nanoseconds since its midnight (-1 if impossible) and the zone."""
    text = re.sub(r"^(\d{4}):(\d\d):(\d\d) ", r"\1-\2-\3 ", text) if text[4:5] == ":" else text
    clock = _BARE_CLOCK.match(text) or _CLOCK.search(text)
    if clock is None:
        day, zone = _date_and_zone("", text) if text[-1:].isalpha() else (text, "")
        return day, 0, zone
    hours, minutes, seconds = (int(part or 0) for part in clock.group(1, 2, 3))
    hours = hours % 12 + 12 * (clock[5] in "Pp") if clock[5] else hours
    fraction = int((clock[4] or "")[:9].ljust(9, "0"))
    elapsed = (3600 * hours + 60 * minutes + seconds) * _SECOND + fraction
    day, zone = _date_and_zone(text[: clock.start(1)], text[clock.end() :])
    if day.endswith(("day", "days")) and (count := re.fullmatch(r"(\d+) days?", day)):
        day, elapsed = "", elapsed + int(count[1]) * _DAY  # a duration, as Python writes it
    return day, elapsed if minutes < 60 and seconds <= 60 and elapsed < 2**63 else -1, zone


@lru_cache(maxsize=1024)
def _date_and_zone(before: str, after: str) -> tuple[str, str]:
    zone, rest = split_zone(after)
    return f"{re.sub(r'(?<=[0-9])[T:]$', '', before)} {rest}".strip(" ,;_-()"), zone
