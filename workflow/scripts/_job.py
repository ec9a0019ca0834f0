"""Every script imports this first, before NumPy reads its thread settings."""

import atexit
import gc
import json
import os
import resource
import sys
import time
import traceback
import warnings
from pathlib import Path
from typing import Any

#: The `snakemake` object: the job's input, output, params, log and threads.
job: Any = sys.modules["__main__"].snakemake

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
            print(f"warning in {job.output[0]}: {message}", file=stream)

    sys.excepthook, warnings.showwarning = report, show


def _log_cost(started: float) -> None:
    """The last line of every log. Benchmark files sample too coarsely for jobs of seconds."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )
    print(json.dumps({"rule": job.rule, "seconds": time.monotonic() - started, "MB": peak}))


# Jobs take seconds, and collecting garbage during imports and at exit is a tenth of that.
gc.set_threshold(200_000)
atexit.register(gc.freeze)
atexit.register(_log_cost, time.monotonic())
_limit_threads()
_log_to_file()
