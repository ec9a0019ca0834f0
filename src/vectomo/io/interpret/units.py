"""Recognises units, so that columns which must share one can be converted."""

import math
import re
from functools import lru_cache
from typing import NamedTuple


class Unit(NamedTuple):
    """A unit's size in metres, seconds and radians, and its powers of those three."""

    size: float
    powers: tuple[int, ...]


LENGTH, TIME, ANGLE, SPEED = (1, 0, 0), (0, 1, 0), (0, 0, 1), (1, -1, 0)
DEGREE = Unit(math.pi / 180, ANGLE)

_SPELLINGS = {
    "m meter metre": Unit(1, LENGTH),
    "km kilometer kilometre": Unit(1e3, LENGTH),
    "cm centimeter centimetre": Unit(1e-2, LENGTH),
    "mm millimeter millimetre": Unit(1e-3, LENGTH),
    "um µm μm micron micrometer micrometre": Unit(1e-6, LENGTH),
    "nm": Unit(1e-9, LENGTH),
    "ft foot feet": Unit(0.3048, LENGTH),
    "in inch inches": Unit(0.0254, LENGTH),
    "s sec second": Unit(1, TIME),
    "ms msec millisecond": Unit(1e-3, TIME),
    "us µs μs usec microsecond": Unit(1e-6, TIME),
    "ns nanosecond": Unit(1e-9, TIME),
    "min minute": Unit(60, TIME),
    "h hr hour": Unit(3600, TIME),
    "d day": Unit(86_400, TIME),
    "kn kt knot": Unit(1852 / 3600, SPEED),
    "rad radian": Unit(1, ANGLE),
    "mrad": Unit(1e-3, ANGLE),
    "deg degree °": DEGREE,
    "gon": Unit(math.pi / 200, ANGLE),
    "turn rev": Unit(2 * math.pi, ANGLE),
}
_UNITS = {word: unit for words, unit in _SPELLINGS.items() for word in words.split()}
# The first spelling is that of UDUNITS, but for these.
_SYMBOLS = {"kn": "knot", "deg": "degree", "gon": "grade"}
_SYMBOL_OF = {unit: words.split()[0] for words, unit in _SPELLINGS.items()}
_FACTOR = re.compile(r"(/?)\s*([^\W\d_]+|°)(?:\^|\*\*)?(-?\d)?[\s._*·]*")
_COMPASS = re.compile(r"(?<=[esg°])[ _]?(east|north|true|e|n|t)$")  # as in degrees_east
_SUPERSCRIPTS = str.maketrans("⁻¹²³", "-123")
_PIXELS = re.compile(r"-|(px|pix|pixels?)(/\w+)?")


@lru_cache(maxsize=256)
def parse_unit(text: str) -> Unit | None:
    """Return the unit written as 'mm', 'm/s', 'cm s-1' and the like, or None if it is unknown."""
    factors = _factors(text)
    if not factors:
        return None
    powers = (sum(unit.powers[k] * n for unit, n in factors.items()) for k in range(len(LENGTH)))
    return Unit(math.prod(float(unit.size) ** n for unit, n in factors.items()), tuple(powers))


def spelt(text: str) -> str:
    """Return a known unit as UDUNITS spells it, such as 'cm s-1'."""
    symbols = ((_SYMBOL_OF[unit], n) for unit, n in _factors(text).items() if n)
    return " ".join(f"{_SYMBOLS.get(s, s)}{n if n != 1 else ''}" for s, n in symbols) or "1"


def _factors(text: str) -> dict[Unit, int]:
    """Return the power of each simple unit in a text, or nothing if one is unknown."""
    text = text.strip().lower().translate(_SUPERSCRIPTS).replace(" per ", "/")
    if text.startswith(("deg", "°")):
        text = _COMPASS.sub("", text)
    text = re.sub(r"^([kcm]?m)s-1$", r"\1/s", text)  # the usual spelling of metres per second
    if _FACTOR.sub("", text):
        return {}
    factors: dict[Unit, int] = {}
    for slash, word, digits in _FACTOR.findall(text):
        if (unit := _UNITS.get(word) or _UNITS.get(word.removesuffix("s"))) is None:
            return {}
        factors[unit] = factors.get(unit, 0) + int(digits or 1) * (-1 if slash else 1)
    return factors


def is_uncalibrated(text: str) -> bool:
    """Return whether a unit is a count of pixels or of grid cells."""
    return bool(_PIXELS.fullmatch(text.strip().lower()))
