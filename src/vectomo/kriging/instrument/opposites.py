"""What paths add to the shared fault finder's verdicts.

A path and its opposite check each other far more closely than anything else does. If one is
wrong, both are blamed; once both are left out, both may look sound. So they return one at a time.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from vectomo._types import Indices, Mask, Reals
from vectomo.faults.channel import Channel
from vectomo.faults.diagnosis import Correction
from vectomo.faults.findings import Finding
from vectomo.faults.statistics import FEWEST_READINGS
from vectomo.kriging.data.record import Record
from vectomo.kriging.instrument.residuals import View

SENSOR_FAULTS = ("dead", "stuck", "reversed", "noisy")
_SAME = 1e-10  # relative; map coordinates leave lengths with rounding errors below this


def repeating(record: Record, channel: Channel) -> Mask:
    """Return the rows of the few sensors whose readings depend on nothing but the path's length.

    Such a sensor repeats one number, one velocity, or one delay beyond a nominal travel time. In
    each case its readings lie exactly on a straight line against the length.
    """
    rows = np.zeros(record.rows.size, bool)
    for sensors in channel.groups[:2]:
        misses = _off_line(record.lengths, record.measured, sensors.index)
        differs = np.abs(misses) > _SAME * np.abs(record.measured)
        judged = np.bincount(sensors.index) >= FEWEST_READINGS
        constant = (judged & (np.bincount(sensors.index, differs) == 0))[sensors.index]
        rows |= constant & (constant.mean() < 0.5)
    return rows & (rows.mean() < 0.5)


def held_back(record: Record, old: Correction, new: Correction, view: View) -> Correction | None:
    """Keep the old verdict on the worse of two suspects that `new` clears together.

    Returns None if there are no such pairs.
    """
    scores, cautious = view.scores(old), None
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
        kept = replace(found, sizes=found.sizes[[k]], where=found.where[[k]])
        trust = np.where(rows, old.trust, new.trust)
        new = cautious = replace(new, trust=trust, findings=(*new.findings, kept))
    worse = np.zeros(scores.size, bool)
    returning = np.flatnonzero(_spikes(record, old) & (new.trust > 0))
    if returning.size:
        worse[_worse_of_opposites(record, returning, scores)] = True
    return _with_spikes(record, new, view, worse) if worse.any() else cautious


def with_opposites_out(
    record: Record, correction: Correction, view: View, limit: float
) -> Correction | None:
    """Also leave out each spike's opposite, which nothing checks, if its score exceeds the limit.

    Returns None if there are no such rows.
    """
    spikes = np.flatnonzero(_spikes(record, correction))
    key = record.frame * len(record.segments) + record.path
    opposite = record.opposite[record.path[spikes]] if spikes.size else spikes
    wanted = (record.frame[spikes] * len(record.segments) + opposite)[opposite >= 0]
    doubtful = np.isin(key, wanted) & (np.abs(view.scores(correction)) > limit)
    doubtful &= correction.trust > 0
    return _with_spikes(record, correction, view, doubtful) if doubtful.any() else None


def without_ruined_frames(record: Record, correction: Correction, view: View) -> Correction:
    """Leave out the whole of a frame that is mostly spikes. Its other rows fit only by chance."""
    spikes = np.bincount(record.frame, _spikes(record, correction))
    ruined = (spikes > np.bincount(record.frame) / 2)[record.frame] & (correction.trust > 0)
    if not ruined.any() or record.frame_count == 1:
        return correction
    return _with_spikes(record, correction, view, ruined)


def _off_line(lengths: Reals, values: Reals, group: Indices) -> Reals:
    """Return the residuals of a straight line fitted to each group's values."""

    def mean(quantity: Reals) -> Reals:
        return np.asarray(np.bincount(group, quantity)[group] / np.bincount(group)[group])

    x, y = lengths / mean(lengths) - 1, values - mean(values)
    return y - x * mean(x * y) / np.maximum(mean(x * x), _SAME**2)


def _spikes(record: Record, correction: Correction) -> Mask:
    rows = [found.where for found in correction.findings if found.kind == "spikes"]
    return np.isin(record.rows, np.concatenate([[], *rows]))


def _with_spikes(record: Record, correction: Correction, view: View, more: Mask) -> Correction:
    """Return the correction with more rows left out as spikes."""
    spikes = _spikes(record, correction) | more
    sizes = (correction.values - view.prediction.values)[spikes]
    others = [found for found in correction.findings if found.kind != "spikes"]
    findings = *others, Finding("spikes", view.channel.name, sizes, record.rows[spikes])
    return replace(correction, trust=np.where(more, 0, correction.trust), findings=findings)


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
