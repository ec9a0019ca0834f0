"""The methods against the length of the arc, with each experiment's noise."""

from dataclasses import replace

import pandas as pd

from replication.mesh_pair import MeshPair
from replication.studies.all_methods import all_methods
from replication.studies.inputs import StudyInputs
from vectomo.geometry.hull import Hull
from vectomo.measurement.noise import add_noise

_FEWEST_TRIANGLES = 100  # a short arc's hull would otherwise have too few to measure an error on


def run(inputs: StudyInputs) -> pd.DataFrame:
    """Arcs share their middle, J and R.

    No arc has fewer sensors than K, or sparser ones. Triangles keep their size.
    """
    rows, settings = [], inputs.settings
    for experiment in inputs.experiments:
        own = experiment.meshes.hull
        middle = sum(own.degrees[0]) / 2
        for length in settings["arcs"]:
            hull = Hull.from_degrees(own.domain, (middle - length / 2, middle + length / 2))
            triangles = round(settings["mesh"]["triangles"] * hull.area / own.area)
            triangles = max(triangles, _FEWEST_TRIANGLES)
            meshes = MeshPair.of(hull, triangles, settings["mesh"]["seed"])
            sensors = round(settings["sampling"]["K"] * max(1, hull.span / own.span))
            sampling = {**settings["sampling"], "K": sensors}
            rays = replace(experiment.simulation, hull=hull).rays("partial", sampling)
            rays = add_noise(rays, experiment.entry["noise"]["partial"], experiment.entry["seed"])
            rows += all_methods(inputs, experiment, rays, meshes, arc=length)
    return pd.DataFrame(rows)
