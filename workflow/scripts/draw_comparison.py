"""Draws the methods side by side on the paper's cases."""

from _job import job

from replication.drawing.comparison import Row, comparison
from vectomo.io.read.results import read_result
from vectomo.plotting.canvas import save, styled
from vectomo.reconstruction import deviations_of, values_of

rows = []
for case, label in enumerate(job.params.labels):
    exact = read_result(job.input.exact[case])
    results = {name: read_result(getattr(job.input, name)[case]) for name in job.params.methods}
    std = deviations_of(results["spectral"])
    assert std is not None and exact.mesh is not None
    in_hull = {name: values_of(result)[: exact.x.size] for name, result in results.items()}
    rows.append(Row(label, exact.mesh, values_of(exact), in_hull, std))
with styled():
    save(comparison(rows, job.params.colour_map), *job.output, dpi=job.params.dpi)
