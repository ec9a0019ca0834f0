"""Times the direct transcription of the paper's formulas, which the tests use as their oracle."""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any
from unittest import mock

import numpy as np
from threadpoolctl import threadpool_limits

import vectomo
from benchmarks.cases import paper_rays
from benchmarks.measure import timed
from vectomo.reconstruction import values_of

#: The paper's sizes.
K, N, J, M, S, R = 720, 1440, 458, 128, 853, 0.15
_STAGE_OF = {
    "fourier_modes": "modes",
    "operator_B": "B and F",
    "operator_F": "B and F",
    "psi": "T",
    "operator_T": "T",
    "solve_on_chord": "chord equation",
    "differentiate": "derivatives",
}
_RUNS = 3


@cache
def direct_seconds(threads: int = 2) -> dict[str, float]:
    """The fastest of a few runs with this many BLAS threads: by stage, and as `whole`."""
    with threadpool_limits(threads, "blas"):
        return min((_one_run() for _ in range(_RUNS)), key=lambda seconds: seconds["whole"])


def _one_run() -> dict[str, float]:
    """The mesh is given to the transcription. A clock is read only around each stage's calls."""
    oracle, rays = import_module("tests.oracle"), paper_rays()
    tuned = vectomo.reconstruct(rays, "bukhgeim")
    assert tuned.mesh is not None
    corners = tuned.mesh.vertices[tuned.mesh.triangles]
    seconds = dict.fromkeys(_STAGE_OF.values(), 0.0)

    def clocked(function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any, **options: Any) -> Any:
            taken, result = timed(lambda: function(*arguments, **options))
            seconds[_STAGE_OF[function.__name__]] += taken
            return result

        return call

    with mock.patch.dict(vars(oracle), {name: clocked(vars(oracle)[name]) for name in _STAGE_OF}):
        whole, field = timed(lambda: oracle.reconstruct(rays, corners, K, N, M, R, J))
    np.testing.assert_allclose(field, values_of(tuned), atol=1e-8)
    return seconds | {"whole": whole}
