"""Draws a field on the colour scale of the exact one, if that is known."""

from _job import job

from urllib.parse import unquote

from vectomo.io.read.results import read_result
from vectomo.plotting.canvas import save
from vectomo.plotting.fields import colour_limit, components_of, result_figure

limit = colour_limit(components_of(read_result(job.input.exact))) if job.input.exact else None
figure = result_figure(
    read_result(job.input.field),
    limit=limit,
    title=unquote(job.params.title),
    colour_map=job.params.colour_map,
)
save(figure, *job.output, dpi=job.params.dpi)
