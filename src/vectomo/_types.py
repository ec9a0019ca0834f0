"""Names for the array and callback types that the library passes around."""

from collections.abc import Callable
from os import PathLike
from typing import Any, TypeAlias

from numpy.typing import NDArray

# The dtype is in the name alone: NumPy's stubs lose track of it in mixed arithmetic.
Reals: TypeAlias = NDArray[Any]
Complexes: TypeAlias = NDArray[Any]
Indices: TypeAlias = NDArray[Any]
Mask: TypeAlias = NDArray[Any]

#: Real arrays by name, such as the components of a result.
Named: TypeAlias = dict[str, Reals]

FilePath: TypeAlias = str | PathLike[str]

#: A vector field: (x, y) -> (f1, f2).
Field: TypeAlias = Callable[[Any, Any], Any]

#: Told the stage in hand and the fraction of the work that is done.
Progress: TypeAlias = Callable[[str, float], None]


def no_progress(stage: str, fraction: float) -> None:
    """The progress callback that reports to nobody."""
