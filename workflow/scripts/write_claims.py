"""Writes the page that sets each claim of the paper beside our measurement."""

from _job import job

import pandas as pd

from replication.claims import claims_page
from vectomo.io.atomic import write_text

tables = {name: pd.read_csv(path) for name, path in job.input.items()}
write_text(job.output[0], claims_page(tables))
