"""Scores one method on the four cases of an experiment."""

from _job import job

import pandas as pd

from replication.cases import CASES
from replication.mesh_pair import MeshPair
from replication.scoring import scores, values_in
from replication.tables import write_csv
from vectomo.io.read.results import read_result
from vectomo.measurement.noise import noise_levels

meshes, truth = MeshPair.load(job.input.mesh), values_in(read_result(job.input.exact))
rows = []
for (measurement, data), path in zip(CASES, job.input.results, strict=True):
    result = read_result(path)
    stated = job.params.noise[measurement] if data == "noisy" else 0
    noise = noise_levels(stated, 2 if truth.ndim == 1 else 3)
    rows.append(
        {"experiment": job.params.experiment, "measurement": measurement, "data": data}
        | {"method": result.method}
        | {f"noise_I{k}": 100 * level for k, level in enumerate(noise)}
        | scores(result, truth, meshes, job.params.upper_margin)
    )
write_csv(pd.DataFrame(rows), job.output[0])
