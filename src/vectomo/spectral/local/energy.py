"""How much of each band a stationary fit holds at each place, and how much it should hold."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vectomo._types import Indices, Reals
from vectomo.spectral.local.bands import Bands, pairs_of
from vectomo.spectral.local.cells import Cells
from vectomo.spectral.rough.iterative import Responses

_WIDTH = 2.0  # over the degree: a third of a wavelength, which holds about three values of a part
_RESPONSE_WIDTHS = 2.0  # the fit's response varies more slowly than the field's energy
_SAMPLE = 1000  # places; several for each independent one in all but the finest bands
_NOTHING = 1e-12  # an energy this small belongs to a part that is absent or not seen


@dataclass(frozen=True, eq=False)
class LocalEnergies:
    """Local mean squares of whitened maps, indexed [band, cell, part].

    If the prior variance is multiplied by t, the posterior mean has the energy t signal + noise.
    """

    observed: Reals  # of the posterior mean
    signal: Reals  # of G times white noise
    noise: Reals  # of the posterior mean for data of pure noise
    count: Reals  # of the independent values in each average
    sample: Indices  # cells that represent the hull
    independent: Reals  # for each band, the number of independent places in the hull


def local_energies(bands: Bands, cells: Cells, responses: Responses) -> LocalEnergies:
    """Average each band over a Gaussian that is as narrow as its wavelength allows."""
    observed, signal, noise = (
        np.mean([pairs_of(bands.split(row)) ** 2 for row in rows], axis=0)
        for rows in (responses.mean[None], responses.resolved, responses.noise)
    )
    widths, averages, counts = _WIDTH / bands.peaks, [], []
    for band, width in enumerate(widths):
        white = np.broadcast_to(bands.densities[band], bands.grid.points.shape)
        sums = [cells.gathered(maps) for maps in (observed[band], white, signal[band], noise[band])]
        near = cells.blurred(np.hstack(sums[:2]), width)
        wide = cells.blurred(np.hstack(sums[1:]), _RESPONSE_WIDTHS * width)
        averages.append(np.hstack([near[:, :2] / near[:, 2:], wide[:, 1:] / wide[:, :1]]))
        counts.append(2 * near[:, 2:])  # a Gaussian of height 1 averages twice its own sum
    observed, signal, noise = np.split(np.maximum(averages, _NOTHING), 3, axis=-1)
    # Within a band the data decide some coefficients and not others. Only the former count.
    count = np.minimum((signal + noise) ** 2 / signal, 1) * counts
    independent = cells.hull_shares.sum() / (4 * widths**2)  # a Gaussian averages 4 pi width^2
    return LocalEnergies(observed, signal, noise, count, cells.hull_sample(_SAMPLE), independent)
