"""Reconstructs from paths."""

from _job import job
from _store import store

from vectomo.io.read.paths import read_paths
from vectomo.kriging.method import reconstruct

store(reconstruct(read_paths(job.input[0]), **job.params.options))
