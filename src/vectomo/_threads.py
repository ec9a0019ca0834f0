"""How many threads this process should use, and how work is spread over them."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from typing import TypeVar

from threadpoolctl import ThreadpoolController

T = TypeVar("T")
R = TypeVar("R")

_BLAS_LOCK = threading.Lock()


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


@contextmanager
def serial_blas() -> Iterator[None]:
    """Hold BLAS to one thread within the block.

    NumPy and SciPy each bring a BLAS whose idle threads spin, which starves all other threads.
    One thread also keeps results the same whatever the number of cores.

    The limit can belong to the whole process. So a library that is on one thread already is left
    alone: a call that overlaps another would otherwise end by restoring that call's limit for good.
    """
    controller, limit = ThreadpoolController(), ExitStack()
    with _BLAS_LOCK:
        libraries = controller.select(user_api="blas").lib_controllers
        threaded = [library.filepath for library in libraries if library.num_threads != 1]
        if threaded:
            limit.enter_context(controller.select(filepath=threaded).limit(limits=1))
    try:
        yield
    finally:
        with _BLAS_LOCK:
            limit.close()
