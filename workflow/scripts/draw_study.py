"""Draws one study from its table."""

from _job import job

import pandas as pd

from replication.drawing import studies, theory
from vectomo.plotting.canvas import save, styled

draw = (vars(studies) | vars(theory))[job.params.study]
with styled():
    figure = draw(pd.read_csv(job.input[0]))
save(figure, *job.output, dpi=job.params.dpi)
