"""Finds the instant of each row of a record."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo._types import Reals
from vectomo.errors import warn
from vectomo.io.interpret.roles import INSTANTS
from vectomo.io.interpret.times import as_instants
from vectomo.io.read.file_arrays import FileArrays


def frames_of(
    file: FileArrays, ends: Sequence[Reals]
) -> tuple[NDArray[Any] | None, str | None, set[str]]:
    """Return the frames, their unit if they are numbers, and the roles that gave them."""
    role = next((role for role in INSTANTS if role in file.arrays), None)
    if role is None:
        return None, None, set()
    frames = as_instants(file.arrays[role])
    if role == "time" and file.arrays[role].dtype.kind == "U" and "date" in file.arrays:
        dates = as_instants(file.arrays["date"])
        if frames.dtype.kind == "f" and dates.dtype.kind == "M":  # seconds since midnight
            frames = dates + np.rint(frames * 1e6).astype("timedelta64[us]")
    all_differ = role != "frame" and 1 < frames.size == np.unique(frames).size
    if all_differ and len(np.unique(np.column_stack(ends), axis=0)) == frames.size:
        name = file.labels[role].text
        warn(
            f"The column {name!r} differs on every row, so all rows were taken as one frame. "
            "Add a column `frame` to group them."
        )
        return None, None, set()
    return frames, file.stated_units(role).get(role), set(INSTANTS)
