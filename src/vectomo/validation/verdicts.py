"""The warnings that follow from a validation's figures."""

import numpy as np

from vectomo.validation.scores import Scores

_LEAST_COVERED = 0.85
_CHANCE = 3  # standard errors by which a few rows may fall short of 95%


def verdicts(name: str, scores: Scores) -> list[str]:
    """Return the reasons to doubt the map or its bars that one quantity gives."""
    found = []
    gains_in_time = (scores.change_miss or 0) < (scores.uniform_change_miss or 0)
    if scores.miss >= scores.uniform_miss and not gains_in_time:
        found.append(
            f"The map predicts {name} no better than a uniform field does, so these data do not "
            "confirm its detail."
        )
    by_chance = 0.95 - _CHANCE * np.sqrt(0.95 * 0.05 / scores.scored.sum())
    if scores.covered < min(_LEAST_COVERED, by_chance):
        found.append(
            f"The 95% band holds only {scores.covered:.0%} of the left-out {name}, so the error "
            "bars are too narrow."
        )
    lacking = np.isfinite(scores.measured) & ~scores.scored & ~scores.faulty
    if lacking.any():
        found.append(
            f"{lacking.sum():,} values of {name} could not be predicted from the other folds, and "
            "are not scored."
        )
    return found
