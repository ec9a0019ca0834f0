"""Scores both methods on one set of rays, one row each."""

from typing import Any

from replication.meshes import Meshes
from replication.paper_method import paper_method
from replication.studies.bench import Bench, Subject
from vectomo.bukhgeim.grid import recognise
from vectomo.measurement.rays import Rays
from vectomo.spectral.method import reconstruct


def both_methods(
    bench: Bench, subject: Subject, rays: Rays, meshes: Meshes, **labels: float
) -> list[dict[str, Any]]:
    results = (
        paper_method(recognise(rays), meshes, bench.settings["bukhgeim"]),
        reconstruct(rays, meshes.partial.centroids, **bench.settings["spectral"]),
    )
    return [
        {"experiment": subject.number, **labels, "method": result.method}
        | bench.score(result, subject, meshes)
        for result in results
    ]
