"""Sums up the records of the default results."""

from _job import job

import json
from urllib.parse import unquote

from harness.provenance import provenance
from vectomo.io.write.atomic import write_text

write_text(job.output[0], provenance(job.input, json.loads(unquote(job.params.config))))
