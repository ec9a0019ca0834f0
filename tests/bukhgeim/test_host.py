"""The method leaves the process that calls it as it found it."""

import multiprocessing
import os
import subprocess
import sys

import numpy as np
import pytest

import vectomo
from tests.support import small_rays
from vectomo._threads import usable_cores

TINY = """
import vectomo
rays = vectomo.simulate("experiment1", sensors=12, directions=24)
def work(method="bukhgeim"):
    options = {"modes": 3, "triangles": 20} if method == "bukhgeim" else {"degree": 6}
    return float(abs(vectomo.reconstruct(rays, method, **options).f1).sum())
"""


def printed_by(script, **variables):
    environment = {k: v for k, v in os.environ.items() if not k.endswith("_NUM_THREADS")}
    command = [sys.executable, "-c", TINY + script]
    options = {"capture_output": True, "text": True, "check": True}
    return subprocess.run(command, env=environment | variables, **options).stdout.split()


@pytest.mark.slow
@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
def test_a_forked_pool_works_after_a_reconstruction():
    script = """
import multiprocessing
methods = ["bukhgeim", "spectral"]
print(*map(work, methods))
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(*pool.map_async(work, methods).get(timeout=60))  # the timeout turns a hang into an error
"""
    first, second, *forked = printed_by(script)
    assert forked == [first, second]


@pytest.mark.slow
def test_the_kernels_run_as_plain_python_without_the_compiler():
    compiled, plain = (printed_by("print(work())", NUMBA_DISABLE_JIT=flag) for flag in "01")
    assert float(plain[0]) == pytest.approx(float(compiled[0]), rel=1e-10)


@pytest.mark.skipif(usable_cores() < 2, reason="BLAS has one thread anyway")
@pytest.mark.slow
def test_overlapping_limits_leave_blas_as_it_was():
    script = """
import threading
from threadpoolctl import threadpool_info
from vectomo._threads import serial_blas
def counts():
    return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}
entered, may_leave = threading.Event(), threading.Event()
def second_caller():
    with serial_blas():
        entered.set()
        may_leave.wait()
other = threading.Thread(target=second_caller)
with serial_blas():
    other.start()
    entered.wait()
    print(*counts())
may_leave.set()
other.join()
print(*counts())
"""
    assert printed_by(script, OPENBLAS_NUM_THREADS="2") == ["1", "2"]


@pytest.mark.slow
def test_the_result_does_not_depend_on_the_threads(monkeypatch):
    monkeypatch.setattr("numba.config.NUMBA_NUM_THREADS", 3)
    rays, results = small_rays(), []
    for threads in (1, 3):
        monkeypatch.setattr("vectomo._jit.thread_count", lambda count=threads: count)
        options = {"modes": 15, "triangles": 300, "chord_nodes": 200}
        results.append(vectomo.reconstruct(rays, "bukhgeim", **options).f1)
    np.testing.assert_array_equal(*results)
