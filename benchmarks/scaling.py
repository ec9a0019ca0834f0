"""Time and peak memory at ten times the rays, and at ten times the triangles."""

from typing import Any

import vectomo
from benchmarks.cases import NOISE, SMOOTH
from benchmarks.measure import best_time, in_new_process, table, targets

_CASES: dict[str, tuple[str, dict[str, Any], dict[str, Any], str]] = {
    "bukhgeim, 10 x rays": (
        "bukhgeim",
        {"sensors": 2277, "directions": 4554},
        {"chord_nodes": 458},
        "10",
    ),
    "spectral, 10 x rays": ("spectral", {"sensors": 2277, "directions": 4554}, {}, "10"),
    "bukhgeim, 10 x triangles": (
        "bukhgeim",
        {},
        {"triangles": 8530},
        "100: T sums over triangles at each centroid",
    ),
}


def run() -> str:
    plain = {
        method: in_new_process(_seconds, method, {}, {}) for method in ("bukhgeim", "spectral")
    }
    rows: list[list[Any]] = [
        [f"{method}, paper's size", *plain[method], "", ""] for method in plain
    ]
    goals = []
    for name, (method, sampling, options, needed) in _CASES.items():
        seconds, peak = in_new_process(_seconds, method, sampling, options)
        growth = seconds / plain[method][0]
        rows.append([name, seconds, peak, growth, needed])
        if sampling:
            goals.append((f"{name}: growth in time", growth, "<=", 12.0))
        goals.append((f"{name}: peak memory (MB)", peak, "<=", 2000.0))
    header = ["case", "s", "MB", "growth in time", "growth of the work, at most"]
    return f"{table(header, rows)}\n{targets(*goals)}"


def _seconds(method: str, sampling: dict[str, Any], options: dict[str, Any]) -> float:
    rays = vectomo.simulate(SMOOTH, noise=NOISE, **sampling)
    return best_time(lambda: vectomo.reconstruct(rays, method, **options), 3)
