"""Both methods against the noise level, on partial data."""

import pandas as pd

from replication.studies.bench import Bench
from replication.studies.both_methods import both_methods
from vectomo.measurement.noise import add_noise


def run(bench: Bench) -> pd.DataFrame:
    rows = []
    for subject in bench.subjects:
        for level in bench.settings["noise_levels"]:
            rays = add_noise(subject.rays["partial"], level, subject.entry["seed"])
            rows += both_methods(bench, subject, rays, subject.meshes, noise=100 * level)
    return pd.DataFrame(rows)
