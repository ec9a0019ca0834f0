"""Where the paper's error comes from: which part of the field, and which stage of the method.

The method is linear, so the errors of the two parts add up to that of the whole field. A stage
is taken out by putting values from quadrature in its place. Only such studies see the truth.
"""

from dataclasses import replace

import pandas as pd

from replication.studies.exact_modes import KnownChord, exact_modes
from replication.studies.inputs import PaperExperiment, StudyInputs
from vectomo._types import Complexes, Field
from vectomo.bukhgeim.derivatives import Stencil
from vectomo.bukhgeim.method import chord_for
from vectomo.bukhgeim.modes import boundary_modes
from vectomo.bukhgeim.steps import field_from_modes, interior_modes
from vectomo.fans.grid import recognise
from vectomo.fields.measures import rms
from vectomo.fields.phantoms import phantom
from vectomo.fields.sampling import sample
from vectomo.geometry.chord_axes import ChordAxes
from vectomo.geometry.domains import Ellipse
from vectomo.geometry.mesh import Mesh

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
    axes, ellipse, mesh = ChordAxes.of(grid.hull), grid.hull.domain, experiment.meshes.partial
    assert isinstance(ellipse, Ellipse)  # the config can name no other domain
    local = Mesh(axes.to_local(mesh.vertices), mesh.triangles)
    chord = chord_for(grid, axes, options["J"])
    traces = boundary_modes(grid, axes, options["M"])
    stencil = Stencil.of(local.centroids, options["R"])

    exact_chord = exact_modes(field, ellipse, axes, chord.nodes, sampling["N"], options["M"])
    known = KnownChord.answering(chord, *exact_chord)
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
