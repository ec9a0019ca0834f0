"""Recognises names that have a meaning only as a set, such as x1, y1, x2, y2."""

import re
from collections.abc import Sequence
from dataclasses import replace

from vectomo.io.interpret.labels import Label
from vectomo.io.interpret.units import LENGTH, parse_unit

_AXES = {
    "x": "x lon longitude long lng easting east lo",
    "y": "y lat latitude northing north la",
    "z": "z height altitude alt elevation elev depth h",
}
_AXIS_OF = {word: axis for axis, words in _AXES.items() for word in words.split()}
_DEGREES = {"lon": "lon longitude long lng lo", "lat": "lat latitude la"}
# The marks of a path's start and end. In x0, y0, x1, y1 the 1 is the end, and so it comes first.
_MARKS = "0/1 1/2 a/b s/r s/g t/r s/e s/m i/j i/f ev/st speaker/mic speaker/microphone"
_MARKS += " transmitter/receiver emitter/receiver shot/geophone shot/receiver event/station"
_MARKS += " source/station begin/end origin/destination sta1/sta2 station1/station2"
_MARKS += " sensor1/sensor2 p1/p2 s1/s2"


def with_paired_names(labels: Sequence[Label], compass: bool = True) -> list[Label]:
    """Give the usual keys to the ends of paths and, if `compass`, to places East and North."""
    keys = [label.key for label in labels]
    renamed = _ends(set(keys))
    if {"mm", "dd"} <= set(keys) and {"yy", "yyyy"} & set(keys):  # as in YY MM DD hh mm
        meanings = iter(("month", "minute"))
        labels = [
            replace(own, key=next(meanings, "")) if own.key == "mm" else own for own in labels
        ]
    for east, north in (("east", "north"), ("e", "n")) if compass else ():
        units = [parse_unit(label.unit) for label in labels if label.key in (east, north)]
        is_place = all(unit is None or unit.powers == LENGTH for unit in units)
        if {east, north} <= set(keys) and is_place and not {"easting", "northing"} & set(keys):
            renamed |= {east: "easting", north: "northing"}
            break
    return [
        replace(label, key=renamed[label.key]) if label.key in renamed else label
        for label in labels
    ]


def _ends(keys: set[str]) -> dict[str, str]:
    if sum(bool(re.search("[xy]|l[oa]|east|north", key)) for key in keys) < 4:
        return {}
    for marks in _MARKS.split():
        found = {
            key: (word, end)
            for mark, end in zip(marks.split("/"), ("start", "end"), strict=True)
            for word in _AXIS_OF
            for key in {word + mark, mark + word} & keys
        }
        places = {(_AXIS_OF[word], end) for word, end in found.values() if _AXIS_OF[word] != "z"}
        if len(places) == 4:
            heights = {key for key, (word, _) in found.items() if _AXIS_OF[word] == "z"}
            kept = found.keys() - (heights if len(heights) != 2 else set())  # hr alone is an hour
            return {key: _usual(found[key][0]) + found[key][1] for key in kept}
    return {}


def _usual(word: str) -> str:
    return next((name for name, words in _DEGREES.items() if word in words.split()), _AXIS_OF[word])
