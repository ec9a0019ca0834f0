"""Runs each example that docs/gallery.md links to, and shows its picture, output and code."""

import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.errors import ExtensionError

from vectomo._threads import thread_count

_LINK_TO_SCRIPT = re.compile(r"^\[\w+\.py\]\(\.\./examples/(\w+)\.py\)$", re.MULTILINE)
_ENTRY = """\
![The picture that {name}.py draws]({picture})

```{{code-block}} text
:class: printed

{printed}```

<details><summary>The script, examples/{name}.py</summary>

```{{literalinclude}} ../examples/{name}.py
:language: python
```

[Download {name}.py](../examples/{name}.py)

</details>
"""


def setup(app: Sphinx) -> None:
    """Register the extension."""
    app.connect("source-read", _expand_links)


def _expand_links(app: Sphinx, page: str, source: list[str]) -> None:
    if page == "gallery":
        names = _LINK_TO_SCRIPT.findall(source[0])
        with ThreadPoolExecutor(thread_count()) as pool:
            entries = dict(zip(names, pool.map(lambda n: _entry(app, n), names), strict=True))
        source[0] = _LINK_TO_SCRIPT.sub(lambda link: entries[link[1]], source[0])


def _entry(app: Sphinx, name: str) -> str:
    """Run one example in a folder beside the site, and return its part of the page."""
    script = Path(app.srcdir).parent / "examples" / f"{name}.py"
    folder = Path(app.outdir).parent / "gallery"
    folder.mkdir(exist_ok=True)
    picture = folder / f"{name}.png"
    picture.unlink(missing_ok=True)
    # The examples run side by side, and idle BLAS threads of one would slow the others.
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    run = subprocess.run(
        [sys.executable, script], cwd=folder, env=environment, capture_output=True, text=True
    )
    if run.returncode:
        raise ExtensionError(f"{script} failed:\n{run.stderr}")
    return _ENTRY.format(
        name=name, picture=os.path.relpath(picture, app.srcdir), printed=run.stdout
    )
