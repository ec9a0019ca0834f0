"""Where the paper's error comes from: which part of the field, and which stage of the method.

The method is linear, so the errors of the two parts add up to that of the whole field. A stage
is taken out by putting values from quadrature in its place. This study alone sees the truth.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from replication.studies.inputs import PaperExperiment, StudyInputs
from vectomo._threads import thread_count
from vectomo._types import Complexes, Field
from vectomo.bukhgeim.cauchy import Trace
from vectomo.bukhgeim.chord import Chord
from vectomo.bukhgeim.derivatives import Stencil
from vectomo.bukhgeim.grid import recognise
from vectomo.bukhgeim.method import chord_for
from vectomo.bukhgeim.modes import boundary_modes
from vectomo.bukhgeim.steps import field_from_modes, interior_modes
from vectomo.fields.measures import rms
from vectomo.fields.phantoms import phantom
from vectomo.fields.sampling import sample
from vectomo.geometry.chord_axes import ChordAxes
from vectomo.geometry.domains import TURN, Ellipse, dot
from vectomo.geometry.mesh import Mesh
from vectomo.measurement.transform import moments
from vectomo.spectral.lines import require_ellipse

PARTS = ("potential", "solenoidal")


def run(inputs: StudyInputs) -> pd.DataFrame:
    """Partial noiseless data. `error` is the rms error in % of the whole field's rms."""
    rows = []
    for experiment in inputs.experiments:
        mesh, field = experiment.meshes.partial, phantom(experiment.entry["phantom"])
        errors = {part: _errors(inputs, experiment, getattr(field, part)) for part in PARTS}
        errors["whole"] = {s: e + errors[PARTS[1]][s] for s, e in errors[PARTS[0]].items()}
        whole = rms(experiment.truth(), mesh.areas)
        for part, stages in errors.items():
            size = rms(sample(getattr(field, part, field), mesh.centroids), mesh.areas)
            for stage, error in stages.items():
                rms_error = rms(error, mesh.areas)
                rows.append(
                    {
                        "experiment": experiment.number,
                        "part": part,
                        "stage": stage,
                        "rms_field": size,
                    }
                    | {"rms_error": rms_error, "error": 100 * rms_error / whole}
                )
    return pd.DataFrame(rows)


def _errors(inputs: StudyInputs, experiment: PaperExperiment, field: Field) -> dict[str, Complexes]:
    options, sampling = inputs.settings["bukhgeim"], inputs.settings["sampling"]
    grid = recognise(replace(experiment.simulation, field=field).rays("partial", sampling))
    axes, ellipse, mesh = (
        ChordAxes.of(grid.hull),
        require_ellipse(grid.hull.domain),
        experiment.meshes.partial,
    )
    local, chord = (
        Mesh(axes.to_local(mesh.vertices), mesh.triangles),
        chord_for(grid, axes, options["J"]),
    )
    traces, stencil = (
        boundary_modes(grid, axes, options["M"]),
        Stencil.of(local.centroids, options["R"]),
    )

    exact_chord = exact_modes(field, ellipse, axes, chord.nodes, sampling["N"], options["M"])
    known = _KnownChord(chord.nodes, chord.weights, chord.factor, iter(exact_chord))
    even, odd = exact_modes(field, ellipse, axes, local.centroids, sampling["N"], 1)
    truth = sample(field, mesh.centroids)
    # What differentiation adds even to exact modes. It still acts on the error in the modes.
    truncation = axes.heading * field_from_modes(even[:, 0], odd[:, 0], stencil) - truth
    solved, given = (
        axes.heading * field_from_modes(*interior_modes(*traces, local, values), stencil) - truth
        for values in (chord, known)
    )
    return {
        "as published": solved,
        "exact derivatives": solved - truncation,
        "exact chord values": given,
        "both exact": given - truncation,
    }


def exact_modes(
    field: Field, ellipse: Ellipse, axes: ChordAxes, points: Complexes, directions: int, count: int
) -> tuple[Complexes, Complexes]:
    """The even and the odd modes of the transport solutions at inner points, by quadrature."""
    turns = np.exp(1j * np.arange(directions) * TURN / directions)
    ends, theta = (
        a.ravel() for a in np.broadcast_arrays(axes.to_world(points)[:, None], axes.heading * turns)
    )
    place, heading = ellipse.shrink(ends - ellipse.centre), ellipse.shrink(theta)
    a, b = dot(heading, heading), dot(place, heading)
    lengths = (b + np.sqrt(b * b + a * (1 - dot(place, place)))) / a
    I0, I1 = moments(field, ends, theta, lengths, threads=thread_count())
    u0, u1 = (
        np.fft.ifft(u.reshape(-1, directions))
        for u in (I0 / axes.scale, (dot(ends, theta) * I0 - I1) / axes.scale**2)
    )
    return u0[:, 2 : 2 * count + 1 : 2], u1[:, 1 : 2 * count : 2]


@dataclass(frozen=True, eq=False)
class _KnownChord(Chord):
    """Answers Step 5 and then Step 8 with given values."""

    answers: Iterator[Complexes]

    def solve(self, right_side: Complexes) -> Trace:
        return Trace(self.nodes, self.weights, next(self.answers))
