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


def store(data: Rays | Paths | Reconstruction, path: str | None = None) -> None:
    """Write an output, by default the first. A result's details and warnings go to the log too."""
    path = job.in_hand = path or job.output[0]
    digests = {"code": job.params.code, "software": job.params.software}
    note = {"made_with": loaded_packages() | digests}
    if isinstance(data, Reconstruction):
        print(data.details)
        for message in data.warnings:
            warn(message)
        write(replace(data, details={**data.details, **note}), path)
    else:
        write(replace(data, provenance={**data.provenance, **note}), path)
