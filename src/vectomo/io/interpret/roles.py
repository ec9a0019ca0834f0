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
#: The roles that can give the frame, the preferred one first.
INSTANTS = ("frame", "time", "date")
#: The roles that label sensors.
NAMES = ("source", "receiver", "site", "name")

_AXES = {"x": "x lon longitude long easting", "y": "y lat latitude northing"}
_ENDS = {"start": "start source src tx from", "end": "end receiver rcv rec rx to stop"}
_POSITIONS = "{}coordinate coordinate{} {}coord {}position position{} {}pos pos{}"
_OWN_NAMES = (
    *("I0", "I1", "I2", "sigma0", "sigma1", "sigma2", *SAMPLED),
    *("frame", "layout", "vertex_x", "vertex_y", "triangles", "invalid", "mask", "status", "date"),
)
_SPELLINGS = {
    **{name: name.lower().replace("_", "") for name in _OWN_NAMES},
    **{
        axis: f"{words} {_POSITIONS.replace('{}', axis)} projection{axis}coordinate"
        for axis, words in _AXES.items()
    },
    **{
        f"{axis}_{end}": " ".join(f"{a}{e} {e}{a}" for a in axes.split() for e in ends.split())
        for axis, axes in _AXES.items()
        for end, ends in _ENDS.items()
    },
    "angle": "angle angles",
    "offset": "offset offsets",
    "travel_time": "traveltime traveltimes timeofflight transittime tof",
    "z_start": "zstart",
    "z_end": "zend",
    "azimuth": "azimuth azimuthangle az azi head directionofradialvectorawayfrominstrument",
    "radial_velocity": "radialvelocity radialvel radialspeed radialwindspeed radialwind "
    "radialcurrent vradial vrad vr radvel rws losvelocity vlos dopplervelocity velo "
    "radialseawatervelocityawayfrominstrument radialvelocityofscatterersawayfrominstrument",
    "range": "range",
    "elevation": "elevationangle elevation elev el",
    "site": "site sitename siteid sitecode radar lidar instrument",
    "sigma": "sigma",
    "time": "timestamp datetime time",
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


def find_roles(labels: Sequence[Label], wanted: Collection[str]) -> dict[str, list[int]]:
    """For each wanted role, return the positions of the labels with its most preferred name."""
    found: dict[str, list[int]] = {}
    for role in KEYS.keys() & set(wanted):
        ranks = {k: rank for k, label in enumerate(labels) if (rank := _rank(label, role))}
        if ranks:
            found[role] = [k for k, rank in ranks.items() if rank == min(ranks.values())]
    pairs = _velocity_pairs(labels)
    whole = [pair for pair in pairs if len(pair) == 2]
    for pair in whole[:1] or pairs[::-1]:
        found |= {role: positions for role, positions in pair.items() if role in wanted}
    return found


def only_one(role: str, positions: list[int], labels: Sequence[Label]) -> int:
    """Choose among columns of one name. They must be one quantity in different units."""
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
        if _ROLE_OF_KEY.get(key) == role:
            return is_standard, KEYS[role].index(key)
    return None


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
