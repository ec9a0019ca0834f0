"""Both methods against the length of the arc, with each experiment's noise."""

from dataclasses import replace

import pandas as pd

from replication.meshing import mesh_both
from replication.studies.bench import Bench
from replication.studies.both_methods import both_methods
from vectomo.geometry.hull import Hull
from vectomo.measurement.noise import add_noise


def run(bench: Bench) -> pd.DataFrame:
    """Arcs share their middle, J and R.

    No arc has fewer sensors than K, or sparser ones. Triangles keep their size, down to 100.
    """
    rows, settings = [], bench.settings
    for subject in bench.subjects:
        own = subject.meshes.hull
        middle = sum(own.degrees[0]) / 2
        for length in settings["arcs"]:
            hull = Hull.from_degrees(own.domain, (middle - length / 2, middle + length / 2))
            triangles = max(round(settings["mesh"]["triangles"] * hull.area / own.area), 100)
            meshes = mesh_both(hull, triangles, settings["mesh"]["seed"])
            sensors = round(settings["sampling"]["K"] * max(1, hull.span / own.span))
            sampling = {**settings["sampling"], "K": sensors}
            rays = replace(subject.scene, hull=hull).rays("partial", sampling)
            rays = add_noise(rays, subject.entry["noise"]["partial"], subject.entry["seed"])
            rows += both_methods(bench, subject, rays, meshes, arc=length)
    return pd.DataFrame(rows)
