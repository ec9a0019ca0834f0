"""Draws the two transforms."""

from _job import job

from urllib.parse import unquote

from vectomo.io.read.rays import read_rays
from vectomo.plotting.canvas import save
from vectomo.plotting.sinograms import sinogram_figure

rays = read_rays(job.input[0])
figure = sinogram_figure(rays, title=unquote(job.params.title), colour_map=job.params.colour_map)
save(figure, *job.output, dpi=job.params.dpi)
