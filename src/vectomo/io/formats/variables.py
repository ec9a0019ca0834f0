"""An array of a file, which is loaded only if it is needed and within the limit on size."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo import limits
from vectomo.errors import InputError
from vectomo.io.interpret.labels import Label, parse_label, timelike


@dataclass(frozen=True)
class Variable:
    """An array that has not been loaded yet."""

    label: Label
    shape: tuple[int, ...]
    #: Returns the array. If `is_sliceable`, it takes one slice per axis and reads only that part.
    load: Callable[..., Any]
    dims: tuple[str, ...] | None = None
    is_sliceable: bool = False
    #: The position that `select` chose on some of the axes.
    chosen: tuple[tuple[int, int], ...] = ()

    @classmethod
    def of(cls, name: str, values: NDArray[Any]) -> Variable:
        """Wrap an array that is already in memory."""
        label = (
            timelike(parse_label(name), "time") if values.dtype.kind == "M" else parse_label(name)
        )
        return cls(label, values.shape, lambda: values)

    @property
    def long_axes(self) -> list[int]:
        """The axes that are longer than 1 and have no chosen position."""
        return [k for k, size in enumerate(self.shape) if size > 1 and k not in dict(self.chosen)]

    def values(self, may_be_text: bool = False) -> NDArray[Any]:
        """Load the chosen part as floats or, if allowed, as integers, text or time stamps."""
        sizes = [self.shape[k] for k in self.long_axes] if self.is_sliceable else self.shape
        limits.check_size(f"values in {self.label.text}", math.prod(sizes), limits.MAX_ARRAY_VALUES)
        window = [slice(None)] * len(self.shape)
        for axis, position in self.chosen:
            window[axis] = slice(position, position + 1)
        values = np.asarray(self.load(*window) if self.is_sliceable else self.load())
        if self.chosen and not self.is_sliceable:
            values = values[tuple(window)]
        if may_be_text and values.dtype.kind in "SU":
            return np.char.strip(np.char.decode(values) if values.dtype.kind == "S" else values)
        if may_be_text and values.dtype.kind in "iuMm":
            return values
        if values.dtype.kind not in "fiub":
            raise InputError(f"{self.label.text} is not an array of real numbers. Save it as one.")
        return values.astype(float, copy=False)
