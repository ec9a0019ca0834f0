"""Whether the paper's method converges on a smooth field of compact support, and where it stalls.

The table has one row per error. `refined` names the series, and `factor` says how much finer than
the paper's its discretisation is. `quantity` is "field" for a whole method, or else a stage.
"""

from collections.abc import Iterator
from dataclasses import asdict, astuple
from typing import Any

import pandas as pd

from replication.cases import MEASUREMENTS
from replication.studies.all_methods import fits_hilbert
from replication.studies.inputs import StudyInputs
from replication.studies.smooth_case import Sizes, SmoothCase, over_the_support, smooth_field
from replication.studies.stage_errors import stage_errors
from vectomo import limits
from vectomo.bukhgeim.modes import highest_truncation
from vectomo.hilbert import method as hilbert
from vectomo.reconstruction import values_of
from vectomo.spectral.method import reconstruct

_WITH_MESH = {"triangles": 2, "K": 1, "J": 1}
#: In each series, a size is the paper's times the factor to this power.
SERIES: dict[str, dict[str, float]] = {
    "mesh": {"triangles": 2},
    "K": {"K": 1},
    "N": {"N": 1},
    "M": {"M": 1},
    "J": {"J": 1},
    "R": {"R": -1},
    "all": {**_WITH_MESH, "N": 1, "M": 1, "R": -1},
    "all but N and M": {**_WITH_MESH, "R": -1},
    # T is of second order in the mesh width h, and two derivatives divide its error by R^2. So
    # that error can fall only if R shrinks more slowly than h. With R = sqrt(h) it falls as h.
    "balanced": {**_WITH_MESH, "R": -0.5},
}
# These hold N and M, so they are cheap enough to go twice as far as the others.
_LONG_SERIES = ("all but N and M", "balanced")
# The spectral method is refined by its degree. At factor 1 it has 306 unknowns, a sixth of the
# number of values on the paper's mesh.
_DEGREE = 16


def run(inputs: StudyInputs) -> pd.DataFrame:
    """Return the study's table."""
    settings = inputs.settings
    factors = sorted(settings["refinements"])
    planned = [
        (SmoothCase(measurement, sizes, settings["mesh"]["seed"], nodes), refined, factor)
        for nodes in [settings["sampling"]["quadrature_nodes"]]
        for measurement in MEASUREMENTS
        for refined, powers in SERIES.items()
        if (refined, measurement) != ("J", "full")  # full data have no chord
        for factor in factors + [2 * factors[-1]] * (refined in _LONG_SERIES)
        if _is_possible(sizes := _refined(Sizes.of(settings), powers, factor))
    ]
    # In this order, cases that share their rays follow one another.
    planned.sort(key=lambda entry: _order(entry[0]))
    table = pd.DataFrame(row for entry in planned for row in _rows(*entry))
    return table.sort_values(["measurement", "refined", "method", "quantity", "factor"])


def _refined(paper: Sizes, powers: dict[str, float], factor: float) -> Sizes:
    sizes = {name: size * factor ** powers.get(name, 0) for name, size in asdict(paper).items()}
    return Sizes(**{name: size if name == "R" else round(size) for name, size in sizes.items()})


def _is_possible(sizes: Sizes) -> bool:
    """A series leaves out the factors at which the method cannot run."""
    return (
        1 <= sizes.M <= min(highest_truncation(sizes.N), limits.MAX_MODES)
        and limits.MIN_TRIANGLES <= sizes.triangles <= limits.MAX_TRIANGLES
        and 2 <= sizes.J <= limits.MAX_CHORD_NODES
        and 2 * limits.MIN_RAYS < sizes.K * sizes.N <= limits.MAX_RAYS
    )


def _order(case: SmoothCase) -> tuple[Any, ...]:
    return case.measurement, case.sizes.K, case.sizes.N, astuple(case.sizes)


def _rows(case: SmoothCase, refined: str, factor: float) -> Iterator[dict[str, Any]]:
    def row(method: str, quantity: str, error: float, sizes: dict[str, Any]) -> dict[str, Any]:
        labels = {"measurement": case.measurement, "refined": refined, "factor": factor}
        return labels | {"method": method, "quantity": quantity, "error": error} | sizes

    yield row("bukhgeim", "field", case.error(case.bukhgeim()), asdict(case.sizes))
    if refined != "all":
        return
    degree = max(2, round(_DEGREE * factor))
    spectral = values_of(reconstruct(case.rays, case.meshes.partial.centroids, degree=degree))
    sampling = {"K": case.sizes.K, "N": case.sizes.N, "degree": degree}
    yield row("spectral", "field", case.error(spectral), sampling)
    if fits_hilbert(case.rays):
        exact = over_the_support(smooth_field, case.rays)
        explicit = values_of(hilbert.reconstruct(exact, case.meshes.partial.centroids))
        yield row("hilbert", "field", case.error(explicit), {"K": case.sizes.K, "N": case.sizes.N})
    if case.measurement == "partial":
        for stage, error in stage_errors(case).items():
            yield row("bukhgeim", stage, error, asdict(case.sizes))
