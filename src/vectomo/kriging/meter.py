"""Shares the progress bar out among the stages of a fit."""

from threading import Lock

from vectomo._types import Progress


def part_of(progress: Progress, first: float, last: float) -> Progress:
    """Return the progress of a stage that fills this part of the whole."""
    return lambda stage, fraction: progress(stage, first + (last - first) * fraction)


def rising(progress: Progress) -> Progress:
    """Return a progress that threads may share, and that never goes back."""
    lock, reached = Lock(), 0.0

    def tell(stage: str, fraction: float) -> None:
        nonlocal reached
        with lock:
            reached = max(reached, fraction)
            progress(stage, reached)

    return tell
