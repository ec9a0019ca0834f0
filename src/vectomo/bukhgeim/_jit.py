"""Compiles a Numba kernel on first use, once, however many processes start together.

Numba's cache notices edits only to the file that holds a kernel. So a kernel and all its
helpers share one file.
"""

import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from filelock import FileLock

from vectomo.errors import warn

# Without OpenMP or TBB, Numba ends the process if two threads enter parallel code together.
_ONE_AT_A_TIME = threading.Lock()


def kernel(signature: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Make a function a parallel kernel with one signature."""

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        compiled = cache(lambda: _compile(function, signature))

        def call(*arguments: Any) -> Any:
            with _ONE_AT_A_TIME:
                return compiled()(*arguments)

        return call

    return decorate


def _compile(function: Callable[..., Any], signature: str) -> Any:
    options = {
        # Only the prange loop: parallel array expressions would double the time to compile.
        "parallel": {"prange": True, "numpy": False, "setitem": False, "inplace_binop": False},
        "fastmath": {"contract"},
        "error_model": "numpy",
    }
    try:
        dispatcher = numba.njit(cache=True, **options)(function)
    except RuntimeError:
        warn(
            "No folder can hold the compiled kernels, so every run compiles them again. "
            "Set NUMBA_CACHE_DIR to a writable folder."
        )
        return numba.njit(signature, **options)(function)
    with FileLock(Path(dispatcher.stats.cache_path) / f"{function.__name__}.lock"):
        dispatcher.compile(signature)
    dispatcher.disable_compile()
    return dispatcher
