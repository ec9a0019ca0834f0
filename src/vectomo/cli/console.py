"""What the command shows besides its result: progress, warnings and errors."""

import io
import sys
import threading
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
def progress_bar(stage: str = "") -> Iterator[Callable[[str, float], None]]:
    """Give a progress callback. It draws only on a terminal, and only for long work.

    The bar has a thread of its own, so that it appears and its clock runs while nothing reports.
    """
    if not sys.stderr.isatty():
        yield lambda stage, fraction: None
        return
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.SpinnerColumn("line"),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
    )
    task = bar.add_task(stage, total=None)

    def update(stage: str, fraction: float) -> None:
        # A full bar would stop the clock.
        bar.update(task, description=stage, total=1, completed=min(fraction, 0.99))

    timer = threading.Timer(_SECONDS_BEFORE_BAR, bar.start)
    timer.start()
    try:
        yield update
    finally:
        timer.cancel()
        timer.join()
        if bar.live.is_started:
            bar.stop()
