"""Sets our errors and our mesh beside the paper's."""

from _job import job

import pandas as pd

from replication import paper, tables
from replication.meshes import Meshes
from vectomo.io.atomic import write_text

table = tables.replication(tables.read_errors(job.input.errors), job.params.tolerance)
tables.write_csv(table, job.output.csv)
write_text(job.output.md, tables.replication_markdown(table))

mesh = Meshes.load(job.input.mesh).partial
sizes = {
    "quantity": ["triangles", "mean_diameter", "smallest_angle_degrees"],
    "paper": [paper.TRIANGLES, paper.MEAN_DIAMETER, None],
    "ours": [len(mesh.triangles), mesh.diameters.mean(), mesh.smallest_angle],
}
tables.write_csv(pd.DataFrame(sizes), job.output.mesh)
