"""Both methods against the length of the arc, with each experiment's noise."""

import math
from dataclasses import replace

import pandas as pd

from replication.meshes import Meshes
from replication.studies.bench import Bench
from replication.studies.both_methods import both_methods
from vectomo.geometry.hull import Hull
from vectomo.measurement.noise import add_noise


def run(bench: Bench) -> pd.DataFrame:
    """Arcs share their middle, K, J and the triangle count. R keeps its number of neighbours."""
    rows, settings = [], bench.settings
    for subject in bench.subjects:
        own = subject.meshes.hull
        middle = sum(own.degrees[0]) / 2
        for length in settings["arcs"]:
            hull = Hull.from_degrees(own.domain, (middle - length / 2, middle + length / 2))
            meshes = Meshes.of(hull, **settings["mesh"])
            rays = replace(subject.scene, hull=hull).rays("partial", settings["sampling"])
            rays = add_noise(rays, subject.entry["noise"]["partial"], subject.entry["seed"])
            radius = settings["bukhgeim"]["R"] * math.sqrt(hull.area / own.area)
            options = {**settings["bukhgeim"], "R": radius}
            rows += both_methods(bench, subject, rays, meshes, options, arc=length)
    return pd.DataFrame(rows)
