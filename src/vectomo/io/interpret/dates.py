"""Reads calendar dates, whose day, month and year may come in any order."""

import datetime
import re
from collections.abc import Collection
from contextlib import suppress
from typing import Any

from vectomo.errors import InputError, warn

_NUMBERS = re.compile(r"(\d{1,4})([-./ ]) ?(\d\d?)\2 ?(\d{1,4})\.?")
_FORM = re.compile(r"(?i)(?<![a-z])(d+|m+|y+|t+|j+)\W?(d+|m+|t+)\W?(d+|y+|t+|j+)(?![a-z])")
_CENTURY_PIVOT = 69  # as in POSIX: a year of two digits is from 1969 to 2068
_MUCH_SHORTER = 10  # a record's dates lie together, so a reading this much shorter is the right one

Dates = dict[str, datetime.date]


def parse_dates(texts: Collection[str], name: str = "") -> Dates:
    """Return the date of each text that is one.

    The order of three numbers is that which the column's `name` states, as in 'dd/mm/yy', or else
    the one that all the texts allow.
    """
    numeric = {text: found for text in texts if (found := _NUMBERS.fullmatch(text))}
    short = {text: found for text, found in numeric.items() if len(found[1]) < 4}
    dates = _in_one_order(short, name) if short else {}
    for text in set(texts) - short.keys():
        with suppress(ValueError, OverflowError):
            dates[text] = _date(numeric[text], "ymd") if text in numeric else _in_words(text)
    return dates


def _in_one_order(texts: dict[str, re.Match[str]], name: str) -> Dates:
    first = next(iter(texts))
    has_dots = texts[first][2] == "."  # nobody writes the month first with dots
    orders = ["dmy", "ymd"] if has_dots else ["dmy", "mdy", "ymd"]
    if form := _FORM.search(name):
        stated = "".join(part[0] for part in form.groups()).lower()
        stated = stated.replace("t", "d").replace("j", "y")  # German: TT.MM.JJ
        orders = [stated] if sorted(stated) == list("dmy") else orders
    readings: dict[str, Dates] = {}
    for order in orders:
        with suppress(ValueError):
            dates = {text: _date(found, order) for text, found in texts.items()}
            readings |= {} if dates in readings.values() else {order: dates}
    if len(readings) < 2:
        return next(iter(readings.values()), {})
    spans = {order: (max(d.values()) - min(d.values())).days for order, d in readings.items()}
    close = [order for order in spans if spans[order] <= _MUCH_SHORTER * min(spans.values())]
    cure = "Write dates as 2024-05-17, or name the column as in 'date (dd/mm/yy)'."
    if readings.keys() >= {"dmy", "mdy"} and close != ["ymd"]:
        raise InputError(
            f"the date {first} is ambiguous: the day, the month or the year may come first. {cure}"
        )
    today = datetime.date.today()
    order = max(close, key=lambda o: (readings[o][first] <= today, readings[o][first]))
    if len(close) > 1 and not (has_dots and order == "dmy"):
        warn(
            f"The year may come first or last in {first}, which was taken to be "
            f"{readings[order][first]}. {cure}"
        )
    return readings[order]


def _date(found: re.Match[str], order: str) -> datetime.date:
    parts = dict(zip(order, found.group(1, 3, 4), strict=True))
    if len(parts["y"]) not in (2, 4):
        raise ValueError(found[0])
    year = int(parts["y"]) if len(parts["y"]) == 4 else int(full_year(int(parts["y"])))
    return datetime.date(year, int(parts["m"]), int(parts["d"]))


def full_year(year: Any) -> Any:
    """Return a year with its century."""
    return year + (year < 100) * (1900 + 100 * (year < _CENTURY_PIVOT))


def _in_words(text: str) -> datetime.date:
    from dateutil import parser

    if not re.search(r"\d{4}|[A-Za-z]{3}", text):
        raise ValueError(text)
    defaults = (datetime.datetime(year, 1, 1) for year in (2000, 2004))
    one, other = (parser.parse(text, default=default, ignoretz=True) for default in defaults)
    if (
        one != other or one.hour or one.minute
    ):  # the parser has supplied the year, or found a time of day
        raise ValueError(text)
    return one.date()
