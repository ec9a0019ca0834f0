"""What paths add to the shared fault finder's verdicts.

A path and its opposite check each other far more closely than anything else does. If one is
wrong, both are blamed; once both are left out, both may look sound. So they return one at a time.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from vectomo._types import Indices, Mask, Reals
from vectomo.inference.channel import Channel
from vectomo.inference.diagnosis import Correction
from vectomo.inference.findings import Finding
from vectomo.inference.statistics import FEWEST_READINGS
from vectomo.kriging.record import Record

SENSOR_FAULTS = ("dead", "stuck", "reversed", "noisy")


def repeating(record: Record, channel: Channel) -> Mask:
    """Return the rows of the few receivers and sources that always read the same number."""
    rows = np.zeros(record.rows.size, bool)
    for sensors in channel.groups[:2]:
        one = np.zeros(sensors.count)
        one[sensors.index] = record.measured
        constant = np.bincount(sensors.index, record.measured != one[sensors.index]) == 0
        rows |= (constant & (np.bincount(sensors.index) >= FEWEST_READINGS))[sensors.index]
    return rows & (rows.mean() < 0.5)


def held_back(record: Record, old: Correction, new: Correction, scores: Reals) -> Correction | None:
    """Keep the old verdict on the worse of two suspects that `new` clears together.

    Returns None if there are no such pairs.
    """
    trust, findings = new.trust.copy(), list(new.findings)
    cleared = [
        (float(np.mean(scores[found.sensors.index == sensor] ** 2)), k, found)
        for found in old.findings
        if found.kind in SENSOR_FAULTS and found.sensors is not None and found.where is not None
        for k, sensor in enumerate(found.where)
        if not _blamed(new, found, sensor)
    ]
    if len(cleared) > 1:
        _, k, found = max(cleared, key=lambda entry: entry[0])
        assert found.sensors is not None and found.where is not None
        rows = found.sensors.index == found.where[k]
        trust[rows] = old.trust[rows]
        findings.append(replace(found, sizes=found.sizes[[k]], where=found.where[[k]]))
    for found in old.findings:
        if found.kind == "spikes" and found.where is not None:
            returning = np.flatnonzero(np.isin(record.rows, found.where) & (trust > 0))
            worse = _worse_of_opposites(record, returning, scores)
            trust[worse] = 0
            if worse.size:
                kept = np.isin(found.where, record.rows[worse])
                findings.append(replace(found, sizes=found.sizes[kept], where=found.where[kept]))
    if len(findings) == len(new.findings):
        return None
    return replace(new, trust=trust, findings=tuple(findings))


def _blamed(correction: Correction, like: Finding, sensor: int) -> bool:
    return any(
        found.kind in SENSOR_FAULTS and found.sensors is like.sensors and sensor in found.where
        for found in correction.findings
        if found.where is not None
    )


def _worse_of_opposites(record: Record, rows: Indices, scores: Reals) -> Indices:
    """Return those of the rows that share their line and frame with a better one among them."""
    path, frame = record.path[rows], record.frame[rows]
    line = np.maximum(path, record.opposite[path])
    order = np.lexsort((np.abs(scores[rows]), line, frame))
    return rows[order][1:][(np.diff(line[order]) == 0) & (np.diff(frame[order]) == 0)]
