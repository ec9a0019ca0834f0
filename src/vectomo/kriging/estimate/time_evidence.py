"""The posterior density of a law in time, with its gradient.

The spectrum was estimated as if the frames were unrelated. Coupled frames tell more of it, so its
varying layer and the noise are adjusted along with the law. Lengths are reduced, and times are in
sweeps.
"""

from dataclasses import replace

import numpy as np
from scipy.special import expit

from vectomo._types import Reals
from vectomo.kriging.estimate.stretches import Stretches
from vectomo.kriging.prior.spectrum import Stated, Variances
from vectomo.kriging.prior.terms import MEDIA, PARTS, VARYING
from vectomo.kriging.prior.time import TimeLaw
from vectomo.kriging.prior.truncation import Prior
from vectomo.kriging.prior.waves import BAND_LENGTHS, BANDS

# Each parameter has a prior mean, a prior spread, and a typical standard error that scales the
# search. Those of a law are the drift's two parts, log rate, log sweep and the nugget's logit.
_LEADING = np.array([[0, 0, -2.5, -5, -3], [0.3, 0.3, 2, 2, 2.5], [0.003, 0.003, 0.3, 0.2, 0.5]])
# The laws of the other media are differences from the leading one.
_OTHER = np.array([np.zeros(5), [0.02, 0.02, 1.5, 1.5, 2], 2 * _LEADING[2]])
# The log factors on a term's uniform band, and on the size, slope and bend of its other bands.
_ADJUSTMENT = np.array([np.zeros(4), [1, 0.7, 0.5, 0.2], [0.3, 0.12, 0.12, 0.08]])
_NOISE = np.array([[0], [1], [0.08]])
_FIXED = np.array([[1], [1], [0]])  # a parameter without a step stays at its mean
_LARGEST = 15.0  # logarithm; a trial step beyond it would overflow

_SHAPES = np.zeros((4, BANDS))
_SHAPES[0, 0] = 1
_SHAPES[1:, 1:] = (np.log(BAND_LENGTHS / 0.1) / np.log(4)) ** np.arange(3)[:, None]


class TimeEvidence:
    """A function of the steps from a start with this drift. `tick` is in sweeps."""

    def __init__(
        self,
        prior: Prior,
        stretches: Stretches,
        tick: float,
        spectrum: Variances,
        stated: Stated,
        drift: complex,
    ) -> None:
        self._waves, self._stretches, self._spectrum = prior.waves, stretches, spectrum
        self._lags = tick * stretches.lags[1:]
        self._of_part = 1.0 * (prior.waves.part[::2] == np.array(PARTS)[:, None])
        present = self._of_part.any(axis=1)
        others = list(dict.fromkeys(MEDIA[present]))[1:]
        # Takes the leading law and the differences to the law of each part.
        self._media = np.array([np.ones(len(PARTS)), *(medium == MEDIA for medium in others)]).T

        other = _OTHER.copy()
        other[1, :2] += abs(drift) / 4
        given = any([stated.amplitude, stated.scale, stated.decay, stated.potential_share])
        adjustments = [_ADJUSTMENT * (1 if own and not given else _FIXED) for own in present]
        noise = _NOISE * (1 if stated.noise is None else _FIXED)
        table = np.hstack([_LEADING, *[other] * len(others), *adjustments, noise])
        self._mean, self._spread, self._step = table
        self._start, self.size = self._mean.copy(), self._mean.size
        self._start[:2] = drift.real, drift.imag

    def unpacked(self, steps: Reals) -> tuple[TimeLaw, Variances]:
        """Return the law, and the adjusted spectrum."""
        cuts = [_LEADING.shape[1] * self._media.shape[1], -1]
        laws, adjustments, (noise,) = np.split(self._start + self._step * steps, cuts)
        x, y, rate, sweep, nugget = (self._media @ laws.reshape(self._media.shape[1], -1)).T
        bands = self._spectrum.bands.copy()
        bands[VARYING] *= _exp(adjustments.reshape(len(PARTS), -1) @ _SHAPES)
        spectrum = replace(self._spectrum, bands=bands, noise=self._spectrum.noise * _exp(noise))
        return TimeLaw(x + 1j * y, _exp(rate), _exp(sweep), expit(nugget)), spectrum

    def cost(self, steps: Reals) -> tuple[float, Reals]:
        """Return minus the log density, and its gradient."""
        (law, spectrum), waves, lags = self.unpacked(steps), self._waves, self._lags
        k, part = waves.k[::2], waves.part[::2]
        by_band = waves.shares[::2] * spectrum.bands[VARYING][part]
        correlations = np.vstack([np.ones(k.size), law.correlations(waves, lags)])
        variances, noise = by_band.sum(axis=1), float(spectrum.noise / self._spectrum.noise)
        total, slopes, by_noise = self._stretches.likelihood(variances * correlations, noise)

        slopes *= correlations
        by_adjustment = self._of_part @ (slopes.real.sum(axis=0)[:, None] * by_band) @ _SHAPES.T
        coupled, ages = variances * slopes[1:], law.ages(waves, lags)
        by_frequency, by_decay = lags @ coupled.imag, -lags @ (coupled.real * ages / (1 + ages))
        by_wave = [
            by_frequency * k.real,
            by_frequency * k.imag,
            by_decay * law.rate[part],
            by_decay * law.sweep[part] * np.abs(k),
            -coupled.real.sum(axis=0) * law.nugget[part],
        ]
        by_law = self._media.T @ self._of_part @ np.transpose(by_wave)
        gradient = np.concatenate([by_law.ravel(), by_adjustment.ravel(), [by_noise]])
        scores = (self._start + self._step * steps - self._mean) / self._spread
        return float(scores @ scores / 2 - total), self._step * (scores / self._spread - gradient)


def _exp(logarithms: Reals) -> Reals:
    return np.exp(np.clip(logarithms, -_LARGEST, _LARGEST))
