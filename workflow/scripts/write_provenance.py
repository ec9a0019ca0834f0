"""Stores the record that the rule was given."""

from _job import job

from vectomo.io.atomic import write_text

write_text(job.output[0], job.params.record)
