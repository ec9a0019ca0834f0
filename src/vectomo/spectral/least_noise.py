"""The least noise that a fit may assume, however clean the data are."""

import numpy as np

from vectomo._types import Reals
from vectomo.spectral.fit import SIGNAL_TO_NOISE, Options, data_scale
from vectomo.spectral.forward.normal import NormalEquations

_OF_NOISIEST, _OF_LARGEST = 1e-3, 1e-8  # shares of another moment's noise, and of its signal
_VANISHING = 1e-4  # of the largest moment
_ROOM = 10  # for one coefficient's variance to exceed the mean square of the data
ALIASED_DEGREES = 8
_ALIASED_SHARE = 0.5  # of their size; below 1, so that plain noise is never raised


def balanced_noise(equations: NormalEquations, noise: Reals) -> Reals:
    """The least noise of each moment beside the others'.

    The cleanest moment limits the highest spectrum. If it were far cleaner, that limit would
    flatten the fields that only the other moments see. A moment that a symmetry makes vanish, as
    a vortex at the origin does I1, is taken to be as noisy as the others.
    """
    gains = np.sqrt(equations.diagonals.max(axis=1) / np.maximum(equations.counts, 1))
    per_gain = np.divide(1, gains, np.zeros(gains.size), where=gains > 0)
    signals = data_scale(equations.energies, equations.counts) * per_gain
    shares = np.where(signals < _VANISHING * signals.max(), 1, _OF_NOISIEST)
    least = np.maximum(shares * np.max(noise * per_gain), _OF_LARGEST * signals.max())
    return np.asarray(gains * least)


def confounded_noise(equations: NormalEquations, options: Options) -> Reals | float:
    """The least noise to assume if a missing moment leaves parts that cannot be told apart.

    Their error is then the prior's. Cleaner data would push the highest spectrum below the field's
    own, and the error bars with it. A vector's I0 alone sees one part cleanly, so it is exempt.
    """
    needed = equations.counts[: 1 if options.divergence_free or options.rank == 1 else None]
    if needed.all():
        return 0.0
    scale = data_scale(equations.energies, equations.counts)
    return np.asarray(scale * np.sqrt(_ROOM * equations.counts.max() / SIGNAL_TO_NOISE[1]))


def aliased_noise(wider: NormalEquations, mean: Reals) -> Reals:
    """Each transform's noise, if the detail just above the fit's degree is counted as noise.

    Spread over all rays, such detail looks small. But it lies in few waves, which the fit's own top
    degrees can mimic: a tensor's last part does so, at a size that can exceed the whole field's.
    `wider` reaches ALIASED_DEGREES further than the fit.
    """
    padded = np.pad(mean, (0, wider.basis.size - mean.size))
    scores = wider.right_sides - np.stack([share @ padded for share in wider.shares])
    squares, information = (
        part[:, mean.size :].sum(axis=1) for part in (scores**2, wider.diagonals)
    )
    return np.asarray(_ALIASED_SHARE * np.sqrt(squares / np.where(information > 0, information, 1)))
