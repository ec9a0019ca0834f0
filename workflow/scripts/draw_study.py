"""Draws one study from its table."""

from _job import job

import pandas as pd

from replication.drawing import studies
from vectomo.plotting.canvas import save, styled

with styled():
    figure = getattr(studies, job.params.study)(pd.read_csv(job.input[0]))
save(figure, *job.output, dpi=job.params.dpi)
