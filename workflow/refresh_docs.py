"""Copies generated tables and pictures into the README and docs/. `make docs` runs it.

What has not been made in this checkout, such as the benchmarks' output, stays as it is.
"""

import re
import shutil
from pathlib import Path

from replication.drawing.diagrams import conventions
from vectomo.io.write.atomic import write_text
from vectomo.plotting.canvas import save, styled

ROOT = Path(__file__).resolve().parents[1]
RESULTS, DOCS = ROOT / "results", ROOT / "docs"
_COPIES = {
    "studies/claims.md": "claims.md",
    **{
        f"studies/{name}.png": f"images/{name}.png"
        for name in ("methods", "convergence", "stability", "tensors", "faults")
    },
}
_BLOCK = re.compile(r"(<!-- results/(\S+) -->\n).*?(<!-- end -->)", re.DOTALL)


def _filled(block: re.Match[str]) -> str:
    """The block between two markers, with the text of the file that the first one names."""
    source = RESULTS / block[2]
    return f"{block[1]}\n{source.read_text()}\n{block[3]}" if source.exists() else block[0]


for name, copy in _COPIES.items():
    if (RESULTS / name).exists():
        shutil.copyfile(RESULTS / name, DOCS / copy)
for page in (ROOT / "README.md", *DOCS.glob("*.md")):
    write_text(page, _BLOCK.sub(_filled, page.read_text()))
with styled():
    save(conventions(), DOCS / "images" / "conventions.png", dpi=110)
