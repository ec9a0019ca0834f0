"""Every script imports this first, before NumPy reads its thread settings.

It limits the threads, opens the log, and at the end records what made the outputs.
"""

import atexit
import gc
import json
import os
import sys
import time
import traceback
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

#: The `snakemake` object: the job's input, output, params, log and threads.
job: Any = sys.modules["__main__"].snakemake
job.in_hand = job.output[0]  # the output that warnings are about

# The checkout's own code, also in a conda environment that has not installed it.
_ROOT = Path(__file__).resolve().parents[2]
sys.path[:0] = [str(_ROOT / "src"), str(_ROOT / "workflow")]


def _limit_threads() -> None:
    """`--cores` may promise more cores than there are, and Snakemake does not tell Numba."""
    from vectomo._threads import usable_cores

    for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
        os.environ[f"{library}_NUM_THREADS"] = str(min(job.threads, usable_cores()))


def _log_to_file() -> None:
    """Warnings and errors go to the console too: that is where users look."""
    sys.stdout = log = Path(job.log[0]).open("w", buffering=1, encoding="utf-8")  # noqa: SIM115
    print(f"rule {job.rule}: {dict(job.params.items())}")

    def report(kind: type[BaseException], error: BaseException, trace: Any) -> None:
        traceback.print_exception(error, file=log)
        print(f"{kind.__name__}: {error}", file=sys.stderr)

    def show(message: Warning | str, *details: Any, **more: Any) -> None:
        for stream in (log, sys.stderr):
            print(f"warning in {job.in_hand}: {message}", file=stream)

    sys.excepthook, warnings.showwarning = report, show


def _finish(started: float) -> None:
    """Record the outputs, and end the log with the job's cost.

    Snakemake's benchmark files sample too coarsely for jobs that take seconds.
    """
    from harness.records import write_records

    if not hasattr(sys, "last_value"):  # Python sets this when an exception ends the script
        write_records(job)
    cost = {"rule": job.rule, "seconds": time.monotonic() - started}
    with suppress(ImportError):  # Windows has no such module
        import resource

        per_megabyte = 1e6 if sys.platform == "darwin" else 1e3  # it counts bytes or kilobytes
        cost["MB"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / per_megabyte
    print(json.dumps(cost))


# Collecting garbage during imports and at exit would take a tenth of a job's time. The imports
# make fewer objects than this, so no collection starts before they are done.
_OBJECTS_BETWEEN_COLLECTIONS = 200_000
gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
atexit.register(gc.freeze)
atexit.register(_finish, time.monotonic())
_limit_threads()
_log_to_file()
