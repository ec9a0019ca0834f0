"""Reads the radial currents of HF radars in CODAR's LLUV format, as SeaSonde and WERA write it."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo._types import Complexes, Reals
from vectomo.errors import InputError
from vectomo.io.formats.gathering import gather
from vectomo.io.formats.text import open_text
from vectomo.io.formats.variables import Variable
from vectomo.io.read.file_arrays import FileArrays
from vectomo.io.read.request import Request

_SIGNATURE = re.compile(r'(?:^|[\r\n])"?%(?:FileType|TableType): *LLUV')
_KEYWORD = re.compile(r"^%(\w+):(.*?)(?:%%.*)?$", re.M)
_TABLE = re.compile(r"^%TableType: *LLUV.*?(^%TableStart:.*?$)(.*?)(^%TableEnd|\Z)", re.M | re.S)
_USED = ("LOND", "LATD", "VELU", "VELV", "VELO", "HEAD", "VFLG", "PRIM")
_NOT_CALCULABLE = 999
_CENTIMETRE = 0.01
# Of VFLG's bits, these only say that a cell is near the coast or has a point measurement. The
# others mark cells that are disabled, interpolated, too fast, on land or out of the radar's view.
_HARMLESS_BITS = 2 | 4
_FAILED = 4  # QARTOD's code, in the summary flag PRIM
_AGREEMENT = 0.05  # of the speed; the columns are rounded to 0.1 degree


def is_lluv(start: str) -> bool:
    """Return whether a text announces a table of longitude, latitude, u and v."""
    return bool(_SIGNATURE.search(start))


def read_lluv(path: Path, request: Request) -> FileArrays:
    """Read one radar's map, or several whose files were joined end to end."""
    with open_text(path) as file:
        texts = re.split(r"(?m)^(?=%CTF:)", file.read())
    maps = []
    sites: dict[str, list[float]] = {}
    for text in filter(is_lluv, texts):
        keywords, table = _parse(text)
        site = (keywords.get("Site", "").replace('"', " ").split() or [path.stem])[0]
        origin = _numbers(keywords, "Origin", 2)[::-1] if "Origin" in keywords else None
        sites |= {site: origin} if origin else {}
        columns = _radials(table, keywords, origin)
        count = len(columns["lon"])
        columns |= {"site": np.full(count, site), "frame": np.full(count, _instant(keywords))}
        maps.append(columns | {code: v for code, v in table.items() if code not in _USED})
    shared = [name for name in maps[0] if all(name in other for other in maps)]
    variables = [Variable.of(name, np.concatenate([m[name] for m in maps])) for name in shared]
    return replace(gather(variables, request), facts={"sites": sites, "medium": "sea surface"})


def _parse(text: str) -> tuple[dict[str, str], dict[str, Reals]]:
    """Return the keywords above the first table of vectors, and its columns by their codes."""
    table = _TABLE.search(text)
    if table is None or not table[3]:
        raise InputError("is an LLUV file whose table does not end: it is truncated. Get it again.")
    keywords = {key: value.strip() for key, value in _KEYWORD.findall(text[: table.start(1)])}
    if re.search(r"LLUV\s+tot", f"{keywords.get('FileType')} {keywords['TableType']}", re.I):
        raise InputError("holds a radar network's total vectors. Give its radial files (.ruv).")
    codes = keywords.get("TableColumnTypes", "").split()
    if not codes:
        raise InputError("is an LLUV file without %TableColumnTypes, which names its columns.")
    rows = []
    for line, row in enumerate(table[2].split("\n"), text.count("\n", 0, table.start(2)) + 1):
        if cells := row.partition("%")[0].split():
            try:
                rows.append([float(cell) for cell, _ in zip(cells, codes, strict=True)])
            except ValueError:
                raise InputError(
                    f"line {line} does not hold the {len(codes)} numbers that %TableColumnTypes "
                    "announces. Mend or remove it."
                ) from None
    return keywords, dict(zip(codes, np.reshape(rows, (-1, len(codes))).T, strict=True))


def _radials(
    table: dict[str, Reals], keywords: dict[str, str], origin: list[float] | None
) -> dict[str, NDArray[Any]]:
    """VELO is the current's component along HEAD, which points to the radar."""
    if not (table.keys() >= {"LOND", "LATD"} and table.keys() & {"VELO", "VELU"}):
        raise InputError("is an LLUV file without places (LOND, LATD) or velocities (VELO).")
    u, v, velocity, heading = (
        np.where(np.abs(table[code]) == _NOT_CALCULABLE, np.nan, table[code])
        if code in table
        else np.full(len(table["LOND"]), np.nan)
        for code in ("VELU", "VELV", "VELO", "HEAD")
    )
    vectors = v + 1j * u  # so that a vector's angle is its azimuth
    if not table.keys() >= {"VELO", "HEAD"} or _disagree(vectors, velocity, heading):
        heading = _heading_to(origin, table["LOND"], table["LATD"])
        if "VELU" in table:
            velocity = (vectors * np.exp(-1j * np.radians(heading))).real
    unit = _numbers(keywords, "UVUnits", 1)[0] if "UVUnits" in keywords else _CENTIMETRE
    flags = np.nan_to_num(table.get("VFLG", np.zeros(len(u)))).astype(int)
    bad = (flags & ~_HARMLESS_BITS != 0) | (table.get("PRIM", 0) == _FAILED)
    return {
        "lon": table["LOND"],
        "lat": table["LATD"],
        "azimuth [deg]": heading,
        "radial_velocity [m/s]": np.where(bad, np.nan, velocity * unit),
    }


def _disagree(vectors: Complexes, velocity: Reals, heading: Reals) -> bool:
    """Return whether VELO and HEAD follow another convention than the format's."""
    miss = np.abs(vectors - velocity * np.exp(1j * np.radians(heading)))
    return bool(np.nansum(miss) > _AGREEMENT * np.nansum(np.abs(vectors)))


def _heading_to(origin: list[float] | None, lon: Reals, lat: Reals) -> Reals:
    import pyproj

    if origin is None:
        raise InputError("is an LLUV file with neither a usable HEAD nor the radar's %Origin.")
    site_lon, site_lat = (np.full(lon.size, part) for part in origin)
    return np.asarray(pyproj.Geod(ellps="WGS84").inv(lon, lat, site_lon, site_lat)[0])


def _instant(keywords: dict[str, str]) -> np.datetime64:
    """The offset from UTC that %TimeZone states includes any summer time."""
    *minute, second = _numbers(keywords, "TimeStamp", 6)
    hours = _numbers(keywords, "TimeZone", 1)[0] if "TimeZone" in keywords else 0
    try:
        local = np.datetime64("{:04.0f}-{:02.0f}-{:02.0f}T{:02.0f}:{:02.0f}".format(*minute), "ms")
    except ValueError:
        raise InputError(f"its %TimeStamp, {keywords['TimeStamp']}, is no date.") from None
    return local + np.timedelta64(round(1000 * (second - 3600 * hours)), "ms")


def _numbers(keywords: dict[str, str], key: str, count: int) -> list[float]:
    found = re.findall(
        r"[-+]?\d+\.?\d*(?:[eE][-+]?\d+)?", re.sub('".*?"', "", keywords.get(key, ""))
    )
    if len(found) < count:
        raise InputError(f"its header needs a line %{key} with {count} number{'s' * (count > 1)}.")
    return [float(number) for number in found[:count]]
