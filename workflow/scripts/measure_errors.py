"""Scores one method on the four cases of an experiment."""

from _job import job

import pandas as pd

from replication.cases import CASES
from replication.mesh_pair import MeshPair
from replication.scoring import scores
from replication.tables import write_csv
from vectomo.io.read.results import read_result
from vectomo.reconstruction import values_of

meshes, truth = MeshPair.load(job.input.mesh), values_of(read_result(job.input.exact))
rows = []
for (measurement, data), path in zip(CASES, job.input.results, strict=True):
    result = read_result(path)
    noise = job.params.noise[measurement] if data == "noisy" else (0, 0)
    rows.append(
        {"experiment": job.params.experiment, "measurement": measurement, "data": data}
        | {"method": result.method, "noise_I0": 100 * noise[0], "noise_I1": 100 * noise[1]}
        | scores(result, truth, meshes, job.params.upper_margin)
    )
write_csv(pd.DataFrame(rows), job.output[0])
