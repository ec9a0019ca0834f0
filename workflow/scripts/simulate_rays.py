"""Computes an experiment's noiseless rays."""

from _job import job

from replication.scene import Scene
from vectomo.io.writers import write

scene = Scene.of(job.params.scene, job.input)
write(scene.rays(job.params.measurement, job.params.sampling), job.output[0])
