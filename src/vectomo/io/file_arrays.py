"""What a reader takes from a file, whatever its format, and the names that it knows."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from vectomo._types import Indices, Reals
from vectomo.errors import InputError, warn
from vectomo.labelled import FORMAT_VERSION

#: The text and numbers with which a stored file describes itself.
NOTES = (
    *("vectomo_kind", "format_version", "domain", "arcs_degrees"),
    *("provenance", "method", "details", "warnings"),
)

_NAMES = (
    *("x", "y", "angle", "angle_deg", "I0", "I1", "sigma0", "sigma1"),
    *("f1", "f2", "f1_std", "f2_std", "vertex_x", "vertex_y", "triangles"),
    *("u", "v", "lon", "lat", "valid", "mask"),
)
_SPELLINGS = {name.lower().replace("_", ""): name for name in _NAMES} | {
    **{"angles": "angle", "vx": "u", "vy": "v", "longitude": "lon", "latitude": "lat"},
    **dict.fromkeys(("chc", "flag", "isvalid", "validity"), "valid"),
}
_DEGREES = {"deg", "degree", "degrees", "°"}
_UNITS = {"m", "mm", "cm", "km", "um", "µm", "μm", "s", "px", "pixel", "pixels", "rad", "radians"}


def known_name(label: str) -> str | None:
    """The name that a label such as ' Angle [deg]' or 'X mm' stands for."""
    words = re.findall(r"[^\W_]+|°", without_units(label).lower())
    while len(words) > 1 and words[-1] in _UNITS | _DEGREES:
        words.pop()
    name = _SPELLINGS.get("".join(words))
    in_degrees = _DEGREES.intersection(re.findall(r"[^\W_]+|°", label.lower()))
    return "angle_deg" if name == "angle" and in_degrees else name


def without_units(label: str) -> str:
    return re.sub(r"\([^()]*\)|\[[^][]*\]", "", label)


def name_labels(labels: Iterable[str]) -> dict[str, int]:
    """The position of each known name among the labels."""
    positions: dict[str, int] = {}
    for position, label in enumerate(labels):
        name = known_name(label)
        if name in positions:
            raise InputError(f"{name} is given twice. Remove or rename {label.strip()!r}.")
        if name:
            positions[name] = position
    return positions


@dataclass(frozen=True, eq=False)
class FileArrays:
    """The arrays that have known names, or else the columns of a table without names."""

    arrays: dict[str, Reals]
    labels: Sequence[str] = ()  # all that the file holds, as it spells them
    unnamed: Sequence[Reals] = ()
    notes: dict[str, Any] = field(default_factory=dict)
    dims: dict[str, tuple[str, ...]] = field(default_factory=dict)  # where the format has them
    lines: Indices | None = None  # each row's line in a text file
    title: str = ""

    def named(self, required: Sequence[str], optional: Sequence[str] = ()) -> dict[str, Reals]:
        """The arrays. A table without names must have the given columns, in that order."""
        if not self.unnamed:
            return dict(self.arrays)
        names = [*required, *optional]
        if len(self.unnamed) not in (len(required), len(names)):
            raise InputError(
                f"its {len(self.unnamed)} columns have no known names. "
                f"Add a header line that names {', '.join(required)}."
            )
        if len(required) > 2 and not self.title.startswith("#DaVis"):
            taken = ", ".join(names[: len(self.unnamed)])
            warn(f"The columns have no known names, and were taken to be {taken}.")
        return dict(zip(names, self.unnamed, strict=False))

    def require(self, arrays: dict[str, Reals], names: Sequence[str]) -> None:
        missing = [name for name in names if name not in arrays]
        if missing:
            found = ", ".join(repr(label.strip()[:30]) for label in self.labels[:12]) or "nothing"
            raise InputError(
                f"has no {' and no '.join(missing)} (it holds {found}). "
                f"Name its columns or arrays {', '.join(names)}."
            )

    def note(self, name: str, default: Any) -> Any:
        """A note that was stored as JSON."""
        try:
            value = json.loads(self.notes[name])
        except (KeyError, TypeError, ValueError):
            return default
        return value if isinstance(value, type(default)) else default


def check_version(notes: dict[str, Any]) -> None:
    stated = notes.get("format_version", FORMAT_VERSION)
    try:
        known = float(stated) <= FORMAT_VERSION
    except (TypeError, ValueError):
        known = False
    if not known:
        raise InputError(
            f"has format_version {stated}, newer than the {FORMAT_VERSION} that this vectomo "
            "reads. Upgrade vectomo."
        )
