"""Finds a time zone in a stamp or a column's name, and its offset from UTC."""

import datetime
import re
import zoneinfo
from collections.abc import Collection
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo.errors import InputError, warn

_NAMES_BY_HOURS = (
    *((-10, "HST"), (-9, "AKST"), (-8, "PST AKDT"), (-7, "MST PDT"), (-6, "MDT"), (-5, "EST CDT")),
    *((-4, "EDT"), (-3, "ADT BRT"), (0, "UTC UT GMT Z WET"), (1, "CET MEZ WEST")),
    *((2, "CEST MESZ EET SAST"), (3, "EEST MSK"), (8, "AWST HKT SGT"), (9, "JST KST")),
    *((9.5, "ACST"), (10, "AEST"), (10.5, "ACDT"), (11, "AEDT"), (12, "NZST"), (13, "NZDT")),
)
_HOURS = {name: hours for hours, names in _NAMES_BY_HOURS for name in names.split()}
# Each of these stands for several zones, unless its partner for the other season occurs too.
_PARTNERS = {"CST": ("CDT", -6), "AST": ("ADT", -4), "BST": ("GMT", 1), "IST": ("GMT", 1)}
_OFFSET = r"(?:(?:UTC|GMT|UT) ?)?([-+\u2212]) ?(\d\d?)(?::?(\d\d))?(?::00)?(?![\d./-])"
_REGION = r"[A-Z][a-z]+(?:/[A-Z][\w+-]+)+"
_IN_STAMP = re.compile(
    rf"{_REGION}|{_OFFSET}|(?<![A-Za-z])(?:[A-Z]{{1,4}}T|[A-Z]{{0,3}}Z|UTC|MSK)\b"
)
_IN_NAME = re.compile(
    rf"{_REGION}|(?i:(?:(?=UTC|GMT)|(?<=[(\[ ])){_OFFSET}"
    rf"|(?<![a-z])(?:{'|'.join([*_HOURS, *_PARTNERS])})(?![a-z]))"
)
_IN_TITLE = re.compile(
    r"(?i)(?:time[ _]?zone|\btz|utc[ _]offset|times? (?:are |is )?in )[:=\s,;]*(\S*)"
)


def split_zone(text: str) -> tuple[str, str]:
    """Return the zone in what follows a time of day, if any, and the rest of that text."""
    found = _IN_STAMP.search(text.upper() if text.islower() else text)
    if found is None:
        return "", text
    # An offset may be followed by the zone's name, as in GMT+0200 (Central European Summer Time).
    rest = re.sub(r"\(.*\)|\[.*\]", "", text[: found.start()] + text[found.end() :])
    return found[0], _IN_STAMP.sub("", rest)


def zone_in_name(name: str) -> str:
    """Return the zone that a column's name states, as 'Time (UTC+2)' and 'time_cest' do."""
    for found in _IN_NAME.finditer(name):
        if "/" not in found[0]:
            return found[0].upper()
        if found[0] in zoneinfo.available_timezones():  # not Date/Time
            return found[0]
    return ""


def zone_in_title(title: str) -> str:
    """Return the zone that the lines above a table state, as 'Time zone: CEST' does."""
    lines = (zone_in_name(f" {found[1]}") for found in _IN_TITLE.finditer(title))
    return next(filter(None, lines), "")


def to_utc(local: NDArray[Any], zones: NDArray[Any]) -> NDArray[Any]:
    """Convert stamps, each of which has a zone or an empty text."""
    names = np.unique(zones[~np.isnat(local)]).tolist()
    stamps = local.copy()
    for zone in filter(None, names):
        own = (zones == zone) & ~np.isnat(local)
        stamps[own] -= np.rint(60 * _minutes_ahead(zone, local[own], names)).astype("m8[s]")
    if "" in names and np.any(stamps[~np.isnat(local)] != local[~np.isnat(local)]):
        warn("Some time stamps state a zone and others do not. Those were taken to be in UTC.")
    return stamps


def _minutes_ahead(zone: str, local: NDArray[Any], all_zones: Collection[str]) -> Any:
    """GMT+2 is two hours ahead of Greenwich, as loggers and browsers mean it."""
    if offset := re.fullmatch(_OFFSET, zone):
        return (60 * int(offset[2]) + int(offset[3] or 0)) * (1 if offset[1] == "+" else -1)
    if zone in _HOURS:
        return 60 * _HOURS[zone]
    if zone in _PARTNERS and _PARTNERS[zone][0] in all_zones:
        return 60 * _PARTNERS[zone][1]
    with suppress(zoneinfo.ZoneInfoNotFoundError, ValueError):
        region = zoneinfo.ZoneInfo(zone)
        minutes, which = np.unique(local.astype("datetime64[m]"), return_inverse=True)
        offsets = [region.utcoffset(minute) or datetime.timedelta() for minute in minutes.tolist()]
        return np.array([offset.total_seconds() / 60 for offset in offsets])[which]
    cause = f"time zone {zone} is unknown, or a name of several zones"
    cure = "Write its offset instead, such as +02:00."
    if len(set(all_zones) - {""}) > 1:
        raise InputError(f"the {cause}. {cure}")
    warn(f"The {cause}, so the stamps were left in local time. {cure}")
    return 0
