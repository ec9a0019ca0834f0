"""Reads the text format that Octave's `save` writes by default."""

import math
import re
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo import limits
from vectomo.errors import InputError
from vectomo.io.formats.gathering import gather
from vectomo.io.formats.text import open_text
from vectomo.io.formats.variables import Variable
from vectomo.io.interpret.labels import parse_label
from vectomo.io.read.file_arrays import FileArrays
from vectomo.io.read.request import Request

# Each variable starts with its name and type. The fields of a struct follow it in the same form.
_START = re.compile(r"^[#%] name: (.+)\s+[#%] type: (?:global )?(.+)$", re.M)
_KEYWORD = re.compile(r"^[#%] *(?:(\w+): *(\d+))?.*$", re.M)
_NUMERIC = re.compile(r"((float|bool|u?int\d+) )?(matrix|scalar)|bool|(double_)?range")


def is_octave(start: str) -> bool:
    """Return whether a text begins as Octave's format does."""
    return start.lstrip()[:1] in "#%" and bool(_START.search(start))


def read_octave(path: Path, request: Request) -> FileArrays:
    """Read real matrices, scalars and ranges, also within a struct."""
    with open_text(path) as file:
        _, *parts = _START.split(file.read())
    variables = []
    for name, kind, body in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        load = partial(_values, name, kind.strip(), body)
        if _NUMERIC.fullmatch(kind.strip()):
            variables.append(Variable.of(name, load()))
        elif "struct" not in kind and kind.strip() != "null_matrix":
            variables.append(Variable(parse_label(name), (), load))
    return gather(variables, request)


def _values(name: str, kind: str, body: str) -> NDArray[Any]:
    sizes = {key: int(size) for key, size in _KEYWORD.findall(body) if key}
    text = _KEYWORD.sub("", body)
    if kind.endswith("string"):
        return np.array(text.strip().splitlines())
    if not _NUMERIC.fullmatch(kind):
        raise InputError(f"{name} is of Octave's type {kind!r}. Save the file with `save -v7`.")
    try:
        numbers = np.array(re.sub(r"\bNA\b", "NaN", text).split(), float)
        if kind.endswith("range"):
            base, limit, step = numbers[:3]
            count = math.floor(round((limit - base) / step, 9)) + 1  # rounding may hide the end
            limits.check_size(f"values in {name}", count, limits.MAX_ARRAY_VALUES)
            return base + step * np.arange(count)[None]
        if "ndims" in sizes:  # the shape, and then the values with the first index running fastest
            rank = sizes["ndims"]
            return numbers[rank:].reshape(numbers[:rank].astype(int), order="F")
        return numbers.reshape(sizes.get("rows", 1), sizes.get("columns", 1))
    except InputError:
        raise
    except (ValueError, OverflowError):
        raise InputError(
            f"Octave's {name} does not have the values that its header announces, so the file "
            "is truncated or damaged. Save it again."
        ) from None
