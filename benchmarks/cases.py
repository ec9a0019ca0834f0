"""The fields and rays that the benchmarks share."""

from functools import cache

import numpy as np

import vectomo
from benchmarks.measure import best_time
from vectomo._types import Field, Reals
from vectomo.fields.gridded import GriddedField
from vectomo.fields.measures import relative_error
from vectomo.fields.sampling import sample
from vectomo.reconstruction import points_of, values_of

NOISE = 0.06, 0.042
SMOOTH = vectomo.phantom("experiment1")


def rough() -> GriddedField:
    """A seeded random flow on a 64 x 64 grid, with a power-law spectrum as in turbulence."""
    k = np.fft.fftfreq(128, 1 / 128)
    white = np.random.default_rng(0).normal(size=(2, 128, 128))
    waves = np.fft.fft2(white) * (16 + k**2 + k[:, None] ** 2) ** -1.25
    stream, potential = (
        waves / np.sqrt(1 + k**2 + k[:, None] ** 2) * np.array([1, 0.3])[:, None, None]
    )
    u = np.fft.ifft2(1j * (k * potential + k[:, None] * stream)).real[:64, :64]
    v = np.fft.ifft2(1j * (k[:, None] * potential - k * stream)).real[:64, :64]
    axis = np.linspace(-1, 1, 64)
    return GriddedField.filled(axis, axis, u / u.std(), v / u.std())


def hidden_jump(x: Reals, y: Reals) -> tuple[Reals, Reals]:
    """Experiment 1, plus an inclusion below the chord that is stronger than the field."""
    inside = (x - 0.2) ** 2 + (y + 0.5) ** 2 < 0.25**2
    f1, f2 = SMOOTH(x, y)
    return f1 + 5 * inside, f2 - 3 * inside


def percent_error(result: vectomo.Reconstruction, field: Field) -> float:
    return 100 * relative_error(values_of(result), sample(field, points_of(result)))


@cache
def paper_rays() -> vectomo.Rays:
    return vectomo.simulate(SMOOTH)


@cache
def bukhgeim_seconds() -> float:
    """A warm run from the rays, with the mesher and the search for the grid."""
    rays = paper_rays()
    return best_time(lambda: vectomo.reconstruct(rays, "bukhgeim"))
