"""Splits large matrix products into batches, and spreads these over threads."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from vectomo._threads import side_by_side, thread_count
from vectomo._types import Complexes, Reals

T = TypeVar("T")
_VALUES_PER_BATCH = 2**22  # of a temporary array; enough for matrix products at full speed
_MOST_THREADS = 4  # each holds a sum of up to 300 MB


def batches(count: int, width: int, multiple: int = 1) -> list[slice]:
    """Split `count` items of `width` values each into batches of a moderate size."""
    size = multiple * max(1, _VALUES_PER_BATCH // (multiple * max(width, 1)))
    return [slice(first, first + size) for first in range(0, max(count, 1), size)]


def summed(term: Callable[[T], Reals], pieces: Sequence[T], threaded: bool = True) -> Reals:
    """Return the sum of `term` over the pieces. It must return a new array each time."""
    threads = min(thread_count(), _MOST_THREADS, len(pieces)) if threaded else 1

    def share(first: int) -> Reals:
        total = term(pieces[first])
        for piece in pieces[first + threads :: threads]:
            total += term(piece)
        return total

    total, *others = side_by_side(share, range(threads))
    for other in others:
        total += other
    return total


def wave_products(
    features: Reals, weights: Complexes, others: Reals | None = None, dtype: type = np.float64
) -> Reals:
    """Return Re sum(features weights conj(others)) over the waves, as [feature, other].

    A cosine and its sine, which stand side by side, count as one complex number. Without `others`
    they are the features, and the weights must not be negative.
    """
    kind = np.result_type(dtype, np.complex64)

    def term(batch: slice) -> Reals:
        pairs, own = (
            features[:, batch].view(np.complex64),
            weights[batch.start // 2 : batch.stop // 2],
        )
        scaled = (pairs * (np.sqrt(own) if others is None else own).astype(kind)).view(dtype)
        return scaled @ (scaled if others is None else others[:, batch].astype(dtype, copy=False)).T

    return summed(term, batches(features.shape[1], len(features), multiple=2))
