"""Draws the paths of an array, or the field recovered from them."""

from _job import job

from urllib.parse import unquote

from vectomo.io.read.paths import read_paths
from vectomo.io.read.results import read_result
from vectomo.plotting.canvas import save
from vectomo.plotting.path_results import path_result_figure
from vectomo.plotting.paths import paths_figure

if job.params.shows == "paths":
    figure = paths_figure(read_paths(job.input[0]), title=unquote(job.params.title))
else:
    figure = path_result_figure(read_result(job.input[0]), title=unquote(job.params.title))
save(figure, *job.output, dpi=job.params.dpi)
