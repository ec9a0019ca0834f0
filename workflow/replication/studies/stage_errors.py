"""The error of each stage of the paper's method by itself, when all of its inputs are exact."""

import numpy as np
from scipy.linalg import matmul_toeplitz

from replication.studies.exact_modes import KnownChord, exact_modes
from replication.studies.smooth_case import AXES, DISC, SmoothCase, smooth_field
from vectomo._types import Complexes
from vectomo.bukhgeim.cauchy import Trace, cauchy
from vectomo.bukhgeim.chord import Chord
from vectomo.bukhgeim.derivatives import Stencil
from vectomo.bukhgeim.pompeiu import Pompeiu
from vectomo.bukhgeim.steps import field_from_modes, interior_modes
from vectomo.fields.measures import relative_error

# The smooth field's modes beyond this many are below 1e-7 of the largest, and are taken as zero.
_EXACT_MODES = 32


def stage_errors(case: SmoothCase) -> dict[str, float]:
    """Return relative errors in %, by the name of the stage, for a case with partial data.

    Each is the error of what that stage computes. A chord equation has two: that of its solution,
    and the residual that the exact values leave in it. The last is the error of the field when only
    the chord equations are replaced by exact values.
    """
    sizes, mesh = case.sizes, case.meshes.partial
    chord, centroids = Chord.of(1, sizes.J), mesh.centroids
    even, odd = case.boundary_modes()
    v0_chord, v1_chord = _exact(chord.nodes, sizes.M)
    v0, v1 = _exact(centroids, sizes.M)
    area, stencil = Pompeiu.of(mesh, v0), Stencil.of(centroids, sizes.R)

    right0 = 2 * cauchy(even, chord.nodes)
    right1 = 2 * (cauchy(odd, chord.nodes) + area.all_modes(chord.nodes))
    loop0 = even.joined(Trace(chord.nodes, chord.weights, v0_chord))
    loop1 = odd.joined(Trace(chord.nodes, chord.weights, v1_chord))
    step9 = cauchy(loop1, centroids, 1)[:, 0] + area.first_mode(centroids)
    compared = {
        "Step 5, residual": (_left_side(v0_chord), right0),
        "Step 5, solution": (chord.solve(right0).modes, v0_chord),
        "Step 6": (cauchy(loop0, centroids), v0),
        "Step 8, residual": (_left_side(v1_chord), right1),
        "Step 8, solution": (chord.solve(right1).modes, v1_chord),
        "Step 9": (step9, v1[:, 0]),
    }
    known = KnownChord.answering(chord, v0_chord, v1_chord)
    return {name: 100 * relative_error(*pair) for name, pair in compared.items()} | {
        "Steps 10 to 12": case.error(field_from_modes(v0[:, 0], v1[:, 0], stencil)),
        "field, exact chord": case.error(
            field_from_modes(*interior_modes(even, odd, mesh, known), stencil)
        ),
    }


def _exact(points: Complexes, count: int) -> list[Complexes]:
    kept = min(count, _EXACT_MODES)
    both = exact_modes(smooth_field, DISC, AXES, points, 4 * (_EXACT_MODES + 1), kept)
    return [np.pad(modes, [(0, 0), (0, count - kept)]) for modes in both]


def _left_side(modes: Complexes) -> Complexes:
    """(I - iH) V, as Steps 5 and 8 write it."""
    return matmul_toeplitz(np.append(1, -1j / (np.pi * np.arange(1, len(modes)))), modes)
