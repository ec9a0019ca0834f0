"""Reconstructs with the explicit inversion, from each file of rays."""

from _job import job
from _store import store

from _solve import solve

from vectomo.hilbert.method import reconstruct
from vectomo.io.read.rays import read_rays

for rays, output in zip(job.input.rays, job.output, strict=True):
    store(solve(reconstruct, read_rays(rays), job.input.get("mesh"), **job.params.options), output)
