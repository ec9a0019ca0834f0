"""Stores measurements and reconstructions with a note of what made them.

The note is inside the file, so it stays with a result that goes through Snakemake's cache.
"""

from _job import job

from dataclasses import replace

from harness.records import loaded_packages
from vectomo.errors import warn
from vectomo.io.write.writers import write
from vectomo.measurement.paths import Paths
from vectomo.measurement.rays import Rays
from vectomo.reconstruction import Reconstruction


def store(data: Rays | Paths | Reconstruction) -> None:
    """Write the job's output. A reconstruction's details and warnings go to the log too."""
    digests = {"code": job.params.code, "software": job.params.software}
    note = {"made_with": loaded_packages() | digests}
    if isinstance(data, Reconstruction):
        print(data.details)
        for message in data.warnings:
            warn(message)
        write(replace(data, details={**data.details, **note}), job.output[0])
    else:
        write(replace(data, provenance={**data.provenance, **note}), job.output[0])
