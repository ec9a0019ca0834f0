"""Error bars: random noise like the data's, sent through the same steps."""

import numpy as np
from scipy import ndimage
from scipy.special import digamma

from vectomo.hilbert.inversion import COARSE, Inversion
from vectomo.hilbert.model import OnRows
from vectomo.hilbert.series import Series

# The draws hold about this many terms in all. Where each has many, there are few draws, but the
# variance is then averaged over neighbouring points that are nearly independent.
_TERMS, _FEWEST_DRAWS, _MOST_DRAWS = 12_000, 3, 32
_SAMPLES = 100  # of the noise, in each such average
_TINY = 1e-300


def sketch(inversion: Inversion, series: list[Series], uses: int) -> tuple[OnRows, OnRows]:
    """Return the field on coarse grids, and the logarithm of its standard deviation.

    The draws are seeded, so the same data always get the same bars.
    """
    modes = inversion.modes.at_sensors[:, : inversion.arc_gain.size]
    kept = [max(1, int(np.count_nonzero(inversion.gain(each.orders)))) for each in series]
    count = int(np.clip(_TERMS // (modes.shape[1] * kept[0]), _FEWEST_DRAWS, _MOST_DRAWS))
    rng = np.random.default_rng(0)
    terms = [
        np.concatenate([each.terms[None, : modes.shape[1], :n], each.draws(modes, n, count, rng)])
        for each, n in zip(series, kept, strict=True)
    ]
    orders = [each.orders[:n] for each, n in zip(series, kept, strict=True)]
    rows, fields = inversion(terms, orders, COARSE)
    field, noise = fields[:, 0], fields[:, 1:]
    width = np.sqrt(_SAMPLES / count / (4 * np.pi))
    # The variance rises steeply at the rim, so its logarithm is averaged, less that of chi-squared.
    logarithm = np.log(uses * np.sum(noise**2, axis=1) / 2 + _TINY) - digamma(count / 2)
    log_std = ndimage.gaussian_filter(logarithm, (0, width, width)) / 2
    return OnRows(rows, field, degree=3), OnRows(rows, log_std, degree=1)
