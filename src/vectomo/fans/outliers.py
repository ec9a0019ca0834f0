"""Warns of gross outliers. The explicit methods are linear, and use them as they are."""

from collections.abc import Callable, Sequence

import numpy as np

from vectomo._types import Reals
from vectomo.fans._grid_kernel import standing_out
from vectomo.fans.grid import RayGrid
from vectomo.geometry.domains import TURN, Domain

# Every sensor looks across the whole field, so the largest values of all sensors are alike. Their
# median is the data's peak, and a value of this many peaks is wrong whatever its neighbours are.
_IMPOSSIBLE_PEAKS = 10
# A spike exceeds this multiple of the two directions on each side, as no resolved field does, ...
_SPIKE_OVER_NEIGHBOURS = 2
# ... by this many median differences between neighbours (7.6 standard deviations of normal noise),
_SPIKE_OVER_NOISE = 8
# ... and by this share of the peak, below which it cannot spoil the result.
_SPIKE_OVER_PEAK = 0.2
# I0 of a gradient can be all rounding error. So its peak is taken as at least this share of the
# peak that the next moment implies.
_LEAST_PEAK = 0.1
_SENSORS_SAMPLED = 16  # for the median difference


def outlier_warnings(grid: RayGrid, method: str = "bukhgeim") -> list[str]:
    """Return a warning that counts the gross outliers and names the largest, if there are any."""

    def place(k: int, n: int) -> str:
        sensor = grid.hull.domain.boundary(grid.omega[[k]])[0]
        angle = (grid.first_angle[k] + n * TURN / grid.directions) % TURN
        return f"the sensor ({sensor.real:.4g}, {sensor.imag:.4g}) and angle {angle:.4g}"

    return outliers_in_rows(grid.moments, grid.hull.domain, place, method)


def outliers_in_rows(
    moments: Sequence[Reals], domain: Domain, place: Callable[[int, int], str], method: str
) -> list[str]:
    """The same for any tables whose rows sweep the domain. `place` names a row and a column."""
    peaks = [_peak(values) for values in moments]
    for k in reversed(range(len(peaks) - 1)):
        implied = peaks[k + 1] / (domain.size + abs(domain.centre))
        peaks[k] = max(peaks[k], _LEAST_PEAK * implied)
    findings = []
    for order, (values, peak) in enumerate(zip(moments, peaks, strict=True)):
        some = values[:: max(1, len(values) // _SENSORS_SAMPLED)]
        floor = max(_SPIKE_OVER_NOISE * np.median(np.abs(np.diff(some))), _SPIKE_OVER_PEAK * peak)
        wrong = standing_out(values, _SPIKE_OVER_NEIGHBOURS, floor, _IMPOSSIBLE_PEAKS * peak)
        cells = np.flatnonzero(wrong)
        if cells.size:
            k, n = np.divmod(cells[np.abs(values.flat[cells]).argmax()], values.shape[1])
            findings.append(
                f"{cells.size:,} in I{order} (the largest is {values[k, n]:.4g}, at {place(k, n)})"
            )
    if not findings:
        return []
    return [
        f"The rays hold gross outliers: {' and '.join(findings)}. {method} uses them as they are, "
        "which spoils its result. The spectral method weights them down (--method spectral)."
    ]


def _peak(values: Reals) -> float:
    return float(np.median(np.maximum(values.max(axis=1), -values.min(axis=1))))
