"""Both methods that look for faults, under each fault of the instrument, robust and plain.

`named` says whether the result's findings include the fault that was put in, and `findings` lists
them all. The row of the fault "none" is for sound data.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from replication.studies.inputs import StudyInputs
from replication.studies.smooth_case import DISC, UPPER_HALF
from vectomo._types import Complexes, Field
from vectomo.fields.measures import coverage, relative_error
from vectomo.fields.phantoms import phantom
from vectomo.fields.sampling import sample
from vectomo.geometry.domains import TURN
from vectomo.kriging.method import reconstruct as kriging
from vectomo.measurement.faults import add_faults
from vectomo.measurement.simulate import simulate
from vectomo.measurement.simulate_paths import simulate_paths
from vectomo.reconstruction import Reconstruction, deviations_of, values_of
from vectomo.spectral.method import reconstruct as spectral

_NOISE = 0.02  # of the sound instrument: low enough for faults of a few percent to matter
_POINTS = 1000  # at which the error is measured


def run(inputs: StudyInputs) -> pd.DataFrame:
    """Return the study's table. Both methods are scored in the upper half of the unit disc.

    The rays are Experiment 1's partial data. The paths join all pairs of a ring of sensors. They
    cannot see sources and sinks, so their field is the solenoidal part, and kriging is told so.
    """
    settings, field = inputs.settings, phantom("experiment1")
    sizes, seed = settings["instrument"], settings["seed"]
    rays = simulate(
        field, sensors=sizes["sensors"], directions=sizes["directions"], noise=_NOISE, seed=seed
    )
    ring = DISC.boundary(np.arange(sizes["ring"]) * TURN / sizes["ring"])
    paths = simulate_paths(field.solenoidal, ring.real, ring.imag, noise=_NOISE, seed=seed)
    return pd.DataFrame(
        [
            *_rows(partial(spectral, **settings["spectral"]), rays, field, settings),
            *_rows(partial(kriging, divergence_free=True), paths, field.solenoidal, settings),
        ]
    )


def _rows(
    method: Callable[..., Reconstruction], sound: Any, field: Field, settings: dict[str, Any]
) -> Iterator[dict[str, Any]]:
    points = UPPER_HALF.lattice(_POINTS)
    chosen = {kind: size for kind, size in settings["faults"].items() if size}
    for fault, size in {"none": 0, **chosen}.items():
        data = add_faults(sound, settings["seed"], **{fault: size}) if size else sound
        for robust in (True, False):
            result = method(data, points, robust=robust)
            found = sorted(result.details.get("faults", {}))
            labels = {"method": result.method, "fault": fault, "size": size, "robust": robust}
            findings = {"named": fault in found, "findings": " ".join(found)}
            yield labels | _scores(result, sample(field, points)) | findings


def _scores(result: Reconstruction, truth: Complexes) -> dict[str, float]:
    values, std = values_of(result), deviations_of(result)
    assert std is not None
    error, covered = relative_error(values, truth), coverage(values - truth, std)
    return {"error": 100 * error, "coverage": 100 * covered}
