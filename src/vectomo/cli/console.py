"""What the command shows besides its result: progress, warnings and errors."""

import io
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from vectomo.errors import InputError, VectomoWarning

BAD_INPUT = 2  # the exit status, as for a wrong option
_SECONDS_BEFORE_BAR = 0.5  # quicker work needs no bar


@contextmanager
def plain_messages() -> Iterator[None]:
    """Turn the library's warnings and refusals into one paragraph each on standard error."""

    def show(message: Warning | str, *details: Any, **more: Any) -> None:
        print(f"warning: {message}", file=sys.stderr)

    if isinstance(sys.stdout, io.TextIOWrapper):  # a label may not fit the terminal's encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("always", VectomoWarning)
        warnings.showwarning = show
        try:
            yield
        except (InputError, MemoryError) as error:
            cause = (
                "out of memory. Use fewer rays, paths or points."
                if isinstance(error, MemoryError)
                else error
            )
            print("error:", " ".join(str(cause).splitlines()), file=sys.stderr)
            sys.exit(BAD_INPUT)


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None]]:
    """Give a progress callback. It draws only on a terminal, and only for long work."""
    from rich.console import Console
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=True)
    task, started = bar.add_task("", total=1), time.monotonic()

    def update(stage: str, fraction: float) -> None:
        bar.update(task, description=stage, completed=fraction)
        if sys.stderr.isatty() and time.monotonic() > started + _SECONDS_BEFORE_BAR:
            bar.start()

    try:
        yield update
    finally:
        if bar.live.is_started:
            bar.stop()
