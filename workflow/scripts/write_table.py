"""Writes an experiment's table in the paper's layout."""

from _job import job

from urllib.parse import unquote

import pandas as pd

from replication import tables
from vectomo.io.write.atomic import write_text

table = tables.paper_layout(pd.read_csv(job.input[0]))
tables.write_csv(table, job.output.csv)
write_text(job.output.md, tables.experiment_markdown(table, unquote(job.params.title)))
write_text(job.output.tex, tables.experiment_latex(table, unquote(job.params.title)))
