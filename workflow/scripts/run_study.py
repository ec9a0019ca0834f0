"""Runs one study, with all of its ensemble in this one job."""

from _job import job

from importlib import import_module

from replication.meshes import Meshes
from replication.studies.bench import Bench, Subject
from replication.tables import write_csv

files = zip(job.params.entries, job.input.meshes, job.input.partial, job.input.full, strict=True)
subjects = [
    Subject(number, entry, Meshes.load(mesh), {"partial": partial, "full": full})
    for number, (entry, mesh, partial, full) in enumerate(files, 1)
]
study = import_module(f"replication.studies.{job.params.study}")
write_csv(study.run(Bench(subjects, job.params.settings)), job.output[0])
