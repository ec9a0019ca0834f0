"""Reconstructs from paths."""

from _job import job
from _store import store

from _solve import solve

from vectomo.io.read.paths import read_paths
from vectomo.kriging.method import reconstruct

store(solve(reconstruct, read_paths(job.input[0]), None, **job.params.options))
