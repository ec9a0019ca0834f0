"""The robust loop: a method's fit and the diagnosis take turns until they agree."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from vectomo.faults.diagnosis import Correction

UNSETTLED = (
    "The estimates of the faults were still changing at the last fit, so the result may be "
    "off by more than its error bars. Look at the residuals (--residuals)."
)
_LONGEST_DISPUTE = 9  # rounds; findings that still change are taken to alternate


@dataclass(frozen=True, eq=False)
class Round:
    """What the diagnosis of one fit gave."""

    corrections: list[Correction]  # one for each channel
    settled: bool
    last: bool  # the method can afford no further fit
    slips: int  # the readings that the method itself has moved by whole cycles


R = TypeVar("R", bound=Round)


def until_settled(
    refit: Callable[[list[Correction]], R], corrections: list[Correction], *, end_disputes: bool
) -> R:
    """Call `refit`, which fits the corrected readings and diagnoses them afresh, until it settles.

    Among few readings a borderline finding can come and go for ever. With `end_disputes`, rounds
    that repeat end unsettled, at the one that weights down more readings.
    """
    history: list[tuple[int, list[tuple[str, int]], int]] = []
    while True:
        now = refit(corrections)
        corrections = now.corrections
        kinds = sorted((found.kind, found.sizes.size) for c in corrections for found in c.findings)
        history.append((sum(int((c.weights < 1).sum()) for c in corrections), kinds, now.slips))
        disputed = history[-1] in history[:-2] or len(history) >= _LONGEST_DISPUTE
        if now.settled or now.last or (end_disputes and disputed and history[-1] >= history[-2]):
            return now
