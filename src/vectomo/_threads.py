"""How many threads this process should use."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from typing import TypeVar

from threadpoolctl import threadpool_limits

T = TypeVar("T")
R = TypeVar("R")


def usable_cores() -> int:
    """The cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def thread_count() -> int:
    """The usable cores, or fewer if OMP_NUM_THREADS asks for fewer."""
    asked = os.environ.get("OMP_NUM_THREADS", "")
    return min(int(asked), usable_cores()) if asked.isdigit() and int(asked) else usable_cores()


def side_by_side(function: Callable[[T], R], items: Iterable[T]) -> list[R]:
    """Map over threads. It pays where the function's time goes into calls that release the GIL."""
    items = list(items)
    threads = min(thread_count(), len(items))
    if threads < 2:
        return [function(item) for item in items]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(function, items))


def serial_blas() -> AbstractContextManager[object]:
    """One BLAS thread, for a while.

    NumPy and SciPy each bring a BLAS whose idle threads spin, which starves all other threads.
    It also keeps results the same whatever the number of cores.
    """
    return threadpool_limits(1, user_api="blas")
