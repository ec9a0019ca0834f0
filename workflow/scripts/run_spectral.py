"""Reconstructs with the spectral method."""

from _job import job
from _store import store

from _solve import solve

from vectomo.io.read.rays import read_rays
from vectomo.spectral.method import reconstruct

store(solve(reconstruct, read_rays(job.input.rays), job.input.mesh, **job.params.options))
