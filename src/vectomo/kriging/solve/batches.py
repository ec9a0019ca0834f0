"""Splits large matrix products into batches, and spreads these over threads."""

from collections.abc import Callable

from vectomo._threads import side_by_side, thread_count
from vectomo._types import Reals

_VALUES_PER_BATCH = 2**22  # of a temporary array; enough for matrix products at full speed
_MOST_THREADS = 4  # each holds a sum of up to 300 MB


def batches(count: int, width: int, multiple: int = 1) -> list[slice]:
    """Split `count` items of `width` values each into batches of a moderate size."""
    size = multiple * max(1, _VALUES_PER_BATCH // (multiple * max(width, 1)))
    return [slice(first, first + size) for first in range(0, max(count, 1), size)]


def summed(term: Callable[[slice], Reals], pieces: list[slice]) -> Reals:
    """Return the sum of `term` over the pieces. It must return a new array each time."""
    threads = min(thread_count(), _MOST_THREADS, len(pieces))

    def share(first: int) -> Reals:
        total = term(pieces[first])
        for piece in pieces[first + threads :: threads]:
            total += term(piece)
        return total

    total, *others = side_by_side(share, range(threads))
    for other in others:
        total += other
    return total
