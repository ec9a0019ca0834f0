"""Warns of gross outliers. The paper's algorithm is linear, and uses them as they are."""

import numpy as np

from vectomo._types import Reals
from vectomo.bukhgeim._grid_kernel import standing_out
from vectomo.bukhgeim.grid import RayGrid
from vectomo.geometry.domains import TURN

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
# peak that I1 implies.
_LEAST_PEAK_OF_I0 = 0.1
_SENSORS_SAMPLED = 16  # for the median difference


def outlier_warnings(grid: RayGrid) -> list[str]:
    """Return a warning that counts the gross outliers and names the largest, if there are any."""
    domain = grid.hull.domain
    peak1 = _peak(grid.I1)
    peak0 = max(_peak(grid.I0), _LEAST_PEAK_OF_I0 * peak1 / (domain.size + abs(domain.centre)))
    findings = []
    for name, values, peak in (("I0", grid.I0, peak0), ("I1", grid.I1, peak1)):
        some = values[:: max(1, len(values) // _SENSORS_SAMPLED)]
        floor = max(_SPIKE_OVER_NOISE * np.median(np.abs(np.diff(some))), _SPIKE_OVER_PEAK * peak)
        wrong = standing_out(values, _SPIKE_OVER_NEIGHBOURS, floor, _IMPOSSIBLE_PEAKS * peak)
        cells = np.flatnonzero(wrong)
        if cells.size:
            k, n = np.divmod(cells[np.abs(values.flat[cells]).argmax()], values.shape[1])
            sensor = domain.boundary(grid.omega[[k]])[0]
            angle = (grid.first_angle[k] + n * TURN / grid.directions) % TURN
            findings.append(
                f"{cells.size:,} in {name} (the largest is {values[k, n]:.4g}, at the sensor "
                f"({sensor.real:.4g}, {sensor.imag:.4g}) and angle {angle:.4g})"
            )
    if not findings:
        return []
    return [
        f"The rays hold gross outliers: {' and '.join(findings)}. bukhgeim uses them as they are, "
        "which spoils its result. The spectral method weights them down (--method spectral)."
    ]


def _peak(values: Reals) -> float:
    return float(np.median(np.maximum(values.max(axis=1), -values.min(axis=1))))
