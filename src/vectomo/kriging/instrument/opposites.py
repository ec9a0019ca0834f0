"""What paths add to the shared fault finder's findings.

A path and its opposite check each other far more closely than anything else does. If one is
wrong, both are blamed; once both are left out, both may look sound. So they return one at a time.
"""

from dataclasses import replace

import numpy as np

from vectomo._types import Indices, Mask, Reals
from vectomo.faults.channel import Channel
from vectomo.faults.diagnosis import Correction
from vectomo.faults.findings import Finding, faulty_sensors
from vectomo.faults.statistics import FEWEST_READINGS
from vectomo.kriging.data.record import Record
from vectomo.kriging.instrument.residuals import LeaveOneOut

_SAME = 1e-10  # relative; map coordinates leave lengths with rounding errors below this


def repeating(record: Record, channel: Channel) -> Mask:
    """Return the rows of the few sensors whose readings depend on nothing but the path's length.

    Such a sensor repeats one number, one velocity, or one delay beyond a nominal travel time. In
    each case its readings lie exactly on a straight line against the length.
    """
    rows = np.zeros(record.rows.size, bool)
    for sensors in (group for group in channel.groups if group.calibrated):
        misses = _off_line(record.lengths, record.measured, sensors.index)
        differs = np.abs(misses) > _SAME * np.abs(record.measured)
        judged = np.bincount(sensors.index) >= FEWEST_READINGS
        constant = (judged & (np.bincount(sensors.index, differs) == 0))[sensors.index]
        rows |= constant & (constant.mean() < 0.5)
    return rows & (rows.mean() < 0.5)


def held_back(old: Correction, new: Correction, left_out: LeaveOneOut) -> Correction:
    """Keep the old finding on the worse of two suspects that `new` clears together."""
    record, scores = left_out.record, left_out.scores(old)
    before, now = faulty_sensors(old.findings), faulty_sensors(new.findings)
    cleared = [(key[0].index == key[1], before[key]) for key in before if key not in now]
    if len(cleared) > 1:
        rows, kept = max(cleared, key=lambda entry: float(np.mean(scores[entry[0]] ** 2)))
        weights = np.where(rows, old.weights, new.weights)
        new = replace(new, weights=weights, findings=(*new.findings, kept))
    worse = np.zeros(scores.size, bool)
    returning = np.flatnonzero(_spikes(record, old) & (new.weights > 0))
    if returning.size:
        worse[_worse_of_opposites(record, returning, scores)] = True
    return with_spikes(new, left_out, worse)


def with_opposites_out(correction: Correction, left_out: LeaveOneOut, limit: float) -> Correction:
    """Also leave out each spike's opposite, which nothing checks, if it scores above the limit."""
    record = left_out.record
    doubtful = np.append(_spikes(record, correction), False)[record.opposite_rows]
    doubtful &= np.abs(left_out.scores(correction)) > limit
    return with_spikes(correction, left_out, doubtful)


def without_ruined_frames(correction: Correction, left_out: LeaveOneOut) -> Correction:
    """Leave out the whole of a frame that is mostly spikes. Its other rows fit only by chance."""
    record = left_out.record
    ruined = np.bincount(record.frame, _spikes(record, correction)) > np.bincount(record.frame) / 2
    return with_spikes(correction, left_out, ruined[record.frame] & (record.frame_count > 1))


def _off_line(lengths: Reals, values: Reals, group: Indices) -> Reals:
    """Return the residuals of a straight line fitted to each group's values."""

    def mean(quantity: Reals) -> Reals:
        return np.asarray(np.bincount(group, quantity)[group] / np.bincount(group)[group])

    x, y = lengths / mean(lengths) - 1, values - mean(values)
    return y - x * mean(x * y) / np.maximum(mean(x * x), _SAME**2)


def _spikes(record: Record, correction: Correction) -> Mask:
    rows = [found.where for found in correction.findings if found.kind == "spikes"]
    return np.isin(record.rows, np.concatenate([[], *rows]))


def with_spikes(correction: Correction, left_out: LeaveOneOut, more: Mask) -> Correction:
    """Return the correction with more rows left out as spikes, or itself if none was in use."""
    record, more = left_out.record, more & (correction.weights > 0)
    if not more.any():
        return correction
    spikes = _spikes(record, correction) | more
    sizes = (correction.values - left_out.prediction.values)[spikes]
    others = [found for found in correction.findings if found.kind != "spikes"]
    findings = *others, Finding("spikes", left_out.channel.name, sizes, record.rows[spikes])
    return replace(correction, weights=np.where(more, 0, correction.weights), findings=findings)


def _worse_of_opposites(record: Record, rows: Indices, scores: Reals) -> Indices:
    """Return those of the rows that share their line and frame with a better one among them."""
    path, frame = record.path[rows], record.frame[rows]
    line = np.maximum(path, record.opposite[path])
    order = np.lexsort((np.abs(scores[rows]), line, frame))
    return rows[order][1:][(np.diff(line[order]) == 0) & (np.diff(frame[order]) == 0)]
