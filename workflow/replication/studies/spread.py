"""The paper's 16 numbers, over many meshes and noise draws."""

import pandas as pd

from replication.cases import CASES
from replication.meshing import mesh_both
from replication.paper_method import paper_method
from replication.studies.bench import Bench
from replication.tables import by_region
from vectomo.bukhgeim.grid import recognise


def run(bench: Bench) -> pd.DataFrame:
    settings, rows = bench.settings, []
    for subject in bench.subjects:
        clean = {measurement: recognise(rays) for measurement, rays in subject.rays.items()}
        for draw in range(settings["draws"]):
            seed = settings["seed"] + draw
            meshes = mesh_both(subject.meshes.hull, len(subject.meshes.partial.triangles), seed)
            for measurement, data in CASES:
                grid = clean[measurement]
                if data == "noisy":
                    grid = recognise(subject.measured(measurement, data, seed))
                result = paper_method(grid, meshes, settings["bukhgeim"])
                case = {"experiment": subject.number, "measurement": measurement, "data": data}
                rows.append({"draw": draw, **case, **bench.score(result, subject, meshes)})
    return by_region(pd.DataFrame(rows))
