"""The kinds of value that the config holds, and the base of its sections."""

from pathlib import Path
from typing import Annotated, Any

import pydantic
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from vectomo import limits


def _no_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("should be a number")
    return value


def _colour_map(name: str) -> str:
    from matplotlib import colormaps

    if name not in colormaps:
        raise ValueError("is not the name of a Matplotlib colour map")
    return name


def _without_braces(path: Path) -> Path:
    if "{" in str(path):
        raise ValueError("Snakemake reads braces in a file's name as a wildcard: rename the file")
    return path


Whole = Annotated[int, BeforeValidator(_no_boolean)]
Count = Annotated[Whole, Field(ge=0)]
Number = Annotated[float, BeforeValidator(_no_boolean), Field(allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0)]
Fraction = Annotated[Number, Field(ge=0, le=1)]
# For I0, I1 and perhaps a tensor's I2.
Levels = Annotated[tuple[Fraction, ...], Field(min_length=2, max_length=3)]
# Half of the library's limit, so that the studies can count on from a seed.
Seed = Annotated[Whole, Field(ge=0, le=limits.MAX_SEED // 2)]
ChordNodes = Annotated[Whole, Field(ge=2, le=limits.MAX_CHORD_NODES)]
File = Annotated[pydantic.FilePath, AfterValidator(_without_braces)]
ColourMap = Annotated[str, AfterValidator(_colour_map)]
# Names become parts of paths. Any other text goes in an experiment's title.
Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]{0,63}$")]


class Section(pydantic.BaseModel, extra="forbid", coerce_numbers_to_str=True):
    """A part of the config. Unknown keys are refused."""

    @model_validator(mode="before")
    @classmethod
    def _read_nulls(cls, given: Any) -> Any:
        """`--config` hands everything over as text."""
        if not isinstance(given, dict):
            return given
        return {key: None if value in ("null", "None") else value for key, value in given.items()}
