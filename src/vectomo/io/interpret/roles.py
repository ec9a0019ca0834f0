"""Finds the role of each column or variable from its name."""

import re
from collections.abc import Collection, Sequence
from functools import lru_cache

from vectomo.components import SAMPLED
from vectomo.errors import InputError, warn
from vectomo.io.interpret.labels import Label
from vectomo.io.interpret.units import is_uncalibrated, parse_unit
from vectomo.io.interpret.vendors import VENDORS, vendor_of

#: `valid` is positive and `invalid` zero on good rows. The names of the others state no sense.
FLAGS = ("valid", "invalid", "flag", "mask", "status")
#: The roles that can give the frame, alone or together.
INSTANTS = (
    *("frame", "time", "date", "time_zone", "step"),
    *("year", "month", "day", "day_of_year", "hour", "minute", "second", "millisecond"),
)
#: The roles that label sensors.
NAMES = ("source", "receiver", "site", "name")

_AXES = {"x": "x lon longitude long lng easting", "y": "y lat latitude northing"}
_AXES_OF_ENDS = {"x": f"{_AXES['x']} east", "y": f"{_AXES['y']} north"}
_AXES_OF_ENDS["z"] = "z height altitude alt elevation elev depth"
_ENDS = {"start": "start source src tx from", "end": "end receiver rcv rec rx to stop"}
_POSITIONS = "{}coordinate coordinate{} {}coord {}position position{} {}pos pos{}"
_DEVIATIONS = "sigma std stdev stddev sd standarddeviation stderr standarderror se uncertainty unc"
_DEVIATIONS += " error err"
_TRAVEL_TIMES = "traveltime traveltimes timeofflight transittime tof tt flighttime propagationtime"
_RADIAL_VELOCITIES = (
    "radialvelocity radialvel radialspeed radialwindspeed radialwind radialcurrent vradial vrad vr "
    "radvel rws losvelocity vlos dopplervelocity velo radialseawatervelocityawayfrominstrument "
    "radialvelocityofscatterersawayfrominstrument"
)


def _deviations_of(names: str) -> str:
    pairs = ((name, word) for word in _DEVIATIONS.split() for name in names.split())
    return " ".join(f"{name}{word} {word}{name}" for name, word in pairs)


_OWN_NAMES = (
    *("I0", "I1", "I2", *SAMPLED),
    *("frame", "layout", "vertex_x", "vertex_y", "triangles", "invalid", "mask", "status"),
)
_SPELLINGS = {
    **{name: name.lower().replace("_", "") for name in _OWN_NAMES},
    **{
        axis: f"{words} {_POSITIONS.replace('{}', axis)} projection{axis}coordinate"
        for axis, words in _AXES.items()
    },
    **{
        f"{axis}_{end}": " ".join(f"{a}{e} {e}{a}" for a in axes.split() for e in ends.split())
        for axis, axes in _AXES_OF_ENDS.items()
        for end, ends in _ENDS.items()
    },
    "angle": "angle angles",
    "offset": "offset offsets",
    "travel_time": _TRAVEL_TIMES,
    "azimuth": "azimuth azimuthangle az azi head directionofradialvectorawayfrominstrument",
    "radial_velocity": _RADIAL_VELOCITIES,
    "range": "range",
    "elevation": "elevationangle elevation elev el",
    "site": "site sitename siteid sitecode radar lidar instrument",
    **{f"sigma{k}": f"sigma{k} {_deviations_of(f'i{k}')}" for k in range(3)},
    "sigma": f"sigma {_deviations_of(f'{_TRAVEL_TIMES} {_RADIAL_VELOCITIES} time t velocity')} "
    + _DEVIATIONS.removeprefix("sigma"),
    "time": "timestamp datetime timestamputc datetimeutc timeutc utctime utc timegmt unixtime "
    "posixtime epochtime time localtime timelocal validtime elapsedtime timeelapsed reltime "
    "relativetime timeoffset xvalue datenum mjd jd hhmmss hhmm hourminute timeliketime",
    "date": "date dateutc utcdate datelocal localdate yyyymmdd timelikedate",
    "time_zone": "timezone tz utcoffset",
    # These count as times only if they rise wherever a path repeats.
    "step": "frameno framenumber frameid frameindex frames timestep elapsed epoch t zeit scan "
    "scanno scannumber sweep cycle snapshot burst ensemble step",
    "year": "year yyyy yy yr",
    "month": "month mon mo",
    "day": "day dd",
    "day_of_year": "dayofyear doy yday jday julianday",
    "hour": "hour hours hr hh",
    "minute": "minute minutes min",
    "second": "second seconds sec ss",
    "millisecond": "millisecond milliseconds msec ms",
    "source": "source transmitter emitter speaker tx",
    "receiver": "receiver microphone rx",
    "name": "name label sensor station id",
    "valid": "valid validity",
    "flag": "flag flags",
}
#: For each role but u and v, the keys of its names, the preferred one first.
KEYS = {
    role: [*words.split(), *(key for vendor in VENDORS for key in vendor.names.get(role, ()))]
    for role, words in _SPELLINGS.items()
}
ROLES = (*KEYS, "u", "v")
_TIMELY = re.compile("time|stamp|clock|zeit|elapsed|epoch|sec(ond)?s?$")
_ROLE_OF_KEY = {key: role for role, keys in KEYS.items() for key in keys}

