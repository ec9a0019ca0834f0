"""Error and amplification of noise for tensors of order 1 and 2, from the upper half circle.

The tensor is the phantom "tensor", and the vector field has its two diagonal components. A row
with a `noise` level holds an `error`. One with a `frequency` holds an `amplification`, and the
`power` with which that grows.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from replication.mesh_pair import MeshPair
from replication.scoring import exact_values, percent_error, values_in
from replication.simulation import Simulation
from replication.studies.all_methods import fits_hilbert
from replication.studies.inputs import StudyInputs
from replication.studies.smooth_case import UPPER_HALF
from vectomo._types import Complexes, Reals
from vectomo.fields.measures import rms
from vectomo.fields.phantoms import phantom
from vectomo.hilbert import method as hilbert
from vectomo.measurement.noise import add_noise
from vectomo.measurement.rays import Rays, moments_of
from vectomo.spectral import method as spectral

_COLUMNS = ["order", "method", "noise", "error", "frequency", "amplification", "power"]
# Any detail near the boundary is amplified more. The power is that of the interior.
_INTERIOR, _OFF_THE_CHORD = 0.8, 0.1


def diagonal(x: Reals, y: Reals) -> tuple[Reals, Reals]:
    """The vector field with the tensor's f11 and f22."""
    f11, _, f22 = phantom("tensor")(x, y)
    return f11, f22


def run(inputs: StudyInputs) -> pd.DataFrame:
    """Return the study's table."""
    settings, rows = inputs.settings, []
    meshes = MeshPair.of_hull_alone(UPPER_HALF, **settings["mesh"])
    points = meshes.partial.centroids
    for order, field in ((1, diagonal), (2, phantom("tensor"))):
        rays = Simulation("tensor", field, UPPER_HALF).rays("partial", settings["sampling"])
        truth, explicit = exact_values(field, points), fits_hilbert(rays)
        for level in (0, *settings["noise_levels"]):
            noisy = add_noise(rays, level, settings["seed"])
            results = [spectral.reconstruct(noisy, points, **settings["spectral"])]
            results += [hilbert.reconstruct(noisy, points)] if explicit else []
            rows += [
                {"order": order, "method": result.method, "noise": 100 * level}
                | {"error": percent_error(values_in(result), truth, meshes)}
                for result in results
            ]
        if explicit:
            gains = dict(amplifications(rays, points, settings["frequencies"], settings["seed"]))
            x, y = np.log(list(gains)), np.log(list(gains.values()))
            power = np.polyfit(x, y, 1)[0] if len(gains) > 1 else np.nan
            labels = {"order": order, "method": "hilbert", "power": power}
            rows += [labels | {"frequency": k, "amplification": gain} for k, gain in gains.items()]
    return pd.DataFrame(rows, columns=_COLUMNS)


def amplifications(
    rays: Rays, points: Complexes, frequencies: list[int], seed: int
) -> Iterator[tuple[int, float]]:
    """Invert white noise of size 1 up to each frequency that the rays resolve.

    With a fixed smoothing the inversion is linear. The result is a component's root mean square.
    """
    rng = np.random.default_rng(seed)
    noise: dict[str, Any] = {name: rng.standard_normal(len(rays)) for name in moments_of(rays)}
    inner = points[(np.abs(points) < _INTERIOR) & (points.imag > _OFF_THE_CHORD)]
    for frequency in frequencies:
        result = hilbert.reconstruct(replace(rays, **noise), inner, smoothing=min(1 / frequency, 1))
        if np.isclose(result.details["smoothing"] * frequency, 1):
            yield frequency, rms(np.array(result(inner.real, inner.imag)))
