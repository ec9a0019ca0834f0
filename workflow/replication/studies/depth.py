"""The paper's method against the distance from the chord."""

import numpy as np
import pandas as pd

from replication.cases import CASES
from replication.paper_method import paper_method
from replication.scoring import depths
from replication.studies.bench import Bench
from vectomo.bukhgeim.grid import recognise
from vectomo.fields.measures import rms
from vectomo.reconstruction import values_of


def run(bench: Bench) -> pd.DataFrame:
    """Each band's rms error, in % of the field's rms over the whole hull."""
    rows, bands = [], bench.settings["depth_bands"]
    for subject in bench.subjects:
        truth, areas, depth = subject.truth(), subject.meshes.partial.areas, depths(subject.meshes)
        band = np.digitize(depth, np.linspace(0, depth.max(), bands + 1)[1:-1])
        for measurement, data in CASES:
            grid = recognise(subject.measured(measurement, data))
            result = paper_method(grid, subject.meshes, bench.settings["bukhgeim"])
            error = 100 * (values_of(result)[: truth.size] - truth) / rms(truth, areas)
            case = {"experiment": subject.number, "measurement": measurement, "data": data}
            for inside in (band == k for k in np.unique(band)):
                size = rms(error[inside], areas[inside])
                rows.append({**case, "distance": depth[inside].mean(), "error": size})
    return pd.DataFrame(rows)
