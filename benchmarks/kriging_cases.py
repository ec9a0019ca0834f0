"""The layouts and fields that kriging's benchmarks share."""

import os
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import vectomo
from vectomo._types import Field, Indices, Reals
from vectomo.fields.measures import coverage, rms
from vectomo.fields.sampling import sample
from vectomo.reconstruction import deviations_of, points_of, values_of

NOISE = 0.02
SOUND = 340.0
DRIFT = 0.15, -0.07  # per frame
# For each measured field, the array's half side over the radius of the field's natural disc.
# The ocean's disc is bounded by gaps, so there the square must lie inside it.
_MEASURED = {
    "soap film": ("soap_film.vec", 1.0),
    "DaVis export": ("davis_export.txt", 1.0),
    "ocean currents": ("ocean_currents.nc", 0.7),
}


def square(count: int) -> tuple[Reals, Reals]:
    """Return sensors evenly spaced around the square from -1 to 1, starting at a corner."""
    along = np.arange(count) * 4 / count
    places = (1 - 1j + 2j * (along % 1)) * 1j ** np.floor(along)
    return places.real, places.imag


def each_pair_once(count: int) -> Indices:
    return np.column_stack(np.triu_indices(count, 1))


def measured_fields() -> dict[str, Field]:
    """Return the fields in the folder VECTOMO_FIELDS, if any, scaled to fill the square."""
    fields: dict[str, Field] = {}
    for name, (file, share) in _MEASURED.items() if os.environ.get("VECTOMO_FIELDS") else ():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", vectomo.VectomoWarning)
            field = vectomo.read_field(Path(os.environ["VECTOMO_FIELDS"]) / file)
        disc = field.natural_domain()
        x, y = field.x - disc.centre.real, field.y - disc.centre.imag
        fields[name] = replace(field, x=x / (share * disc.size), y=y / (share * disc.size))
    return fields


def eddies(seed: int, waves: int = 100) -> Field:
    """Return an unbounded flow without sources: random waves over a decade of sizes, and a wind."""
    rng = np.random.default_rng(seed)
    k = 1.5 * 10 ** rng.random(waves) * np.exp(2j * np.pi * rng.random(waves))
    # Waves that are even in log k have amplitudes k^(-1/3) in a -5/3 spectrum.
    amplitudes = 2j * k / np.abs(k) ** (4 / 3) / np.sqrt(waves)
    phases = 2 * np.pi * rng.random(waves)

    def flow(x: Reals, y: Reals) -> tuple[Reals, Reals]:
        total = np.full(np.broadcast(x, y).shape, 1 - 0.5j)
        for wave, amplitude, phase in zip(k, amplitudes, phases, strict=True):
            total += amplitude * np.cos(wave.real * x + wave.imag * y + phase)
        return total.real, total.imag

    return flow


def quietly(paths: vectomo.Paths, **options: Any) -> vectomo.Reconstruction:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", vectomo.VectomoWarning)
        return vectomo.reconstruct(paths, **options)


def scores(result: vectomo.Reconstruction, field: Field) -> list[float]:
    """Return the error and the coverage in %, and the bars over the error. Frames have `DRIFT`."""
    points, std = points_of(result), deviations_of(result)
    assert std is not None
    if result.frame is not None:
        points = points - complex(*DRIFT) * result.frame[:, None]
    truth = sample(field, points)
    error = values_of(result) - truth
    return [100 * rms(error) / rms(truth), 100 * coverage(error, std), rms(std) / rms(error)]
