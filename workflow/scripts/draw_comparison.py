"""Draws both methods side by side on the paper's cases."""

from _job import job

from replication.drawing.comparison import Row, comparison
from vectomo.io.read.results import read_result
from vectomo.plotting.canvas import save, styled
from vectomo.reconstruction import deviations_of, values_of

rows = []
for label, *paths in zip(
    job.params.labels, job.input.exact, job.input.bukhgeim, job.input.spectral, strict=True
):
    exact, bukhgeim, spectral = map(read_result, paths)
    std = deviations_of(spectral)
    assert std is not None and exact.mesh is not None
    in_hull = values_of(bukhgeim)[: exact.x.size]
    rows.append(Row(label, exact.mesh, values_of(exact), in_hull, values_of(spectral), std))
with styled():
    save(comparison(rows, job.params.colour_map), *job.output, dpi=job.params.dpi)
