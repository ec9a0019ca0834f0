"""The paper's 16 numbers, over many meshes and noise draws."""

import pandas as pd

from replication.cases import CASES
from replication.configured_bukhgeim import configured_bukhgeim
from replication.mesh_pair import MeshPair
from replication.studies.inputs import StudyInputs
from replication.tables import by_region
from vectomo.fans.grid import recognise


def run(inputs: StudyInputs) -> pd.DataFrame:
    """Return the study's table."""
    settings, rows = inputs.settings, []
    for experiment in inputs.experiments:
        clean = {measurement: recognise(rays) for measurement, rays in experiment.rays.items()}
        for draw in range(settings["draws"]):
            seed = settings["seed"] + draw
            meshes = MeshPair.of(
                experiment.meshes.hull, len(experiment.meshes.partial.triangles), seed
            )
            for measurement, data in CASES:
                grid = clean[measurement]
                if data == "noisy":
                    grid = recognise(experiment.measured(measurement, data, seed))
                result = configured_bukhgeim(grid, meshes, settings["bukhgeim"])
                case = {"experiment": experiment.number, "measurement": measurement, "data": data}
                rows.append({"draw": draw, **case, **inputs.score(result, experiment, meshes)})
    return by_region(pd.DataFrame(rows))
