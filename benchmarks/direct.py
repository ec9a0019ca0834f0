"""Times the direct transcription of the paper's formulas, which the tests use as their oracle."""

import cProfile
import pstats
from functools import cache
from importlib import import_module

import numpy as np

import vectomo
from benchmarks.cases import paper_rays
from benchmarks.measure import timed
from vectomo.reconstruction import values_of

_STAGES = {
    "modes": ["fourier_modes"],
    "B and F": ["operator_B", "operator_F"],
    "T": ["psi", "operator_T"],
    "chord equation": ["solve_on_chord"],
    "derivatives": ["differentiate"],
}


@cache
def direct_seconds() -> dict[str, float]:
    """By stage, and as `whole`. The mesh is given to it."""
    oracle, rays, profile = import_module("tests.oracle"), paper_rays(), cProfile.Profile()
    tuned = vectomo.reconstruct(rays, "bukhgeim")
    assert tuned.mesh is not None
    arguments = rays, tuned.mesh.vertices[tuned.mesh.triangles], 720, 1440, 128, 0.15, 458
    whole, field = timed(lambda: profile.runcall(lambda: oracle.reconstruct(*arguments)))
    np.testing.assert_allclose(field, values_of(tuned), atol=1e-8)
    calls = pstats.Stats(profile).get_stats_profile().func_profiles
    stages = {stage: sum(calls[name].cumtime for name in names) for stage, names in _STAGES.items()}
    return stages | {"whole": whole}
