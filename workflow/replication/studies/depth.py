"""The paper's method against the distance from the chord."""

import numpy as np
import pandas as pd

from replication.cases import CASES
from replication.configured_bukhgeim import configured_bukhgeim
from replication.scoring import depths
from replication.studies.inputs import StudyInputs
from vectomo.fans.grid import recognise
from vectomo.fields.measures import rms
from vectomo.reconstruction import values_of


def run(inputs: StudyInputs) -> pd.DataFrame:
    """Each band's rms error, in % of the field's rms over the whole hull."""
    rows, bands = [], inputs.settings["depth_bands"]
    for experiment in inputs.experiments:
        truth, areas, depth = (
            experiment.truth(),
            experiment.meshes.partial.areas,
            depths(experiment.meshes),
        )
        band = np.digitize(depth, np.linspace(0, depth.max(), bands + 1)[1:-1])
        for measurement, data in CASES:
            grid = recognise(experiment.measured(measurement, data))
            result = configured_bukhgeim(grid, experiment.meshes, inputs.settings["bukhgeim"])
            error = 100 * (values_of(result)[: truth.size] - truth) / rms(truth, areas)
            case = {"experiment": experiment.number, "measurement": measurement, "data": data}
            for inside in (band == k for k in np.unique(band)):
                size = rms(error[inside], areas[inside])
                rows.append({**case, "distance": depth[inside].mean(), "error": size})
    return pd.DataFrame(rows)
