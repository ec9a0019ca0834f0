"""Decides by the marginal likelihood whether the gains of a few sensors differ.

The regression judges each sensor by its own residuals, which takes many readings per sensor. This
test needs few, but it costs one solve per sensor. It leaves offsets to the method's own fit.
"""

from __future__ import annotations

from itertools import product

import numpy as np
from scipy.linalg import block_diag

from vectomo._types import Mask
from vectomo.faults.channel import GAIN, Channel, Prediction, Response, Terms
from vectomo.faults.statistics import FEWEST_READINGS

_MOST_SENSORS = 130  # of all groups together
_DEVIATIONS = (0.0, *(0.004 * 2.0 ** np.arange(7)))  # of the gains: none, or 0.4% to 26%
_CLEAR_GAIN = 6.0  # in log evidence, for each group; chance gives it once in 4,000


def variances_by_evidence(
    channel: Channel, terms: Terms, prediction: Prediction, used: Mask, respond: Response
) -> Terms | None:
    """The prior variance of each gain, given the readings `used` in the fit, or None if too costly.

    Notes
    -----
    If Z maps gains to readings, A = Z^T C^-1 Z and g = Z^T C^-1 y, gains of the variances V raise
    the log evidence by (g^T (A + V^-1)^-1 g - log det(1 + V A)) / 2. Z is centred, since a gain
    common to all sensors cannot be told from the field.
    """
    variances, most = channel.zero_terms(), channel.values.size / FEWEST_READINGS
    groups = [group for group in channel.groups if group.calibrated and 1 < group.count <= most]
    if prediction.anomalies is None or sum(group.count for group in groups) > _MOST_SENSORS:
        return None
    if not groups:
        return variances
    predicted, repetition = prediction.values, prediction.repetition
    information, score = [], []
    for sensors in groups:
        for sensor in range(sensors.count):
            (response,) = respond([predicted * (sensors.index == sensor)])
            sums = [np.bincount(other.index, predicted * response, other.count) for other in groups]
            information.append(np.concatenate(sums))
            score.append(response @ prediction.anomalies)
    present = [np.bincount(sensors.index, used, sensors.count) > 0 for sensors in groups]
    centring = block_diag(*(np.diag(own) - np.outer(own, own) / own.sum() for own in present))
    matrix = centring @ np.array(information) @ centring / repetition
    known = np.concatenate([channel.by_group(terms)[sensors][GAIN] for sensors in groups])
    total = centring @ np.array(score) / repetition + matrix @ known

    def merit(deviations: tuple[float, ...]) -> float:
        root = np.repeat(deviations, [sensors.count for sensors in groups])
        system = np.eye(root.size) + root[:, None] * matrix * root
        explained = (root * total) @ np.linalg.solve(system, root * total)
        evidence = (explained - np.linalg.slogdet(system)[1]) / 2
        return float(evidence - _CLEAR_GAIN * np.count_nonzero(deviations))

    best = max(product(_DEVIATIONS, repeat=len(groups)), key=merit)
    for sensors, deviation, own in zip(groups, best, present, strict=True):
        channel.by_group(variances)[sensors][GAIN] = deviation**2 * own
    return variances
