"""The fields and rays that the benchmarks share."""

import os
import warnings
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

import vectomo
from benchmarks.measure import best_time
from vectomo._types import Field, Reals
from vectomo.fields.gridded import GriddedField
from vectomo.fields.measures import relative_error, rms
from vectomo.fields.sampling import sample
from vectomo.reconstruction import points_of, values_of

NOISE = 0.06, 0.042
SMOOTH = vectomo.phantom("experiment1")
_MEASURED = {
    "soap film": "soap_film.vec",
    "DaVis export": "davis_export.txt",
    "ocean currents": "ocean_currents.nc",
}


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


def vortex(x: Reals, y: Reals) -> tuple[Reals, Reals]:
    """A Lamb-Oseen vortex with a core of a twentieth of the radius, in a gentle shear."""
    dx, dy = x - 0.35, y - 0.45
    squared = dx**2 + dy**2 + 1e-30
    swirl = -0.2 * np.expm1(-squared / 0.05**2) / squared
    return 0.3 + 0.4 * y - dy * swirl, 0.2 * x + dx * swirl


def uneven(seed: int) -> GriddedField:
    """A random flow whose fine detail is stronger in some places than in others.

    Its decay, its potential share, and the scale and contrast of the unevenness are random too.
    """
    rng, size = np.random.default_rng(seed), 256
    wave = np.fft.fftfreq(size, 1 / size) * np.pi / 2  # the grid spans twice the disc
    k = np.hypot(wave, wave[:, None]) + 1e-9

    def drawn(amplitudes: Reals) -> Reals:
        return np.fft.ifft2(np.fft.fft2(rng.normal(size=k.shape)) * amplitudes).real

    decay, potential_share = rng.uniform(1.3, 2.2), rng.uniform(0, 0.6)
    envelope = drawn(np.exp(-((k / rng.uniform(3, 7)) ** 2)))
    envelope = np.exp(rng.uniform(0.5, 1.2) * envelope / envelope.std())
    spectrum = (9 + k**2) ** (-decay / 2) / k * (k > 0.1) * np.exp(-((k / 130) ** 4))
    coarse, flow = np.exp(-((k / 8) ** 2)), np.zeros(k.shape, complex)
    for factor in (1j, potential_share):  # a gradient turned by a right angle is solenoidal
        scalar = drawn(spectrum * coarse) + drawn(spectrum * (1 - coarse)) * envelope / rms(
            envelope
        )
        along, across = (
            np.fft.ifft2(1j * w * np.fft.fft2(scalar)).real for w in (wave, wave[:, None])
        )
        flow += factor * (along + 1j * across)
    flow, axis = flow[:129, :129] / flow.std(), np.linspace(-1, 1, 129)
    return GriddedField.filled(axis, axis, flow.real, flow.imag)


def gentle(seed: int, potential_share: float = 0.5) -> Field:
    """A smooth asymmetric field: 24 random plane waves, about as long as the disc is wide."""
    rng = np.random.default_rng(seed)
    k = rng.normal(0, 3, (24, 2)) @ [1, 1j]
    amplitudes = k / np.abs(k) * (rng.normal(size=(24, 2)) @ [potential_share, 1j]) / 4
    phases = rng.uniform(0, 2 * np.pi, 24)

    def field(x: Reals, y: Reals) -> tuple[Reals, Reals]:
        waves = zip(k, amplitudes, phases, strict=True)
        total = sum(a * np.cos(w.real * x + w.imag * y + phase) for w, a, phase in waves)
        return np.real(total), np.imag(total)

    return field


def measured() -> dict[str, GriddedField]:
    """The fields in VECTOMO_FIELDS, if any, each with its largest disc as the unit disc."""
    fields = {}
    for name, file in _MEASURED.items() if os.environ.get("VECTOMO_FIELDS") else ():
        with warnings.catch_warnings(action="ignore", category=vectomo.VectomoWarning):
            field = vectomo.read_field(Path(os.environ["VECTOMO_FIELDS"]) / file)
        assert isinstance(field, GriddedField)
        disc = field.natural_domain()
        x, y = (field.x - disc.centre.real) / disc.size, (field.y - disc.centre.imag) / disc.size
        fields[name] = replace(field, x=x, y=y)
    return fields


def quietly(rays: vectomo.Rays, **options: Any) -> vectomo.Reconstruction:
    """Reconstruct without printing warnings. The result still holds them."""
    with warnings.catch_warnings(action="ignore", category=vectomo.VectomoWarning):
        return vectomo.reconstruct(rays, **options)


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
