"""Draws Figure 1 or 2."""

from _job import job

from replication.drawing import diagrams
from vectomo.plotting.canvas import save, styled

with styled():
    save(getattr(diagrams, job.params.diagram)(), *job.output, dpi=job.params.dpi)
