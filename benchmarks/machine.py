"""The hardware, and the rate of matrix products against which the kernels are measured."""

from functools import cache

import numba
import numpy as np
from threadpoolctl import threadpool_info, threadpool_limits

from benchmarks.measure import best_time
from harness.records import machine


@cache
def gemm_rate(threads: int) -> float:
    """In GFLOP/s, for float64."""
    matrix = np.random.default_rng(0).normal(size=(3000, 3000))
    with threadpool_limits(threads, "blas"):
        return 2 * 3000**3 / best_time(lambda: matrix @ matrix, 5) / 1e9


def run() -> str:
    facts = machine()
    blas = next(each for each in threadpool_info() if each["user_api"] == "blas")
    return (
        f"{facts['processor']}, {facts['cores']} cores. NumPy {np.__version__}, Numba "
        f"{numba.__version__}, {blas['internal_api']} with {blas.get('architecture')} kernels. "
        f"Float64 GEMM runs at {gemm_rate(1):.0f} GFLOP/s on one thread and "
        f"{gemm_rate(2):.0f} on two.\n"
    )
