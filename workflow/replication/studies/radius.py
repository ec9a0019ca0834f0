"""The paper's method against the radius R of its neighbourhoods."""

import pandas as pd

from replication.cases import CASES
from replication.configured_bukhgeim import configured_bukhgeim
from replication.studies.inputs import StudyInputs
from vectomo.fans.grid import recognise


def run(inputs: StudyInputs) -> pd.DataFrame:
    """Return the study's table."""
    rows = []
    for experiment in inputs.experiments:
        for measurement, data in CASES:
            grid = recognise(experiment.measured(measurement, data))
            case = {"experiment": experiment.number, "measurement": measurement, "data": data}
            for radius in inputs.settings["radii"]:
                result = configured_bukhgeim(
                    grid, experiment.meshes, {**inputs.settings["bukhgeim"], "R": radius}
                )
                rows.append({**case, "R": radius, **inputs.score(result, experiment)})
    return pd.DataFrame(rows)
