"""Runs one study, with all of its ensemble in this one job."""

from _job import job

from importlib import import_module

from replication.mesh_pair import MeshPair
from replication.studies.inputs import PaperExperiment, StudyInputs
from replication.tables import write_csv

files = zip(job.params.entries, job.input.meshes, job.input.partial, job.input.full, strict=True)
experiments = [
    PaperExperiment(number, entry, MeshPair.load(mesh), {"partial": partial, "full": full})
    for number, (entry, mesh, partial, full) in enumerate(files, 1)
]
study = import_module(f"replication.studies.{job.params.study}")
write_csv(study.run(StudyInputs(experiments, job.params.settings)), job.output[0])
