"""Runs the benchmarks, or those named, and writes their tables to results/bench/."""

import sys
from importlib import import_module

from benchmarks.measure import OUTPUT
from vectomo.io.write.atomic import write_text

SECTIONS = (
    "machine",
    "bukhgeim",
    "spectral",
    "release",
    "bars",
    "faults",
    "baseline",
    "scaling",
    "startup",
    "workflow",
    "kriging",
    "acoustic",
)

OUTPUT.mkdir(parents=True, exist_ok=True)
for name in sys.argv[1:] or SECTIONS:
    if name not in SECTIONS:
        sys.exit(f"No benchmark is named {name}. Choose from {', '.join(SECTIONS)}.")
    text = import_module(f"benchmarks.{name}").run()
    write_text(OUTPUT / f"{name}.md", text)
    print(f"## {name}\n\n{text}", flush=True)
