"""Compiles the Numba kernels on first use, and runs them on Python's threads.

The kernels are serial and release the GIL. Numba's own parallel loops are not used, because they
start an OpenMP pool, after which a forked process hangs or aborts.

Numba's cache notices edits only to the file that holds a kernel. So a kernel and all its
helpers share one file.
"""

from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from typing import Any

import numba
import numpy as np
from filelock import FileLock

from vectomo._threads import side_by_side, thread_count
from vectomo._types import Complexes
from vectomo.errors import warn

#: A kernel takes this many targets at a time, one to a SIMD lane. Their work arrays fit the
#: first-level cache, and the loop over them is long enough to hide the latency of a recurrence.
LANES = 64

Function = Callable[..., Any]
_CONFIG: Any = numba.config
_OPTIONS: dict[str, Any] = {"nogil": True, "fastmath": {"contract"}, "error_model": "numpy"}


def kernel(signature: str) -> Callable[[Function], Function]:
    """Compile a function for one signature, when it is first called."""

    def decorate(function: Function) -> Function:
        compiled = cache(lambda: _compile(function, signature))
        return wraps(function)(lambda *arguments: compiled()(*arguments))

    return decorate


def over_targets(function: Function) -> Function:
    """Spread a kernel over threads. Its first argument is the targets, and each gets a result.

    Each thread takes whole blocks of targets, so no sum depends on the number of threads.
    """

    @wraps(function)
    def call(targets: Complexes, *arguments: Any) -> Complexes:
        blocks = -(-targets.size // LANES)
        threads = max(1, min(thread_count(), _CONFIG.NUMBA_NUM_THREADS, blocks))
        cuts = LANES * (blocks * np.arange(1, threads) // threads)
        shares = np.split(np.ascontiguousarray(targets, complex), cuts)
        return np.concatenate(side_by_side(lambda share: function(share, *arguments), shares))

    return call


def _compile(function: Function, signature: str) -> Any:
    """Compile the function or load it from the cache. Processes that start together take turns."""
    if _CONFIG.DISABLE_JIT:
        return function
    try:
        dispatcher = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:
        warn(
            "No folder can hold the compiled kernels, so every run compiles them again. "
            "Set NUMBA_CACHE_DIR to a writable folder."
        )
        return numba.njit(signature, **_OPTIONS)(function)
    with FileLock(Path(dispatcher.stats.cache_path) / f"{function.__name__}.lock"):
        dispatcher.compile(signature)
    dispatcher.disable_compile()
    return dispatcher
