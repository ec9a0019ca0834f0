"""Draws a field on the colour scale of the exact one, if that is known."""

from _job import job

from vectomo.io.read.results import read_result
from vectomo.plotting.canvas import save
from vectomo.plotting.fields import colour_limit, result_figure
from vectomo.reconstruction import values_of

limit = colour_limit(values_of(read_result(job.input.exact))) if job.input.exact else None
figure = result_figure(
    read_result(job.input.field),
    limit=limit,
    title=job.params.title,
    colour_map=job.params.colour_map,
)
save(figure, *job.output, dpi=job.params.dpi)
