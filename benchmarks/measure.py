"""Clocks, memory and tables."""

import re
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parents[1]
OUTPUT = ROOT / "results" / "bench"
sys.path.append(str(ROOT / "workflow"))

from replication.tables import markdown  # noqa: E402

T = TypeVar("T")
Target = tuple[str, float, str, float]  # what, measured, ">=" or "<=", bound
_OPEN, _CLOSE = "<!-- printed only -->\n", "<!-- end of printed only -->\n"


def timed(work: Callable[[], T]) -> tuple[float, T]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def best_time(work: Callable[[], object], repeats: int = 7) -> float:
    """The shortest of several runs: the others were disturbed, or compiled something."""
    return min(timed(work)[0] for _ in range(repeats))


def in_new_process(function: Callable[..., T], *arguments: Any) -> tuple[T, float]:
    """The function's result, and the peak resident memory of its whole process in MB."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result(), pool.submit(_peak_memory).result()


def _peak_memory() -> float:
    # getrusage would report the parent's peak if that is higher.
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def table(header: list[str], rows: list[list[Any]]) -> str:
    return markdown(header, [[_cell(value) for value in row] for row in rows])


def figures(*named: tuple[str, Any]) -> str:
    """A table of single figures, each after its description."""
    return table(["figure", "measured"], [list(row) for row in named])


def targets(*goals: Target) -> str:
    """A table of verdicts, which is printed but stays out of the manual."""
    rows = []
    for what, value, relation, bound in goals:
        met = value >= bound if relation == ">=" else value <= bound
        verdict = "met" if met else f"missed by {abs(value / bound - 1):.0%}"
        rows.append(
            [what, value, f"{'at least' if relation == '>=' else 'at most'} {bound:g}", verdict]
        )
    return printed_only(table(["ratio or size", "measured", "target", ""], rows))


def printed_only(text: str) -> str:
    """Mark a part of a section's text that `for_manual` drops."""
    return f"{_OPEN}{for_console(text)}{_CLOSE}"


def for_console(text: str) -> str:
    return text.replace(_OPEN, "").replace(_CLOSE, "")


def for_manual(text: str) -> str:
    kept = re.sub(f"{_OPEN}.*?{_CLOSE}", "", text, flags=re.DOTALL)
    return re.sub(r"\n{3,}", "\n\n", kept).strip() + "\n"


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    return str(value)