# u and v are chosen as a pair, since in Vx, Vy, V the last is the magnitude. In each pattern,
# <a> stands for the word a in the name of u, and for its partner in the name of v.
_PARTNERS = {"u": "v", "x": "y", "0": "1", "1": "2", "east": "north", "zonal": "meridional"}
_VELOCITIES = (
    *("<u>", "v<x>", "u<x>", "f<1>"),
    *(pattern for vendor in VENDORS for pattern in vendor.velocities),
    *("<u>(vel|velocity|wind|current|mean|avg)", r"<u>component\w*", "(mean|avg)<u>"),
    *(f"(vel|velocity|wind|current)<{word}>" for word in ("u", "x", "0", "east")),
    *(rf"\w*<{word}>(ward)?(seawater)?(vel|velocity|wind|current)" for word in ("east", "zonal")),
    "(seawater)?<x>(vel|velocity|wind)",
)


def role_of(label: Label) -> str | None:
    """Return the role that a name stands for, if it is a known one."""
    if component := _component(label):
        return _ROLE_OF_KEY.get(label.key, component[0])
    return _ROLE_OF_KEY.get(label.key) or _ROLE_OF_KEY.get(label.standard_key)


def role_of_key(key: str) -> str | None:
    """Return the role of a key, other than u or v."""
    return _ROLE_OF_KEY.get(key)


def find_roles(labels: Sequence[Label], wanted: Collection[str]) -> dict[str, list[int]]:
    """For each wanted role, return the positions of the labels with its most preferred name."""
    found: dict[str, list[int]] = {}
    for role in (role for role in KEYS if role in wanted):
        ranks = {k: rank for k, label in enumerate(labels) if (rank := _rank(label, role))}
        if ranks:
            found[role] = [k for k, rank in ranks.items() if rank == min(ranks.values())]
    if found.keys() & {"frame", "time"}:
        found.pop("step", None)
    elif "step" in wanted and "step" not in found:
        unknown = [k for k, label in enumerate(labels) if role_of(label) is None]
        timely = [k for k in unknown if _TIMELY.search(labels[k].key)]
        found |= {"step": timely} if timely else {}
    pairs = _velocity_pairs(labels)
    whole = [pair for pair in pairs if len(pair) == 2]
    for pair in whole[:1] or pairs[::-1]:
        found |= {role: positions for role, positions in pair.items() if role in wanted}
    return found


def only_one(role: str, positions: list[int], labels: Sequence[Label]) -> int:
    """Choose among columns of one name. They must be one quantity in different units."""
    if role in INSTANTS[1:]:  # LabVIEW gives each channel a column of times
        return positions[0]
    units = [labels[k].unit for k in positions]
    known = all(not unit or parse_unit(unit) or is_uncalibrated(unit) for unit in units)
    if len(units) > 1 and not (known and len(set(units)) == len(units)):
        raise InputError(
            f"{role} is given twice. Remove or rename {labels[positions[-1]].text!r}, or choose "
            f"one by its number (--column {role}={positions[0] + 1})."
        )
    # Beside `x [mm]`, a bare `x` counts the cells. A bare `angle` is in radians, and exact.
    order = [(is_uncalibrated(unit), bool(unit) == (role == "angle")) for unit in units]
    return positions[order.index(min(order))]


def warn_of_other_velocities(labels: Sequence[Label], u: Label) -> None:
    """Say which pair was read if the file has several, such as the winds at two heights."""
    pairs = [pair for pair in _velocity_pairs(labels) if len(pair) == 2]
    vendor = vendor_of(" ".join(label.text for label in labels))
    if len(pairs) > 1 and u.key != "u" and not vendor.velocities:  # a vendor's order is known
        first, second = ([labels[pair[role][0]].text for role in "uv"] for pair in pairs[:2])
        warn(
            f"The file holds several velocities, and {first[0]!r} and {first[1]!r} were read. "
            f"To choose others: --column u={second[0]!r} --column v={second[1]!r}."
        )


def _rank(label: Label, role: str) -> tuple[bool, int] | None:
    for is_standard, key in ((False, label.key), (True, label.standard_key)):
        if _ROLE_OF_KEY.get(key) == role and not (is_standard and _is_claimed(label)):
            return is_standard, KEYS[role].index(key)
    return None


def _is_claimed(label: Label) -> bool:
    """A column of stamps that is called `frame` or `date` is not also the time."""
    return _ROLE_OF_KEY.get(label.key) in ("frame", "date", "time", *NAMES)


def _velocity_pairs(labels: Sequence[Label]) -> list[dict[str, list[int]]]:
    """Group the components that belong together, the preferred group first."""
    pairs: dict[tuple[int, str], dict[str, list[int]]] = {}
    for position, label in enumerate(labels):
        if component := _component(label):
            role, rank, rest = component
            pairs.setdefault((rank, rest), {}).setdefault(role, []).append(position)
    return [pairs[family] for family in sorted(pairs)]


@lru_cache(maxsize=4096)
def _component(label: Label) -> tuple[str, int, str] | None:
    """Return 'u' or 'v', the rank of the pattern, and the rest of the name that both share."""
    for key in filter(None, (label.key, label.standard_key)):
        for rank, (word, pattern) in enumerate(_compiled_velocities()):
            if match := pattern.fullmatch(key):
                rest = key[: match.start("word")] + key[match.end("word") :]
                return "u" if match["word"] == word else "v", rank, rest
    return None


@lru_cache
def _compiled_velocities() -> list[tuple[str, re.Pattern[str]]]:
    parts = (re.split("[<>]", pattern) for pattern in _VELOCITIES)
    return [
        (word, re.compile(f"{before}(?P<word>{word}|{_PARTNERS[word]}){after}"))
        for before, word, after in parts
    ]
