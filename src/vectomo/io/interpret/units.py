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
    "kn kt knot": Unit(1852 / 3600, SPEED),
    "rad radian": Unit(1, ANGLE),
    "mrad": Unit(1e-3, ANGLE),
    "deg degree °": DEGREE,
    "gon": Unit(math.pi / 200, ANGLE),
    "turn rev": Unit(2 * math.pi, ANGLE),
}
_UNITS = {word: unit for words, unit in _SPELLINGS.items() for word in words.split()}
_FACTOR = re.compile(r"(/?)\s*([^\W\d_]+|°)(?:\^|\*\*)?(-?\d)?[\s._*·]*")
_COMPASS = re.compile(r"(?<=[esg°])[ _]?(east|north|e|n)$")  # as in degrees_east
_SUPERSCRIPTS = str.maketrans("⁻¹²³", "-123")
_PIXELS = re.compile(r"-|(px|pix|pixels?)(/\w+)?")


@lru_cache(maxsize=256)
def parse_unit(text: str) -> Unit | None:
    """Return the unit written as 'mm', 'm/s', 'cm s-1' and the like, or None if it is unknown."""
    text = text.strip().lower().translate(_SUPERSCRIPTS).replace(" per ", "/")
    if text.startswith(("deg", "°")):
        text = _COMPASS.sub("", text)
    if not text or _FACTOR.sub("", text):
        return None
    size, powers = 1.0, [0, 0, 0]
    for slash, word, digits in _FACTOR.findall(text):
        exponent = int(digits or 1) * (-1 if slash else 1)
        if word == "ms" and digits == "-1":  # ms-1 is the usual spelling of metres per second
            unit, exponent = Unit(1, SPEED), 1
        elif word in _UNITS or word.removesuffix("s") in _UNITS:
            unit = _UNITS.get(word) or _UNITS[word.removesuffix("s")]
        else:
            return None
        size *= unit.size**exponent
        powers = [p + exponent * q for p, q in zip(powers, unit.powers, strict=True)]
    return Unit(size, tuple(powers))


def is_uncalibrated(text: str) -> bool:
    """Return whether a unit is a count of pixels or of grid cells."""
    return bool(_PIXELS.fullmatch(text.strip().lower()))
