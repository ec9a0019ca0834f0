"""The methods against the noise level, on partial data."""

import pandas as pd

from replication.studies.all_methods import all_methods
from replication.studies.inputs import StudyInputs
from vectomo.measurement.noise import add_noise


def run(inputs: StudyInputs) -> pd.DataFrame:
    """Return the study's table."""
    rows = []
    for experiment in inputs.experiments:
        for level in inputs.settings["noise_levels"]:
            rays = add_noise(experiment.rays["partial"], level, experiment.entry["seed"])
            rows += all_methods(inputs, experiment, rays, experiment.meshes, noise=100 * level)
    return pd.DataFrame(rows)
