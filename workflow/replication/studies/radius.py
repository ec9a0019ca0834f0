"""The paper's method against the radius R of its neighbourhoods."""

import pandas as pd

from replication.cases import CASES
from replication.paper_method import paper_method
from replication.studies.bench import Bench
from vectomo.bukhgeim.grid import recognise


def run(bench: Bench) -> pd.DataFrame:
    rows = []
    for subject in bench.subjects:
        for measurement, data in CASES:
            grid = recognise(subject.measured(measurement, data))
            case = {"experiment": subject.number, "measurement": measurement, "data": data}
            for radius in bench.settings["radii"]:
                result = paper_method(
                    grid, subject.meshes, {**bench.settings["bukhgeim"], "R": radius}
                )
                rows.append({**case, "R": radius, **bench.score(result, subject)})
    return pd.DataFrame(rows)
