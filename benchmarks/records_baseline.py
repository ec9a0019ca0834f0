"""Travel-time tomography as it is commonly done: smoothed least squares on pixels.

The rays are straight. The slowness is penalised by its first or second differences, whichever
predicts better, with a weight chosen by cross-validation on the paths that are shown.
"""

import numpy as np
from scipy import linalg, sparse

import vectomo
from vectomo._types import Reals
from vectomo.measurement.paths import ends_of, lengths_of

_PIXELS = 1000
_SAMPLES = 400  # along each path: about ten to a pixel
_FOLDS = 5
_WEIGHTS = np.logspace(-4, 4, 33)  # of the penalty, relative to the data's term


def smoothed_least_squares(
    shown: vectomo.Paths, hidden: vectomo.Paths, orders: tuple[int, ...] = (1, 2)
) -> Reals:
    """Return the travel times of the hidden paths through the slowness that fits those shown."""
    assert shown.travel_time is not None
    lengths, shape = _lengths_in_pixels(shown, hidden)
    known, wanted = lengths[: len(shown)], lengths[len(shown) :]
    # Repeats of a path, and its reverse, share a fold, or they would vouch for each other.
    pair = np.unique(np.sort(np.column_stack(ends_of(shown))), axis=0, return_inverse=True)[1]
    fold = np.random.default_rng(0).permutation(pair.max() + 1)[pair.ravel()] % _FOLDS
    trials = []
    for order in orders:
        penalty, misses = _roughness(shape, order), np.zeros(_WEIGHTS.size)
        penalty *= known.power(2).sum() / np.trace(penalty)
        for out in (fold == k for k in range(_FOLDS)):
            slowness = _solutions(known[~out], shown.travel_time[~out], penalty)
            misses += np.sum((known[out] @ slowness - shown.travel_time[out, None]) ** 2, axis=0)
        trials.append((misses.min(), misses.argmin(), penalty))
    _, best, penalty = min(trials, key=lambda trial: trial[0])
    return wanted @ _solutions(known, shown.travel_time, penalty)[:, best]


def _solutions(lengths: sparse.csr_array, times: Reals, penalty: Reals) -> Reals:
    """Return the slowness [pixel, weight], from one eigendecomposition for all weights."""
    normal = (lengths.T @ lengths).toarray()
    # The ridge fixes what neither paths nor differences see, such as a tilt between two boreholes.
    both = normal + penalty + 1e-9 * np.diag(normal).mean() * np.eye(len(normal))
    shares, vectors = linalg.eigh(normal, both)
    mean = times.sum() / lengths.sum()
    projected = vectors.T @ (lengths.T @ (times - mean * lengths.sum(axis=1)))
    gains = 1 / (shares[:, None] + _WEIGHTS * (1 - shares[:, None]))
    return mean + vectors @ (projected[:, None] * gains)


def _lengths_in_pixels(*parts: vectomo.Paths) -> tuple[sparse.csr_array, tuple[int, int]]:
    """Return each path's length in each square pixel, and the pixels along x and along y."""
    start, end = np.hstack([ends_of(paths) for paths in parts])
    length = np.concatenate([lengths_of(paths)[0] for paths in parts])
    sensors = np.r_[start, end]
    width, height = np.ptp(sensors.real), np.ptp(sensors.imag)
    side = np.sqrt(width * height / _PIXELS)
    shape = int(width / side) + 1, int(height / side) + 1
    points = start[:, None] + (end - start)[:, None] * (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    cells = (points - complex(sensors.real.min(), sensors.imag.min())) / side
    pixel = cells.real.astype(int) * shape[1] + cells.imag.astype(int)
    rows = np.repeat(np.arange(start.size), _SAMPLES)
    entries = length[rows] / _SAMPLES, (rows, pixel.ravel())
    return sparse.csr_array(entries, shape=(start.size, shape[0] * shape[1])), shape


def _roughness(shape: tuple[int, int], order: int) -> Reals:
    along_x, along_y = (np.diff(np.eye(count), order, axis=0) for count in shape)
    return np.kron(along_x.T @ along_x, np.eye(shape[1])) + np.kron(
        np.eye(shape[0]), along_y.T @ along_y
    )
