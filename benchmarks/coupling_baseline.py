"""What acoustic tomography and radar oceanography do with frames. Neither uses kriging's code."""

import numpy as np
from scipy.spatial import KDTree

import vectomo
from benchmarks.kriging_baseline import GaussianInversion, weights_for
from vectomo._types import Complexes, Reals
from vectomo.measurement.paths import ends_of, lengths_of

_NEIGHBOURS = 12


def frozen_inversion(
    paths: vectomo.Paths, points: Complexes, length: float, noise: float, window: int
) -> Complexes:
    """Return the flow [frame, point] by time-dependent stochastic inversion.

    The eddies are a frozen Gaussian field of this `length`, which the record's mean wind carries.
    Each frame draws on the `window` frames around it. `noise` is relative to the eddies' I0.
    The rows must run frame by frame, at even steps, with the same paths in each.
    """
    assert paths.I0 is not None and paths.frame is not None
    times = np.unique(paths.frame)
    measured = paths.I0.reshape(times.size, -1)
    start, end = (ends[: measured.shape[1]] for ends in ends_of(paths))
    uniform = np.column_stack([(end - start).real, (end - start).imag])
    mean = np.linalg.lstsq(uniform, measured.mean(axis=0), rcond=None)[0]
    wind, departures = complex(*mean), measured - uniform @ mean

    # In a frozen field, a later measurement is one made upwind at the window's first instant.
    shifts = wind * (times[:window, None] - times[0])
    field = GaussianInversion((start - shifts).ravel(), (end - shifts).ravel(), length)
    covariance = field.between_paths()[0]
    first = np.clip(np.arange(times.size) - window // 2, 0, times.size - window)
    data = np.array([departures[k : k + window].ravel() for k in first])
    weights = weights_for(covariance, noise * np.sqrt(np.diag(covariance).mean()), data.T)
    flow = np.empty((times.size, points.size), complex)
    for place, shift in enumerate(shifts):
        frames = np.arange(times.size) - first == place
        flow[frames] = (field.flow_at(points - shift) @ weights[:, frames]).T
    return wind + flow


def nearest_radials(shown: vectomo.Paths, hidden: vectomo.Paths) -> Reals:
    """Return I0 of each hidden radial from the same radar's 12 nearest in the same frame.

    Their velocities are weighted by the inverse of the distance. It is NaN if there are none.
    """
    assert shown.I0 is not None
    velocity = shown.I0 / lengths_of(shown)[1]
    known, wanted = (
        np.column_stack([p.x_start + p.x_end, p.y_start + p.y_end]) / 2 for p in (shown, hidden)
    )
    sweeps = np.rec.fromarrays(
        [np.r_[shown.source, hidden.source], np.r_[shown.frame, hidden.frame]]
    )
    of_shown, of_hidden = np.split(np.unique(sweeps, return_inverse=True)[1], [len(shown)])
    predicted = np.full(len(hidden), np.nan)
    for sweep in np.intersect1d(of_shown, of_hidden):
        given, asked = of_shown == sweep, of_hidden == sweep
        ranks = np.arange(min(_NEIGHBOURS, given.sum())) + 1
        distance, which = KDTree(known[given]).query(wanted[asked], ranks)
        predicted[asked] = np.average(velocity[given][which], axis=1, weights=1 / distance)
    return predicted * lengths_of(hidden)[1]
