"""Reads time stamps as people and spreadsheets write them, and writes them as ISO 8601."""

import re
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo.errors import InputError, errors_prefixed_with
from vectomo.io.interpret.labels import distinct_texts

_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?Z?)?")
_CLOCK = re.compile(r"(\d+):(\d\d)(?::(\d\d(?:\.\d*)?))?(?: ?([AP])M)?", re.I)
_YEAR_LAST = re.compile(r"(\d\d?)([./-])(\d\d?)\2(\d{4}|\d\d)(?!\d)")
_DECIMAL_COMMA = re.compile(r"(?<=:\d\d),(?=\d)")
_MONTHS = 12
_YEARS = (1678, 2261)  # that datetime64[ns] can hold; NumPy wraps others round without an error


def as_instants(frames: NDArray[Any]) -> NDArray[Any]:
    """Convert frames that a file holds as text to numbers or time stamps."""
    if frames.dtype.kind != "U":
        return frames
    try:
        return np.where(frames == "", "nan", frames).astype(float)
    except ValueError:
        with errors_prefixed_with("frame"):
            return parse_time_stamps(frames)


def parse_time_stamps(texts: NDArray[Any]) -> NDArray[Any]:
    """Convert text to datetime64[ns] in UTC. Times of day without a date become seconds.

    Empty text is a missing value. A date such as 01/02/2024 is read only if another one in the
    array shows whether the day or the month comes first.
    """
    distinct, which = distinct_texts(texts)
    cleaned = [_DECIMAL_COMMA.sub(".", text.strip()) for text in distinct]
    if all(_CLOCK.fullmatch(text) for text in cleaned if text):
        return np.array([_seconds(text) for text in cleaned])[which]
    return _stamps(_with_year_first(cleaned))[which]


def format_time_stamps(stamps: NDArray[Any]) -> NDArray[Any]:
    """Return ISO 8601 text with as many decimals as the stamps need, and none for a missing one."""
    text = np.datetime_as_string(stamps, unit=coarsest_unit(stamps))
    return np.where(np.isnat(stamps), "", text)


def coarsest_unit(stamps: NDArray[Any]) -> Any:
    """Return the coarsest of s, ms, us and ns that holds all the stamps exactly."""
    known = stamps[~np.isnat(stamps)]
    exact = (u for u in ("s", "ms", "us") if np.all(known.astype(f"datetime64[{u}]") == known))
    return next(exact, "ns")


def _seconds(text: str) -> float:
    clock = _CLOCK.fullmatch(text)
    if clock is None:
        return np.nan
    hours = int(clock[1]) % 12 + 12 * (clock[4] in "Pp") if clock[4] else int(clock[1])
    return 3600 * hours + 60 * int(clock[2]) + float(clock[3] or 0)


def _with_year_first(texts: list[str]) -> list[str]:
    dates = [date for text in texts if (date := _YEAR_LAST.match(text))]
    if not dates:
        return texts
    day_first = any(date[2] == "." or int(date[1]) > _MONTHS for date in dates)
    month_first = any(int(date[3]) > _MONTHS for date in dates)
    if day_first == month_first and any(int(date[1]) != int(date[3]) for date in dates):
        raise InputError(
            f"the date {dates[0][0]} is ambiguous: the day or the month may come first. "
            "Write time stamps as 2024-05-17T12:30:00."
        )

    def reordered(date: re.Match[str]) -> str:
        day, month = (date[1], date[3]) if day_first else (date[3], date[1])
        year = date[4] if len(date[4]) == 4 else f"20{date[4]}"
        return f"{year}-{month:0>2}-{day:0>2}"

    return [_YEAR_LAST.sub(reordered, t, 1) if _YEAR_LAST.match(t) else t for t in texts]


def _stamps(texts: list[str]) -> NDArray[Any]:
    stamps = np.full(len(texts), np.datetime64("NaT"), "datetime64[ns]")
    for k, text in enumerate(texts):
        try:
            if _ISO.fullmatch(text) and _YEARS[0] <= int(text[:4]) <= _YEARS[1]:
                stamps[k] = np.datetime64(text.removesuffix("Z"))
            elif text:
                stamps[k] = _unusual_stamp(text)
        except (ValueError, OverflowError):
            raise InputError(
                f"{text[:40]!r} is neither a number nor a time stamp such as "
                "2024-05-17T12:30:00. Correct it."
            ) from None
    return stamps


def _unusual_stamp(text: str) -> Any:
    import pandas  # slow to import, and not needed for plain ISO 8601

    if not re.search(r"\d{4}|\d[- ][A-Za-z]{3}[- ]\d", text):  # pandas would supply the year
        raise ValueError(text)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return pandas.Timestamp(text).as_unit("ns").to_datetime64()
