"""Picks the coordinates and the windows of a solve by their predicted cost."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from vectomo._types import Progress, Reals
from vectomo.kriging.data.record import Record
from vectomo.kriging.prior.time import TimeLaw
from vectomo.kriging.prior.truncation import Prior
from vectomo.kriging.solve.modes import FEW_ROWS, ModeSpace
from vectomo.kriging.solve.posterior import floored
from vectomo.kriging.solve.space import PathSpace, Space
from vectomo.kriging.solve.windows import SHARES, Coupling

# The cube of the rank, summed over all distinct windows: so much, and so much more for each row.
_WORK, _WORK_PER_ROW = 2e10, 6e4
_COUPLED_COST, _DRAFT_SAVING = 10, 4  # factors on that work
_LEAST_RANK, _LEAST_DRAFT_RANK = 500, 350
_WAVES_PER_MODE, _DRAFT_WAVES_PER_MODE = 6, 4
_MOST_WAVES, _DRAFT_WAVES = 4500, (1000, 2000)  # from which modes are picked
_DRAFT_WORK = 5e10  # paths x waves^2
_FEATURES = 1e8  # paths x waves, if there is a coordinate for each path
# A window holds so many observations times the root of those of one instant, within bounds.
_WINDOW, _SMALLEST_WINDOW, _LARGEST_WINDOW = 75, 300, 1500
_LONGEST_TRAVEL = 1.5  # regions; what has drifted further says nothing more
_LEAST_TRAVEL, _SHORTEST_SPAN = 0.1, 2.5  # in regions, and in sweeps


@dataclass(frozen=True, eq=False)
class Plan:
    """`rank` is that of the modes, or None for the paths themselves.

    `travel` is how far the pattern drifts during a window.
    """

    rank: int | None
    waves: int
    coupling: Coupling | None
    travel: complex

    @classmethod
    def of(cls, record: Record, precision: Reals, law: TimeLaw | None, *, final: bool) -> Plan:
        """Plan for rows with these weights."""
        paths = len(record.segments)
        ends = np.searchsorted(record.frame, range(record.frame_count + 1))
        patterns = {
            hash(record.path[rows].tobytes() + precision[rows].tobytes())
            for rows in map(slice, ends, ends[1:])
        }
        windows = len(patterns) * (1 if law is None else _COUPLED_COST)
        work = (_WORK + _WORK_PER_ROW * precision.size) / windows / (1 if final else _DRAFT_SAVING)
        rank = max(int(work ** (1 / 3)), _LEAST_RANK if final else _LEAST_DRAFT_RANK)
        per_instant = precision.size / record.clock.ticks.size
        exact = paths <= rank and (law is None or 3 * per_instant <= _LARGEST_WINDOW)
        waves = int(_FEATURES / paths)
        if not exact:
            waves = (
                _MOST_WAVES
                if final
                else int(np.clip(math.sqrt(_DRAFT_WORK / paths), *_DRAFT_WAVES))
            )
            rank = 2 * waves if record.frame_count == 1 else rank
            waves = min(waves, (_WAVES_PER_MODE if final else _DRAFT_WAVES_PER_MODE) * rank)
        if law is None:
            return cls(None if exact else rank, waves, None, 0)

        size = np.clip(_WINDOW * math.sqrt(per_instant), _SMALLEST_WINDOW, _LARGEST_WINDOW)
        thinned = not exact and per_instant > FEW_ROWS
        count = len(SHARES) if thinned else max(1, int(size / per_instant / 2))
        drift = complex(law.drift[np.abs(law.drift).argmax()])
        sweeps = 2.1 * count * record.frame_count / record.clock.ticks.size
        travel = float(np.clip(abs(drift) * sweeps, _LEAST_TRAVEL, _LONGEST_TRAVEL))
        span = max(travel / max(abs(drift), 1e-9), _SHORTEST_SPAN)
        coupling = Coupling(law, record.clock.ticks, record.clock.tick, count, span, thinned)
        room = min(abs(drift) * span, 2 * _LONGEST_TRAVEL) * np.exp(1j * np.angle(drift))
        return cls(None if exact else rank, waves, coupling, complex(room))

    def space(self, record: Record, prior: Prior, precision: Reals, progress: Progress) -> Space:
        """Return the coordinates for rows with these weights."""
        if self.rank is None:
            return PathSpace(prior, record.segments)
        return ModeSpace(record, prior, floored(record, prior, precision), self.rank, progress)
