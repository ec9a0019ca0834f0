"""Runs the benchmarks, or those named.

A section is a module whose `run()` returns Markdown. All of that is printed. It also goes to
results/bench/NAME.md, less the targets, and `make docs` copies that file into the manual.
"""

import sys
from importlib import import_module

from benchmarks.measure import OUTPUT, for_console, for_manual
from vectomo.io.write.atomic import write_text

SECTIONS = (
    "machine",
    "bukhgeim",
    "hilbert",
    "spectral",
    "release",
    "bars",
    "faults",
    "baseline",
    "tensors",
    "scaling",
    "startup",
    "reading",
    "workflow",
    "kriging",
    "acoustic",
    "records",
    "coupling",
)

OUTPUT.mkdir(parents=True, exist_ok=True)
for name in sys.argv[1:] or SECTIONS:
    if name not in SECTIONS:
        sys.exit(f"No benchmark is named {name}. Choose from {', '.join(SECTIONS)}.")
    text = import_module(f"benchmarks.{name}").run()
    write_text(OUTPUT / f"{name}.md", for_manual(text))
    print(f"## {name}\n\n{for_console(text)}", flush=True)
