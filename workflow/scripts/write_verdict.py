"""Sets our errors and our mesh beside the paper's."""

from _job import job

import pandas as pd

from replication import published, tables
from replication.mesh_pair import MeshPair
from vectomo.io.write.atomic import write_text

table = tables.replication(tables.read_errors(job.input.errors), job.params.tolerance)
tables.write_csv(table, job.output.csv)
write_text(job.output.md, tables.replication_markdown(table))

mesh = MeshPair.load(job.input.mesh).partial
sizes = {
    "quantity": ["triangles", "mean_diameter", "smallest_angle_degrees"],
    "paper": [published.TRIANGLES, published.MEAN_DIAMETER, None],
    "ours": [len(mesh.triangles), mesh.diameters.mean(), mesh.smallest_angle],
}
tables.write_csv(pd.DataFrame(sizes), job.output.mesh)
