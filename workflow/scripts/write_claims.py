"""Writes the page that sets each claim of the paper beside our measurement."""

from _job import job

import pandas as pd

from replication.claims.experiments import share_of_meshes
from replication.claims.page import claims_page
from vectomo.io.write.atomic import write_text

tables = {name: pd.read_csv(path) for name, path in job.input.items()}
tables["replication"]["tolerance"] = 100 * tables["replication"]["data"].map(job.params.tolerance)
write_text(job.output.page, claims_page(tables))
write_text(job.output.share, share_of_meshes(tables))
