"""Decides by the marginal likelihood whether the gains of a few sensors differ.

`survey` judges each sensor by its own residuals, which takes many readings per sensor. This test
needs few, but it costs one solve per sensor. It leaves offsets to the method's own fit.
"""

from __future__ import annotations

from itertools import product

import numpy as np
from scipy.linalg import block_diag

from vectomo._types import Mask, Reals
from vectomo.faults.calibration import GAIN, Terms
from vectomo.faults.channel import Channel, Response
from vectomo.faults.statistics import FEWEST_READINGS

MOST_SENSORS = 130  # of all groups together
_DEVIATIONS = (0.0, *(0.004 * 2.0 ** np.arange(7)))  # of the gains: none, or 0.4% to 26%
_CLEAR_GAIN = 6.0  # in log evidence, for each group; chance gives it once in 4,000


def gain_variances(
    channel: Channel,
    terms: Terms,
    used: Mask,
    corrected: Reals,
    predicted: Reals,
    respond: Response,
    repetition: float = 1.0,
) -> Terms:
    """Return the prior variance of each gain: zero unless the evidence calls for it.

    `used` marks the readings in the fit. `corrected` are the readings without the `terms` found
    so far, less the prior mean of the fit. `repetition` is the number of readings that are worth
    one independent reading.

    Notes
    -----
    If Z maps gains to readings, A = Z^T C^-1 Z and g = Z^T C^-1 y, gains of the variances V raise
    the log evidence by (g^T (A + V^-1)^-1 g - log det(1 + V A)) / 2. Z is centred, since a gain
    common to all sensors cannot be told from the field.
    """
    variances = Terms.zero(channel)
    judged = [k for k in range(len(channel.groups)) if is_judged(channel, k)]
    if not judged:
        return variances
    groups = [channel.groups[k] for k in judged]
    information, score = [], []
    for sensors in groups:
        for sensor in range(sensors.count):
            (response,) = respond([predicted * (sensors.index == sensor)])
            sums = [np.bincount(other.index, predicted * response, other.count) for other in groups]
            information.append(np.concatenate(sums))
            score.append(response @ corrected)
    present = [np.bincount(sensors.index, used, sensors.count) > 0 for sensors in groups]
    centring = block_diag(*(np.diag(own) - np.outer(own, own) / own.sum() for own in present))
    matrix = centring @ np.array(information) @ centring / repetition
    known = np.concatenate([terms.by_group[k][GAIN] for k in judged])
    total = centring @ np.array(score) / repetition + matrix @ known

    def merit(deviations: tuple[float, ...]) -> float:
        root = np.repeat(deviations, [sensors.count for sensors in groups])
        system = np.eye(root.size) + root[:, None] * matrix * root
        explained = (root * total) @ np.linalg.solve(system, root * total)
        evidence = (explained - np.linalg.slogdet(system)[1]) / 2
        return float(evidence - _CLEAR_GAIN * np.count_nonzero(deviations))

    best = max(product(_DEVIATIONS, repeat=len(judged)), key=merit)
    for k, deviation, own in zip(judged, best, present, strict=True):
        variances.by_group[k][GAIN] = deviation**2 * own
    return variances


def is_judged(channel: Channel, group: int) -> bool:
    """Whether a group has gains, and enough sensors and readings to compare them."""
    sensors = channel.groups[group]
    return sensors.calibrated and 1 < sensors.count <= channel.values.size / FEWEST_READINGS
